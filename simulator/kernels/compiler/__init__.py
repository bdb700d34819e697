"""From a kernel in Python to machine code. Only a first run imports this, or Numba."""
