"""These warnings name what a case says but probably does not mean, such as a mistaken unit."""

import re
from collections.abc import Callable, Iterator

from simulator.case.scaling import Smelter, cell_size
from simulator.case.schema import TERM_KEYS, Tables
from simulator.cell.drive import FieldShape
from simulator.cell.given import Given
from simulator.cell.model import Model
from simulator.cell.scales import Scales
from simulator.cell.terms.horizontal_field import HorizontalField
from simulator.reading.quoting import quoted
from simulator.reading.text import GARBLED
from simulator.support.formatting import as_given, number

STRONG_FIELD = 0.05
"""A field above this many tesla is suspect, since smelters have a few millitesla."""
STRONG_IN_A_LABORATORY = 0.5
LABORATORY = 2.0
"""A laboratory cell or a battery measures at most this many metres."""
FEWEST_CELLS = 8

# Wide enough for laboratory cells, yet narrow enough to catch a factor of 1000 in a smelter.
_LIKELY = {
    **{f"cell.{name}": (0.02, 50, "m") for name in ("length", "width", "diameter")},
    **{f"{name}.density": (500, 25_000, "kg/m³") for name in ("metal", "bath")},
    "top_metal.density": (400, 25_000, "kg/m³"),
    **{f"{name}.conductivity": (1e3, 1e8, "S/m") for name in ("metal", "top_metal")},
    "bath.conductivity": (5, 1e8, "S/m"),
    "bath.level": (0, 1, "m"),
    "anodes.resistance": (0, 5e-3, "Ω·m²"),
}
_CURRENT_DENSITY = (100, 1e6)

Hint = Callable[[str, str], str]
"""A hint takes a key and a sentence, and returns the sentence if the key is a bare number."""


def case_warnings(tables: Tables, model: Model, scales: Scales, if_bare: Hint) -> Iterator[str]:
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
    case, likely = Given(tables), dict(_LIKELY)
    for name, declared in TERM_KEYS.items():
        likely |= dict.fromkeys(case.spelled_out([name]), declared.usual) if declared.usual else {}
    for key, (least, most, unit) in likely.items():
        if (value := case[key]) and not least <= value <= most:
            hint = if_bare(key, f"A bare number is in {unit}.")
            yield f"{key} is {as_given(value)} {unit}. Is its unit right?{hint}"
    for index, change in enumerate(tables.anodes.changes if tables.anodes else ()):
        key = f"anodes.changes[{index}]"
        if change.offset > 0.3:
            hint = if_bare(f"{key}.offset", "A bare number is in metres.")
            yield f"{key}.offset is {as_given(change.offset)} m. Is its unit right?{hint}"
        if (conductance := change.conductance) > 3:
            yield f"{key}.conductance is {as_given(conductance)}, where a normal anode has 1."


def _current(tables: Tables, smelter: Smelter, if_bare: Hint) -> Iterator[str]:
    current = smelter.cell.current
    density = current / smelter.length**2
    if current and not _CURRENT_DENSITY[0] <= density <= _CURRENT_DENSITY[1]:
        hint = 'A bare number is in amperes: for kiloamperes write "300 kA".'
        yield (
            f"cell.current is {as_given(current)} A, or {number(density, 3)} A/m², where a smelter "
            f"has about 8000 A/m².{if_bare('cell.current', hint)}"
        )
    values = tables.current.values if tables.current else ()
    peak = max(values, default=0)
    if peak and not current / 100 < peak < current * 100:
        hint, key = "A bare number is in amperes.", f"current.values[{values.index(peak)}]"
        hint = if_bare(key, hint) or if_bare("cell.current", hint)
        yield (
            f"current.values reach {as_given(peak)} A, but cell.current is {as_given(current)} A. "
            f"Are their units right?{hint}"
        )


def _field(tables: Tables, model: Model, scales: Scales, if_bare: Hint) -> Iterator[str]:
    most, usual = STRONG_FIELD, "a smelter has a few millitesla"
    if max(cell_size(tables)) <= LABORATORY:
        most, usual = STRONG_IN_A_LABORATORY, "a laboratory cell has some tens of millitesla"
    terms = tables.field.terms("bz") | tables.field.terms("bx") | tables.field.terms("by")
    strong = {f"field.{name}": value for name, value in terms.items() if abs(value) > most}
    for key, value in strong.items():
        if hint := if_bare(key, f'A bare number is in tesla: did you mean "{as_given(value)} mT"?'):
            yield f"{key} is {as_given(value)} tesla, where {usual}.{hint}"
        else:
            yield f"{key} is {as_given(value * 1000)} mT, where {usual}. Is that right?"
    if not strong and isinstance(model.field, FieldShape) and scales.field > most:
        rms = number(scales.field, 3)
        yield f"field: its rms is {rms} tesla, where {usual}. Is its unit right?"
    case = Given(tables)
    if case["physics.own_field"] is False and (given := HorizontalField.given_keys(case)):
        yield f"physics.own_field = false does nothing: with {given[0]}, a wave has its own field."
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
        yield f"The Sele number is β = {number(model.beta)}, where smelters have about 1 to 100."
    if (gamma := model.gamma) > 100:
        yield f"The friction is γ = {number(gamma, 3)}: far too much for any wave. Is it right?"
    if model.beta and min(tables.grid.nx, tables.grid.ny) < FEWEST_CELLS:
        yield (
            f"A grid of {tables.grid.nx} × {tables.grid.ny} cells cannot hold a rotating wave, so "
            f"an unstable cell may look stable. Make grid.nx and grid.ny {FEWEST_CELLS} or more."
        )
    period = tables.current and tables.current.amplitude and tables.current.period
    if period and period < 0.1 * scales.time:
        yield (
            f"current.period, {as_given(period)}, is under a tenth of the time scale, "
            f"{number(scales.time, 3)}. The time step follows the waves, and may not resolve it."
        )
