"""Many runs of one case: the plan, a point's work, the folder of results, and its figure."""
