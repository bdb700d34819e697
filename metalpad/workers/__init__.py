"""Run independent tasks, in local processes or on a cluster."""
