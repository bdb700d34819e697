"""The range in which the linear solvers answer. docs/linear-theory.md states it too."""

from simulator.support.errors import InputError

MAX_ASPECT_RATIO = 30.0
MAX_BETA = 1000.0
"""Of β times the field's peak."""
MIN_GAMMA = 1e-5
"""Without friction the threshold is fractal, so the search uses no less than this."""
MAX_GAMMA = 20.0
MAX_MODES = 100
MAX_POINTS = 64
"""Per length scale: a grid holds about the square of this."""
MAX_CURVES = 20
MAX_SAMPLES = 100_000
"""In all the curves of a map together."""


class OutOfRange(InputError):
    name = ""


def check_range(name: str, value: float, least: float, most: float) -> None:
    if not least <= value <= most:
        limits = f"the linear solvers' limits are {least:g} and {most:g}"
        error = OutOfRange(f"{name} is {value:g}, but {limits}.")
        error.name = name
        raise error


def fractal_warning(gamma: float) -> str:
    return (
        f"With γ = {gamma:g} the threshold is fractal: the least change of the aspect ratio can"
        f" take it to nearly 0. This result is for γ = {MIN_GAMMA:g}."
    )


def check_aspect_ratio(aspect_ratio: float) -> None:
    check_range("α", round(aspect_ratio, 9), round(1 / MAX_ASPECT_RATIO, 9), MAX_ASPECT_RATIO)


def check_options(count: int, tolerance: float | None, points: int | None) -> None:
    check_range("--count", count, 1, MAX_MODES)
    if tolerance is not None:
        check_range("--tolerance", tolerance, 1e-12, 0.1)
    if points is not None:
        check_range("--points", points, 8, MAX_POINTS)
