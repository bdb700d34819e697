"""Long work tells its progress to a function that takes how much is done, and of how much."""

from collections.abc import Callable

Progress = Callable[[float, float], None]
