"""A sweep is many runs of one case, with a plan, a folder of results and a figure."""
