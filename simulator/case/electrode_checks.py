"""These checks find anodes, channels, a ledge or a floor that do not fit, or that do nothing."""

from collections.abc import Iterator

import numpy as np

from simulator.case.defaults import CELLS_PER_EDGE, cells_for_edges
from simulator.case.errors import Errors, Found
from simulator.case.scaling import cell_size, channel_keys, ramp_width
from simulator.case.schema import Tables
from simulator.cell.model import Model
from simulator.cell.scales import Scales
from simulator.support.arrays import Array
from simulator.support.formatting import as_given, number

SAMPLES = 96
"""The floor, the lid and the currents are checked at this many points along each side."""
FEWEST_TO_AN_EDGE = 3


def level(tables: Tables) -> Found:
    bath, channels = tables.bath, channel_keys(tables)
    if bath and channels and not bath.level:
        yield "bath.level", f"is missing. It is the bath's depth in {channels[0]}."
    if bath and bath.level and bath.level < bath.depth:
        level, acd = as_given(bath.level), as_given(bath.depth)
        depths = f"{level} m is below the anodes, which bath.depth puts at {acd} m"
        yield "bath.level", f"{depths}. It is the bath's whole depth in the channels."


def widths(tables: Tables) -> Found:
    anodes, cathode = tables.anodes, tables.cathode
    (length, width), unit = cell_size(tables), " m" if tables.cell else ""
    taken = [
        ("cathode.ledge_side", "ledges", 2 * cathode.ledge_side, "width", width),
        ("cathode.ledge_end", "ledges", 2 * cathode.ledge_end, "length", length),
    ]
    if anodes:
        sides, centre = 2 * anodes.side_channel, (anodes.rows - 1) * anodes.centre_channel
        wider = "anodes.side_channel" if sides >= centre else "anodes.centre_channel"
        taken += [
            (wider, "channels", sides + centre, "width", width),
            ("anodes.end_channel", "channels", 2 * anodes.end_channel, "length", length),
        ]
        if anodes.centre_channel and anodes.rows == 1:
            yield "anodes.centre_channel", "lies between rows, so anodes.rows must be 2 or more."
        if anodes.edge and anodes.edge > min(length, width):
            yield "anodes.edge", f"{as_given(anodes.edge)}{unit} is wider than the cell."
    for key, what, total, name, side in taken:
        if total >= side * (1 - 1e-9):
            sizes = f"{as_given(total)}{unit} of the cell's {name}, which is {as_given(side)}{unit}"
            yield key, f"the {what} take {sizes}. Narrow them, or check the unit."


def changes(tables: Tables) -> Found:
    anodes = tables.anodes
    if anodes is None:
        return
    for index, change in enumerate(anodes.changes):
        key = f"anodes.changes[{index}]"
        for name in ("row", "column"):
            if (given := change.get(name)) > (count := anodes.get(f"{name}s")):
                counted = f"anodes.{name}s is {count}, and they count from 1"
                yield f"{key}.{name}", f"there is no {name} {given}: {counted}."
        if change.until and change.until <= change.start:
            yield f"{key}.until", f"must be later than from, {as_given(change.start)}."
        if change.offset and (change.start or change.until):
            rule = "an offset holds for the whole run, and from and until time only a conductance"
            yield f"{key}.offset", f"{rule}. Give the offset in a change of its own."


def check_electrodes(tables: Tables, model: Model, scales: Scales, errors: Errors) -> None:
    """Record the errors in the electrodes that show only once the maps are read."""
    if model.anodes.is_even and model.cathode.is_even:
        return
    x, y = _lattice(model)
    for key, message in [*_depths(tables, model, scales, x, y), *_currents(model, scales, x, y)]:
        errors.add(key, message)


def _lattice(model: Model) -> tuple[Array, Array]:
    """Return x and y of a lattice in the outline that meets the middle of each changed anode."""
    axes = []
    for axis, side in enumerate(model.outline.size):
        middles = np.clip(model.electrodes.bands(axis), 0, side).mean(axis=1)
        changed = [middles[(each.column, each.row)[axis]] for each in model.anodes.changes]
        axes.append(np.union1d(np.linspace(0, side, SAMPLES), changed))
    x, y = np.meshgrid(*axes)
    inside = model.outline.distance(x, y) <= 1e-12
    return x[inside], y[inside]


