"""These warnings name keys of a cell with a base flow that spoil the answer or do nothing."""

from collections.abc import Iterator

from simulator.case.defaults import CELLS_PER_EDGE, cells_for_edges
from simulator.case.scaling import cell_size, channel_keys, ramp_width
from simulator.case.schema import Tables
from simulator.support.formatting import as_given, number

FEWEST_TO_AN_EDGE = 3


def electrode_warnings(tables: Tables) -> Iterator[str]:
    if edge := ramp_width(tables):
        yield from _grid(tables, edge)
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


def _grid(tables: Tables, edge: float) -> Iterator[str]:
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
