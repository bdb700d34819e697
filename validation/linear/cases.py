"""These functions tie the dimensionless model that the linear solvers see to its case."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

from simulator.case import Case
from simulator.cell.electrodes import Change
from simulator.cell.model import Model
from simulator.cell.terms.horizontal_field import HorizontalField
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


def at_current(case: Case, factor: float) -> Case:
    """Return a physical case at a multiple of its current, with the fields that follow it."""
    parts = {"bx": "bx", "by": "by"} | ({"bz": "field"} if case.model.follows_current else {})
    terms = (item for part in parts for item in case.field.terms(part).items())
    values = {f"field.{key}": factor * value for key, value in terms if value}
    maps = {
        name: replace(each, bz=factor * each.values) if name in parts.values() else each
        for name, each in case.maps.items()
    }
    scaled = case.model_copy(update={"maps": maps})
    return scaled.with_values(values | {"cell.current": factor * case.scales.current})


def varying_note(case: Case, key: str) -> str | None:
    """Say what a user may not expect of the field, as a key is varied with all others held."""
    is_given = case.model.term(HorizontalField)
    if key == "cell.current" and (is_given or case.model.follows_current):
        return (
            "As cell.current varies, the field's keys keep their values. For the current that is "
            "critical with the field following it, go by the factor."
        )
    if key in HorizontalField.keys and not is_given:
        return (
            f"The case gives no Bx or By, so {key} is all of the horizontal field, and the margin "
            "jumps where it leaves 0. Give a field that obeys Ampère's law, and vary that."
        )
    return None


def held_at(model: Model, time: float) -> Model:
    """Return the cell whose anodes stay as they are at a time."""
    changes = tuple(
        Change(
            each.row,
            each.column,
            offset=each.offset * each.holds(time),
            conductance=each.conductance_at(time),
            removed=each.removed and each.holds(time),
        )
        for each in model.anodes.changes
    )
    acting = tuple(each for each in changes if each != Change(each.row, each.column))
    return replace(model, anodes=replace(model.anodes, changes=acting))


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
