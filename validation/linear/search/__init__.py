"""The search for the box's threshold, among all of its waves."""
