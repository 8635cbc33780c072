"""The `sumbench` command: a module for each subcommand, and their output."""

from harness.cli.group import main

__all__ = ["main"]
