"""Everything that is computed from the stored table of runs."""
