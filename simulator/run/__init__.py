"""This package turns a case into a run file: the initial state, the time loop and the records."""
