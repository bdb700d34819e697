"""These functions tie the dimensionless model that the linear solvers see to its case."""

from collections.abc import Iterator
from contextlib import contextmanager

from simulator.case import Case
from simulator.support.errors import InputError
from validation.linear.limits import OutOfRange

RUN_TABLES = ("current", "grid", "time", "initial", "output", "solver")
_KEYS = {
    "α": ("cell.length and cell.width", "dimensionless.aspect_ratio"),
    "β": ("cell.current and field.bz", "dimensionless.beta"),
    "γ": ("metal.friction and bath.friction", "dimensionless.gamma"),
}


def without_run(case: Case) -> Case:
    """Drop the run's tables, so that a probe or a wave that no longer fits is no obstacle."""
    return case.with_values(dict.fromkeys(RUN_TABLES))


def unit_drive(case: Case) -> float:
    """Return the current times field at which β is 1: g·Δρ·h₊·h₋, at the softest interface."""
    model = case.model
    return case.scales.energy / case.scales.length**2 * model.layers[2 * model.softest].depth


@contextmanager
def naming(case: Case) -> Iterator[None]:
    """Add the file and the keys to a refusal of the model's numbers."""
    try:
        yield
    except OutOfRange as error:
        if error.name not in _KEYS:
            raise
        keys = _KEYS[error.name][not case.is_physical]
        raise InputError(f"{case.source.name}: {error} Check {keys}.") from None
