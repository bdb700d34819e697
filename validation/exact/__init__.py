"""These nonlinear solutions are known without the simulator, and share no numerics with it."""
