"""Find where linear theory puts the threshold in the plane of a sweep's two keys."""

import dataclasses
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from metalpad.sweeps.points import Row, digest
from metalpad.sweeps.ranges import Range, Value
from simulator.case import Case
from simulator.cell.model import Model
from simulator.support.arrays import Array
from simulator.support.errors import InputError, SolverError
from simulator.support.formatting import for_machines
from validation.linear import find_threshold
from validation.linear.theory import at_unit_beta, drive_ratio

MAX_SEARCHES = 120
MAX_SAMPLES = 1000
TOLERANCE = 1e-3


class Drive(NamedTuple):
    """The drive is |β|/β_c over (y, x): 1 on the threshold, and NaN where β_c is not known.

    x and y count in steps of the sweep's points.
    """

    x: list[float]
    y: list[float]
    ratio: list[list[float]]
    is_rough: bool = False
    """A rough drive is known at the points alone, and only crosses 1 somewhere between them."""


@dataclass(frozen=True)
class _Grid:
    x: Array
    y: Array
    betas: Array
    """These are |β|, or 1 where leads alone drive the cell."""
    names: list[list[str]]
    """Each position over (y, x) has its model's name, or "" where there is none."""
    models: dict[str, Model]


def find_drive(case: Case, fixed: dict[str, Value], across: Range, up: Range) -> Drive:
    """Map |β|/β_c over two keys. Along a key that changes only β, one search serves a line."""
    grid = _finest_grid(case, fixed, across, up)
    found = {name: _critical(model) for name, model in grid.models.items()}
    critical = np.array([[found.get(name) for name in row] for row in grid.names], dtype=float)
    return Drive(grid.x.tolist(), grid.y.tolist(), (grid.betas / critical).tolist())


def drive_between(rows: Sequence[Row], across: Range, up: Range) -> Drive:
    """Estimate the drive from the points' linear growth rates, where searches cost too much."""
    columns, lines = in_order(across), in_order(up)
    rates = np.full((len(lines), len(columns)), np.nan)
    for row in rows:
        place = lines.index(row.parameters[up.key]), columns.index(row.parameters[across.key])
        rates[place] = np.nan if row.linear_growth_rate is None else row.linear_growth_rate
    ratio = 1 + rates / (np.abs(np.nan_to_num(rates)).max() or 1)
    return Drive(list(range(len(columns))), list(range(len(lines))), ratio.tolist(), True)


def _finest_grid(case: Case, fixed: dict[str, Value], across: Range, up: Range) -> _Grid:
    """Refine the keys that change β_c as far as a fixed number of searches allows."""
    grid = _grid(case, fixed, across, up, (1, 1))
    both_ways = grid.names, zip(*grid.names, strict=True)
    matter = [any(len(set(line) - {""}) > 1 for line in lines) for lines in both_ways]
    # Along the other keys β is smooth, but need not be linear.
    rest = 3 if not any(matter) and grid.betas.size * 9 <= MAX_SAMPLES else 1
    for parts in (8, 4, 3, 2):
        growth = parts ** sum(matter)
        if len(grid.models) * growth <= MAX_SEARCHES and grid.betas.size * growth <= MAX_SAMPLES:
            return _grid(case, fixed, across, up, [parts if each else rest for each in matter])
    return grid


def _critical(model: Model) -> float | None:
    """Return β_c over the model's |β|, or None if the search fails."""
    try:
        threshold = find_threshold(model, TOLERANCE)
    except (InputError, SolverError):
        return None
    return 1 / drive_ratio(model, threshold) if threshold.converged else None


def in_order(each: Range) -> list[Value]:
    """Return a key's values as a figure lays them out."""
    return list(each.values) if isinstance(each.values[0], str) else sorted(each.values)


def _grid(
    case: Case, fixed: dict[str, Value], across: Range, up: Range, parts: Sequence[int]
) -> _Grid:
    (x, columns), (y, rows) = _refined(across, parts[0]), _refined(up, parts[1])
    betas, names = np.full((len(y), len(x)), np.nan), [[""] * len(x) for _ in y]
    models = {}
    for j, i in np.ndindex(betas.shape):
        try:
            model = case.with_values(fixed | {across.key: columns[i], up.key: rows[j]}).model
        except InputError:
            continue
        names[j][i] = _name(model)
        models[names[j][i]] = unit = at_unit_beta(model)
        betas[j, i] = abs(model.beta) if unit.beta else 1.0
    return _Grid(x, y, betas, names, models)


def _name(model: Model) -> str:
    """Name a model, alike for two cells at rest that have the same threshold."""
    plain = (model.outline, model.field, model.gamma)
    return digest(repr(_numbers(plain if model.is_box else at_unit_beta(model))).encode())[:16]


def _numbers(part: Any) -> Any:
    """List a model's parts, to nine digits. A shape is known by its samples."""
    if callable(part):
        return (np.round(part(*np.meshgrid(*[np.linspace(-1, 1, 17)] * 2)), 9) + 0.0).tobytes()
    if dataclasses.is_dataclass(part):
        part = (
            type(part).__name__,
            *(getattr(part, field.name) for field in dataclasses.fields(part)),
        )
    if isinstance(part, tuple):
        return [_numbers(each) for each in part]
    return for_machines(part, 9) if isinstance(part, float) else part


def _refined(each: Range, parts: int) -> tuple[Array, list[Value]]:
    values, steps = in_order(each), np.arange(len(each.values), dtype=float)
    if not each.is_continuous:
        return steps, values
    places = np.linspace(0, steps[-1], parts * (len(values) - 1) + 1)
    numbers = np.array(values, dtype=float)
    if len(numbers) > 2 and numbers[0] > 0 and _unevenness(np.log(numbers)) < _unevenness(numbers):
        return places, np.exp(np.interp(places, steps, np.log(numbers))).tolist()
    return places, np.interp(places, steps, numbers).tolist()


def _unevenness(numbers: Array) -> float:
    return float(np.diff(numbers).max() / np.diff(numbers).min())
