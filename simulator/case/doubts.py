"""What a case may say but probably does not mean: slips of units, and the model's range."""

import re
from collections.abc import Iterator

from simulator.case.scaling import cell_size
from simulator.case.schema import Tables
from simulator.case.smelter import Smelter
from simulator.cell.drive import FieldShape
from simulator.cell.field_map import FieldMap
from simulator.cell.model import Model
from simulator.cell.scales import Scales
from simulator.reading.quoting import quoted
from simulator.reading.text import GARBLED

SHALLOW = 0.2
"""The most that both layers together may measure, over the cell's shorter side."""
STRONG_FIELD = 0.05
"""Tesla. Smelters have a few millitesla."""
FEWEST_CELLS = 8

# Wide enough for laboratory cells, yet narrow enough to catch a factor of 1000 in a smelter.
_LIKELY = {
    "cell.length": (0.02, 50, "m"),
    "cell.width": (0.02, 50, "m"),
    "metal.density": (500, 25_000, "kg/m³"),
    "bath.density": (500, 25_000, "kg/m³"),
    "metal.conductivity": (1e3, 1e8, "S/m"),
    "bath.conductivity": (5, 1e8, "S/m"),
}
_CURRENT_DENSITY = (100, 1e6)


def doubts(
    tables: Tables, field_map: FieldMap | None, model: Model, scales: Scales
) -> Iterator[str]:
    if smelter := Smelter.of(tables):
        yield from _slips(tables, smelter)
        yield from _field(tables, model, scales)
        yield from _range(smelter)
    if field_map:
        from simulator.case.maps.placement import placement_doubts

        yield from placement_doubts(field_map, cell_size(tables))
    yield from _numbers(tables, model, scales)
    yield from _anodes(tables)
    for text in [tables.title, *(probe.name for probe in tables.output.probes)]:
        if re.search(GARBLED, text):
            yield f"{quoted(text)} looks garbled. Save the case file as UTF-8."


def _slips(tables: Tables, smelter: Smelter) -> Iterator[str]:
    for key, (least, most, unit) in _LIKELY.items():
        table, name = key.split(".")
        value = getattr(getattr(tables, table), name)
        if value is not None and not least <= value <= most:
            yield f"{key} is {value:g} {unit}. Is its unit right? A bare number is in {unit}."
    current = smelter.cell.current
    density = current / smelter.length**2
    if current and not _CURRENT_DENSITY[0] <= density <= _CURRENT_DENSITY[1]:
        yield (
            f"cell.current is {current:g} A, or {density:.3g} A/m², where a smelter has about "
            '8000 A/m². A bare number is in amperes: for kiloamperes write "300 kA".'
        )
    peak = max(tables.current.values, default=0) if tables.current else 0
    if peak and not current / 100 < peak < current * 100:
        yield (
            f"current.values reach {peak:g} A, but cell.current is {current:g} A. "
            "Are their units right? A bare number is in amperes."
        )


def _field(tables: Tables, model: Model, scales: Scales) -> Iterator[str]:
    terms = {
        f"field.{name}": getattr(tables.field, name) for name in ("bz", "bz_x", "bz_y", "bz_xy")
    }
    strong = {key: value for key, value in terms.items() if abs(value) > STRONG_FIELD}
    for key, value in strong.items():
        yield (
            f"{key} is {value:g} tesla, where a smelter has a few millitesla. "
            f'A bare number is in tesla: did you mean "{value:g} mT"?'
        )
    if not strong and isinstance(model.field, FieldShape) and scales.field > STRONG_FIELD:
        yield (
            f"field: its rms is {scales.field:.3g} tesla, where a smelter has a few millitesla. "
            "Is its unit right?"
        )
    if scales.current and not scales.field and "bz" not in tables.field.model_fields_set:
        yield "field.bz is not given, so it is 0 and nothing drives the wave."


def _range(smelter: Smelter) -> Iterator[str]:
    metal, bath = smelter.metal, smelter.bath
    depth, side = metal.depth + bath.depth, min(smelter.size)
    if depth > SHALLOW * side and not smelter.physics.dispersion:
        yield (
            f"The cell is not shallow: metal.depth and bath.depth add up to {depth:g} m, and the "
            f"model needs under {SHALLOW:.0%} of the shorter side, {side:g} m. "
            "A bare number is in metres."
        )
    if metal.conductivity and bath.conductivity and metal.conductivity < 100 * bath.conductivity:
        yield (
            "metal.conductivity is less than 100 times bath.conductivity. The model needs a bath "
            "that conducts far worse than the metal."
        )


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
