"""Calls to solvers in child processes, under limits.

A `WorkerProcess` starts a warden, which forks the worker that calls solvers. The warden runs no
solver code, so it can always kill the worker and its descendants, and does when the harness dies.
"""
