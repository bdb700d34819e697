"""What a case may say but probably does not mean: slips of units, above all."""

import re
from collections.abc import Callable, Iterator

from simulator.case.scaling import cell_size
from simulator.case.schema import Tables
from simulator.case.smelter import Smelter
from simulator.cell.drive import FieldShape
from simulator.cell.model import Model
from simulator.cell.scales import Scales
from simulator.reading.quoting import quoted
from simulator.reading.text import GARBLED

STRONG_FIELD = 0.05
"""Tesla. Smelters have a few millitesla."""
STRONG_IN_A_LABORATORY = 0.5
LABORATORY = 2.0
"""The most that a laboratory cell or a battery measures, in metres."""
FEWEST_CELLS = 8

# Wide enough for laboratory cells, yet narrow enough to catch a factor of 1000 in a smelter.
_LIKELY = {
    **{f"cell.{name}": (0.02, 50, "m") for name in ("length", "width", "diameter")},
    **{f"{name}.density": (500, 25_000, "kg/m³") for name in ("metal", "bath")},
    "top_metal.density": (400, 25_000, "kg/m³"),
    **{f"{name}.conductivity": (1e3, 1e8, "S/m") for name in ("metal", "top_metal")},
    "bath.conductivity": (5, 1e8, "S/m"),
    **{f"{name}.viscosity": (1e-8, 1e-4, "m²/s") for name in ("metal", "bath", "top_metal")},
    **{f"{name}.eddy_viscosity": (0, 0.5, "m²/s") for name in ("metal", "bath", "top_metal")},
    "bath.level": (0, 1, "m"),
    "anodes.resistance": (0, 5e-3, "Ω·m²"),
}
_CURRENT_DENSITY = (100, 1e6)

Hint = Callable[[str, str], str]
"""Gives a sentence on bare numbers if the key was typed as one, and otherwise nothing."""


def doubts(tables: Tables, model: Model, scales: Scales, if_bare: Hint) -> Iterator[str]:
    if smelter := Smelter.of(tables):
        yield from _slips(tables, if_bare)
        yield from _current(tables, smelter, if_bare)
        yield from _field(tables, model, scales, if_bare)
    yield from _numbers(tables, model, scales)
    yield from _anodes(tables)
    for text in [tables.title, *(probe.name for probe in tables.output.probes)]:
        if re.search(GARBLED, text):
            yield f"{quoted(text)} looks garbled. Save the case file as UTF-8."


def _slips(tables: Tables, if_bare: Hint) -> Iterator[str]:
    for key, (least, most, unit) in _LIKELY.items():
        table, name = key.split(".")
        value = getattr(tables.get(table), name, None)
        if value and not least <= value <= most:
            hint = if_bare(key, f"A bare number is in {unit}.")
            yield f"{key} is {value:g} {unit}. Is its unit right?{hint}"
    for index, change in enumerate(tables.anodes.changes if tables.anodes else ()):
        key = f"anodes.changes[{index}]"
        if change.offset > 0.3:
            hint = if_bare(f"{key}.offset", "A bare number is in metres.")
            yield f"{key}.offset is {change.offset:g} m. Is its unit right?{hint}"
        if change.conductance > 3:
            yield f"{key}.conductance is {change.conductance:g}, where a normal anode has 1."


def _current(tables: Tables, smelter: Smelter, if_bare: Hint) -> Iterator[str]:
    current = smelter.cell.current
    density = current / smelter.length**2
    if current and not _CURRENT_DENSITY[0] <= density <= _CURRENT_DENSITY[1]:
        hint = 'A bare number is in amperes: for kiloamperes write "300 kA".'
        yield (
            f"cell.current is {current:g} A, or {density:.3g} A/m², where a smelter has about "
            f"8000 A/m².{if_bare('cell.current', hint)}"
        )
    values = tables.current.values if tables.current else ()
    peak = max(values, default=0)
    if peak and not current / 100 < peak < current * 100:
        hint = "A bare number is in amperes."
        hint = if_bare(f"current.values[{values.index(peak)}]", hint) or if_bare(
            "cell.current", hint
        )
        yield (
            f"current.values reach {peak:g} A, but cell.current is {current:g} A. "
            f"Are their units right?{hint}"
        )


def _field(tables: Tables, model: Model, scales: Scales, if_bare: Hint) -> Iterator[str]:
    most, usual = STRONG_FIELD, "a smelter has a few millitesla"
    if max(cell_size(tables)) <= LABORATORY:
        most, usual = STRONG_IN_A_LABORATORY, "a laboratory cell has some tens of millitesla"
    terms = tables.field.terms("bz") | tables.field.terms("bx") | tables.field.terms("by")
    strong = {f"field.{name}": value for name, value in terms.items() if abs(value) > most}
    for key, value in strong.items():
        if hint := if_bare(key, f'A bare number is in tesla: did you mean "{value:g} mT"?'):
            yield f"{key} is {value:g} tesla, where {usual}.{hint}"
        else:
            yield f"{key} is {value * 1000:g} mT, where {usual}. Is that right?"
    if not strong and isinstance(model.field, FieldShape) and scales.field > most:
        yield f"field: its rms is {scales.field:.3g} tesla, where {usual}. Is its unit right?"
    if scales.current and not scales.field and "bz" not in tables.field.model_fields_set:
        yield "field.bz is not given, so it is 0 and nothing drives the wave."


def _anodes(tables: Tables) -> Iterator[str]:
    (length, width), anodes = cell_size(tables), tables.anodes
    if anodes and length > 1.5 * width and anodes.rows > 2 * anodes.columns > 2:
        yield (
            f"[anodes] puts {anodes.rows} rows across the cell's width and {anodes.columns} "
            "columns along its length. Are rows and columns swapped?"
        )


def _numbers(tables: Tables, model: Model, scales: Scales) -> Iterator[str]:
    if abs(model.beta) > 1000:
        yield f"The Sele number is β = {model.beta:.4g}, where smelters have about 1 to 100."
    if model.gamma > 100:
        yield f"The friction is γ = {model.gamma:.3g}: far too much for any wave. Is it right?"
    if model.beta and min(tables.grid.nx, tables.grid.ny) < FEWEST_CELLS:
        yield (
            f"A grid of {tables.grid.nx} × {tables.grid.ny} cells cannot hold a rotating wave, so "
            f"an unstable cell may look stable. Make grid.nx and grid.ny {FEWEST_CELLS} or more."
        )
    period = tables.current and tables.current.amplitude and tables.current.period
    if period and period < 0.1 * scales.time:
        yield (
            f"current.period, {period:g}, is under a tenth of the time scale, {scales.time:.3g}. "
            "The time step follows the waves, and may not resolve it."
        )
