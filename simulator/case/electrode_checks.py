"""These checks find anodes, channels, a ledge or a floor that do not fit, or that do nothing."""

import itertools
import math
from collections.abc import Iterator

import numpy as np

from simulator.case.defaults import default_grid
from simulator.case.errors import Errors, Found
from simulator.case.scaling import cell_size, channel_keys, has_edges, ramp_width, step_keys
from simulator.case.schema import Change, Grid, Tables
from simulator.cell.electrodes import Anodes
from simulator.cell.model import Model
from simulator.cell.scales import Scales
from simulator.support.arrays import Array
from simulator.support.formatting import as_given, number

SAMPLES = 96
"""The floor, the lid and the currents are checked at this many points along each side."""
FEWEST_ACROSS = 2
"""A channel or a changed anode needs this many grid cells across it."""


def level(tables: Tables) -> Found:
    bath, steps = tables.bath, step_keys(tables)
    if bath and steps and not bath.level:
        where = "in {}" if channel_keys(tables) else "where {} takes an anode out"
        yield "bath.level", f"is missing. It is the bath's depth {where.format(steps[0])}."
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
        yield from ((f"{key}.{name}", message) for name, message in _misfits(change))


def _misfits(change: Change) -> Found:
    if change.removed and change.offset:
        remedy = "For a new anode that is set high, add a change that starts where this one ends."
        yield "offset", f"cannot stand beside removed: an anode that is out has none. {remedy}"
    if change.removed and change.conductance not in (0, 1) and not change.over:
        remedy = "With until and over, it is the new anode's first."
        yield "conductance", f"cannot stand beside removed: an anode that is out has none. {remedy}"
    if not change.over or (change.removed and change.until):
        return
    if change.removed:
        yield "over", "is the time that the new anode takes to pick up its current, so give until."
    elif change.conductance == 1:
        yield "over", "needs a conductance, or removed. An offset comes and goes at once."
    elif not (change.start or change.until):
        yield "over", "does nothing in a change that holds for the whole run. Give from or until."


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
        lid = as_set + electrodes.spread(_least_offsets(model.anodes), x, y)
        parts += [(f"anodes.changes[{lowest}].offset", "anode", "bath", lid, 1.0)]
    for key, part, layer, depths, mean in parts:
        if depths.min() <= tables.solver.contact * mean:
            at = [number(each[depths.argmin()] * scales.length, 3) + unit for each in (x, y)]
            reach = f"{number((mean - depths.min()) * scales.depth, 3)}{unit}"
            sizes = f"{reach} into a {layer} {number(mean * scales.depth, 3)}{unit} deep"
            fault = f"the {part} would reach the interface at x = {at[0]}, y = {at[1]}"
            yield key, f"{fault}: {sizes}. Is the unit right?"


def _least_offsets(anodes: Anodes) -> Array:
    """Return the least offset that each anode ever has, over (row, column)."""
    steps = [(each.start, each.offset, each.row, each.column) for each in anodes.changes]
    steps += [(each.end, -each.offset, each.row, each.column) for each in anodes.changes]
    offsets, least = np.zeros((2, anodes.rows, anodes.columns))
    for time, together in itertools.groupby(sorted(steps), key=lambda step: step[0]):
        for _, offset, row, column in together:
            offsets[row, column] += offset
        least = np.minimum(least, offsets) if time < math.inf else least
    return least


def _currents(model: Model, scales: Scales, x: Array, y: Array) -> Found:
    electrodes = model.electrodes
    if electrodes.anode_coverage(x, y).max() <= 0:
        yield "anodes", "the channels leave no anode inside the cell. Narrow them."
        return
    if model.anodes.currents:
        for row, column in np.argwhere(model.anodes.currents * (electrodes.areas() == 0)) + 1:
            outside = f"row {row}, column {column} lies outside the round wall"
            yield "anodes.currents", f"{outside}, so its current must be 0."
            return
    if (time := _without_anodes(model)) is not None:
        when = f" at t = {as_given(time * scales.time)}" if time else ""
        yield "anodes.changes", f"no anode is left to carry the current{when}."
    density = electrodes.cathode_current_density(x, y)
    if density.mean() <= 0.5 * np.abs(density).mean():
        key = "cathode.current_map" if model.cathode.current_density else "cathode"
        yield key, "the cathode must take current, and of one sign, where the ledge leaves it free."


def _without_anodes(model: Model) -> float | None:
    """Return the first time at which no anode conducts, if there is one."""
    changes, electrodes = model.anodes.changes, model.electrodes
    cut = [each for each in changes if each.removed or not each.conductance]
    if not cut:
        return None
    is_live = electrodes.as_set().conductances() * electrodes.areas() > 0
    if len({(each.row, each.column) for each in cut}) < is_live.sum():
        return None
    # A conductance that comes gradually reaches 0 between two switches.
    times = {0.0, *(each.start + wait for each in cut for wait in (0.0, each.over))}
    return next((t for t in sorted(times) if not electrodes.conductances(t)[is_live].any()), None)


def electrode_warnings(tables: Tables) -> Iterator[str]:
    if has_edges(tables):
        yield from _coarse_grid(tables)
    if edge := ramp_width(tables):
        yield from _narrow_parts(tables, edge)
    if tables.bath and tables.bath.level and not step_keys(tables):
        yield (
            "bath.level does nothing, as there are no channels and no anode is removed. Give "
            "anodes.side_channel, anodes.end_channel or anodes.centre_channel."
        )
    for index, change in enumerate(tables.anodes.changes if tables.anodes else ()):
        if tables.time.end and change.start >= tables.time.end:
            yield (
                f"anodes.changes[{index}].from is {as_given(change.start)}, but the run ends "
                f"before it: time.end is {as_given(tables.time.end)}."
            )


def narrowest_part(tables: Tables) -> tuple[float, str]:
    """Return the fewest grid cells across a channel, a ledge or a changed anode, and its name."""
    anodes, cathode, (length, width) = tables.anodes, tables.cathode, cell_size(tables)
    along = {"cathode.ledge_end": cathode.ledge_end}
    across = {"cathode.ledge_side": cathode.ledge_side}
    if anodes:
        along["anodes.end_channel"] = anodes.end_channel
        across |= {f"anodes.{key}": anodes.get(key) for key in ("side_channel", "centre_channel")}
        if anodes.changes or anodes.currents:
            along["an anode"] = (length - 2 * anodes.end_channel) / anodes.columns
    edge = ramp_width(tables) or 0.0
    cells = [
        (max(size, edge) * count / side, name)
        for parts, count, side in ((along, tables.grid.nx, length), (across, tables.grid.ny, width))
        for name, size in parts.items()
        if size
    ]
    return min(cells, default=(math.inf, ""))


def _coarse_grid(tables: Tables) -> Iterator[str]:
    grid, (cells, name) = tables.grid, narrowest_part(tables)
    usual = default_grid(tables.model_copy(update={"grid": Grid.model_construct()}))
    if cells < FEWEST_ACROSS * (1 - 1e-9) and (grid.nx < usual.nx or grid.ny < usual.ny):
        yield (
            f"A grid of {grid.nx} × {grid.ny} has under {FEWEST_ACROSS} cells across {name}, so a "
            f"run may be far off. The default is grid.nx = {usual.nx} and grid.ny = {usual.ny}."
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
