"""Calls to solvers in child processes, for `run`, `verify` and `solve` alike.

A `Supervisor` holds the policy. Its `WorkerProcess` starts a warden, which forks the worker that
calls solvers. The warden runs no solver code, so it can always kill the worker and its
descendants, and does when the harness dies.
"""
