"""A case → a run file: the first state, the time loop, and what it records."""