def _depths(tables: Tables, model: Model, scales: Scales, x: Array, y: Array) -> Found:
    electrodes, unit = model.electrodes, " m" if tables.cell else ""
    metal = model.metal.depth - electrodes.floor(x, y)
    as_set = electrodes.as_set().lid(x, y)
    if not np.isfinite(as_set).all():
        return
    lowered = [index for index, change in enumerate(model.anodes.changes) if change.offset < 0]
    parts = [
        ("cathode.height_map", "floor", "metal", metal, model.metal.depth),
        ("anodes.height_map", "anodes", "bath", as_set, 1.0),
    ]
    if lowered:
        lowest = min(lowered, key=lambda index: model.anodes.changes[index].offset)
        parts += [(f"anodes.changes[{lowest}].offset", "anode", "bath", electrodes.lid(x, y), 1.0)]
    for key, part, layer, depths, mean in parts:
        if depths.min() <= tables.solver.contact * mean:
            at = [number(each[depths.argmin()] * scales.length, 3) + unit for each in (x, y)]
            reach = f"{number((mean - depths.min()) * scales.depth, 3)}{unit}"
            sizes = f"{reach} into a {layer} {number(mean * scales.depth, 3)}{unit} deep"
            fault = f"the {part} would reach the interface at x = {at[0]}, y = {at[1]}"
            yield key, f"{fault}: {sizes}. Is the unit right?"


def _currents(model: Model, scales: Scales, x: Array, y: Array) -> Found:
    electrodes = model.electrodes
    if electrodes.anode_coverage(x, y).max() <= 0:
        yield "anodes", "the channels leave no anode inside the cell. Narrow them."
        return
    for time in [0.0, *model.anodes.switch_times]:
        if not electrodes.conductances(time).any():
            when = f" at t = {as_given(time * scales.time)}" if time else ""
            yield "anodes.changes", f"no anode is left to carry the current{when}."
    density = electrodes.cathode_current_density(x, y)
    if density.mean() <= 0.5 * np.abs(density).mean():
        key = "cathode.current_map" if model.cathode.current_density else "cathode"
        yield key, "the cathode must take current, and of one sign, where the ledge leaves it free."


def electrode_warnings(tables: Tables) -> Iterator[str]:
    if edge := ramp_width(tables):
        yield from _coarse_edges(tables, edge)
        yield from _narrow_parts(tables, edge)
    if tables.bath and tables.bath.level and not channel_keys(tables):
        yield (
            "bath.level does nothing, as there are no channels. Give anodes.side_channel, "
            "anodes.end_channel or anodes.centre_channel."
        )
    for index, change in enumerate(tables.anodes.changes if tables.anodes else ()):
        if tables.time.end and change.start >= tables.time.end:
            yield (
                f"anodes.changes[{index}].from is {as_given(change.start)}, but the run ends "
                f"before it: time.end is {as_given(tables.time.end)}."
            )


def _coarse_edges(tables: Tables, edge: float) -> Iterator[str]:
    grid, (length, width) = tables.grid, cell_size(tables)
    cells = edge * min(grid.nx / length, grid.ny / width)
    if cells < FEWEST_TO_AN_EDGE * (1 - 1e-9):
        nx, ny = (cells_for_edges(side, edge) for side in (length, width))
        yield (
            f"A grid of {grid.nx} × {grid.ny} has {number(cells, 2)} cells to anodes.edge, so a "
            f"run may be far off. It takes grid.nx = {nx} and grid.ny = {ny} to have "
            f"{CELLS_PER_EDGE}."
        )


def _narrow_parts(tables: Tables, edge: float) -> Iterator[str]:
    """Warn of parts whose ramps overlap, which keeps their area but not their height."""
    if not (anodes := tables.anodes):
        return
    unit = " m" if tables.cell else ""
    # A wall mirrors its channel, which has one ramp only.
    channels = {
        "side_channel": 2 * anodes.side_channel,
        "end_channel": 2 * anodes.end_channel,
        "centre_channel": anodes.centre_channel,
    }
    for name, room in channels.items():
        if 0 < room < edge * (1 - 1e-9):
            yield (
                f"anodes.{name} is too narrow for ramps of {as_given(edge)}{unit}, so the bath in "
                f"it stays below bath.level. Lower anodes.edge to {as_given(room)}{unit} to reach "
                "it."
            )
    pitch = (cell_size(tables)[0] - 2 * anodes.end_channel) / anodes.columns
    if anodes.changes and pitch < edge * (1 - 1e-9):
        yield (
            f"An anode is {number(pitch, 3)}{unit} wide and its ramps {as_given(edge)}{unit}, so "
            "anodes.changes are smeared over its neighbours. Lower anodes.edge."
        )
