"""Nonlinear solutions that are known without the simulator, and share no numerics with it."""
