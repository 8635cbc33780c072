"""Experiments, verdicts, fits, figures and the command line."""
