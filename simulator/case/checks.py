"""What is wrong only with several keys together.

Each check runs if the keys that it needs were read, so that one message lists every problem.
"""

import itertools
from collections.abc import Callable, Iterator

from simulator.case import limits
from simulator.case.defaults import default_grid, default_output
from simulator.case.initial_shapes import interface_range
from simulator.case.problems import Problems
from simulator.case.scaling import cell_size, layer_depths
from simulator.case.schema import Tables
from simulator.reading.quoting import quoted

Found = Iterator[tuple[str, str]]

ASPECT = ("dimensionless.aspect_ratio", "dimensionless.aspect_ratio_squared")
SIZE = ("cell.length", "cell.width", *ASPECT)
DEPTHS = ("metal.depth", "bath.depth", "dimensionless.depth_ratio")
DENSITIES = ("metal.density", "bath.density", "dimensionless.density_ratio")


def check_together(tables: Tables, problems: Problems) -> None:
    checks: list[tuple[Callable[[Tables], Found], tuple[str, ...]]] = [
        (_aspect_ratio, SIZE),
        (_densities, DENSITIES),
        (_current, ("current", "cell.current")),
        (_grid, (*SIZE, "grid")),
        (_wave_height, (*DEPTHS, "initial", "solver.contact")),
        (_modes, (*SIZE, "grid", "initial.modes")),
        (_probes, (*SIZE, "output.probes")),
        (_output_size, (*SIZE, *DEPTHS, *DENSITIES, "time", "output")),
    ]
    for check, needs in checks:
        if problems.spare(*needs):
            for key, message in check(tables):
                problems.add(key, message)


def _aspect_ratio(tables: Tables) -> Found:
    key = "cell.length"
    if numbers := tables.dimensionless:
        key = "dimensionless.aspect_ratio" + ("_squared" if numbers.aspect_ratio_squared else "")
        if numbers.aspect_ratio and numbers.aspect_ratio_squared:
            yield key, "give this or dimensionless.aspect_ratio, not both."
        if not (numbers.aspect_ratio or numbers.aspect_ratio_squared):
            yield key, "is missing. Give it or aspect_ratio_squared; a square cell has 1."
    length, width = cell_size(tables)
    ratio = max(length / width, width / length)
    if ratio > limits.ASPECT_RATIO * (1 + 1e-9):
        yield key, f"one side is {ratio:.4g} times the other. The limit is {limits.ASPECT_RATIO}."


def _densities(tables: Tables) -> Found:
    rule = "the bath must be lighter than the metal that it floats on"
    if tables.metal and tables.bath and tables.bath.density >= tables.metal.density:
        bath, metal = tables.bath.density, tables.metal.density
        yield "bath.density", f"{rule}, but it has {bath:g} kg/m³ and metal.density is {metal:g}."
    if tables.dimensionless and tables.dimensionless.density_ratio >= 1:
        yield "dimensionless.density_ratio", f"must be below 1: {rule}."


def _current(tables: Tables) -> Found:
    current = tables.current
    if current is None:
        return
    if len(current.times) != len(current.values):
        counts = f"it has {len(current.values)}, and current.times has {len(current.times)}"
        yield "current.values", f"needs one value for each time: {counts}."
    for index, (before, time) in enumerate(itertools.pairwise(current.times), start=1):
        if time <= before:
            yield f"current.times[{index}]", f"must be later than the time before it, {before:g}."
    if current.amplitude and not current.period:
        yield "current.period", "is missing. A sinusoid needs an amplitude and a period."
    if current.period and "amplitude" not in current.model_fields_set:
        yield "current.amplitude", "is missing. A sinusoid needs an amplitude and a period."
    mean = tables.cell.current if tables.cell else 1.0
    if mean < limits.SMALLEST and (current.times or current.amplitude):
        yield "cell.current", "must be above 0 when the current changes: β is formed with it."
    elif abs(current.amplitude) > (least := min(current.values, default=mean)):
        yield "current.amplitude", f"would reverse the current. It can be {least:g} at most."


def _grid(tables: Tables) -> Found:
    grid = default_grid(tables)
    if grid.nx * grid.ny > limits.CELLS:
        size = f"grid.nx × grid.ny is {grid.nx} × {grid.ny}"
        yield "grid", f"{size}. The limit is {limits.CELLS:,} cells."


def _wave_height(tables: Tables) -> Found:
    initial = tables.initial
    metal, bath = layer_depths(tables)
    room = 1 - tables.solver.contact
    lowest, highest = interface_range(initial, surely_fits=room * min(metal, bath))
    keys = [f"modes[{index}]" for index in range(len(initial.modes))]
    keys += [name for name in ("noise", "step", "eigenmode") if getattr(initial, name)]
    key = f"initial.{keys[0]}.amplitude" if len(keys) == 1 else "initial"
    unit = " m" if tables.cell else ""
    for name, reach, depth in (("bath", highest, bath), ("metal", -lowest, metal)):
        if reach >= room * depth:
            sizes = f"it reaches {reach:.4g}{unit} into the {name}, which is {depth:.4g}{unit} deep"
            cure = f"Lower the amplitude, to reach less than {room * depth:.4g}{unit}."
            yield key, f"the wave is too tall for its layer: {sizes}. {cure}"


def _modes(tables: Tables) -> Found:
    grid = default_grid(tables)
    for index, mode in enumerate(tables.initial.modes):
        key = f"initial.modes[{index}]"
        if mode.m == mode.n == 0:
            yield key, "m = n = 0 is no wave. To move the whole interface, change the depths."
        elif mode.m >= grid.nx or mode.n >= grid.ny:
            cure = "Keep m below grid.nx and n below grid.ny."
            yield key, f"({mode.m}, {mode.n}) does not fit on {grid.nx} × {grid.ny} cells. {cure}"


def _probes(tables: Tables) -> Found:
    unit = " m" if tables.cell else ""
    names = set()
    for index, probe in enumerate(tables.output.probes):
        key, name = f"output.probes[{index}]", probe.name or f"probe {index + 1}"
        for axis, place, size in zip("xy", (probe.x, probe.y), cell_size(tables), strict=True):
            if not 0 <= place <= size * (1 + 1e-9):
                span = f"{axis} runs from 0 in a corner to {size:.6g}{unit}"
                yield f"{key}.{axis}", f"{place:g}{unit} is outside the cell: {span}."
        if name in names:
            yield f"{key}.name", f"another probe is named {quoted(name)} too."
        names.add(name)


def _output_size(tables: Tables) -> Found:
    end, output = tables.time.end or 0, default_output(tables)
    for key, interval, rows, limit in (
        ("output.frame_interval", output.frame_interval, "frames", limits.FRAMES),
        ("output.series_interval", output.series_interval, "rows", limits.SERIES_ROWS),
    ):
        if end / interval > limit:
            count = f"{interval:g} gives {end / interval:.3g} {rows} up to time.end"
            yield key, f"{count}. The limit is {limit:,}: raise the interval, or lower time.end."
