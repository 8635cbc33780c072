"""What several solvers share. No solver imports another; both import from here."""
