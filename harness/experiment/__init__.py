"""What to run: the experiment file, the solvers and instances that it names, and the plan."""
