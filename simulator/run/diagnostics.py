"""This module measures the frames and the series that a run records, in the case's units."""

import math
from collections.abc import Container
from typing import Any

import numpy as np

from simulator.case import Case
from simulator.case.measures import measure
from simulator.cell.layers import METAL
from simulator.cell.steady import froude_squared, resolved
from simulator.kernels.grid import Grid
from simulator.run.gauges import AnodeGauges
from simulator.run.variables import DIMENSIONS, FIELDS, FIXED, MAP_SCALES, SERIES, WALL_POINTS
from simulator.solver.solver import Solver
from simulator.storage.layout import TEXT, Variable, counting
from simulator.support.arrays import Array
from simulator.support.errors import SolverError
from simulator.support.sampling import cosine_weights, interpolate

MODES_PER_LENGTH_SCALE = 8
HIGHEST_MODE = 64


class Diagnostics:
    """This class measures a solver's state, and describes the measurements for the run file."""

    def __init__(self, case: Case, grid: Grid, stored: Container[str] = SERIES) -> None:
        """Only the `stored` series are measured, since an older run file may lack some."""
        self._stored = stored
        self.case, self.grid = case, grid
        self.model, self.scales = case.model, case.scales
        self._factors = {
            name: measure(case, scale).factor for name, (scale, _) in (FIELDS | SERIES).items()
        }
        self._fields = case.frame_fields
        self._modes_x = cosine_weights(_mode_count(grid.nx, grid.length), grid.nx).T.copy()
        self._modes_y = cosine_weights(_mode_count(grid.ny, grid.width), grid.ny)
        self._anodes = AnodeGauges(self.model, grid)
        self._wet = grid.cuts.volume > 0 if grid.rounding else None
        self._points = {}
        if probes := case.output.probes:
            self._points["probe"] = np.divide([(probe.x, probe.y) for probe in probes], case.size).T
        if grid.rounding:
            wall = np.transpose(grid.outline.wall(WALL_POINTS))
            self._points["wall"] = (wall / grid.outline.size).T

    def frame(self, solver: Solver, time: float) -> dict[str, Any]:
        fields = solver.fields()
        frame = np.empty((len(self._fields), self.grid.ny, self.grid.nx), np.float32)
        for name, values in zip(self._fields, frame, strict=True):
            np.multiply(fields.pop(name), self._factors[name], out=values)
        if not np.isfinite(frame).all():
            raise SolverError("a field is no longer finite")
        if self._wet is not None:
            frame[:, ~self._wet] = np.nan
        return {"time": time, **dict(zip(self._fields, frame, strict=True))}

    def row(self, solver: Solver, time: float) -> dict[str, Any]:
        current = self.model.current_at(solver.time)
        row: dict[str, Any] = {
            **solver.budget(),
            "shear": solver.shear,
            "voltage": current * solver.voltage(),
            "current": current,
            "min_anode_distance": self._anodes.least_acd(solver),
        }
        if not math.isfinite(sum(row.values())):
            raise SolverError("the series are no longer finite")
        for interface, eta in enumerate(solver.interfaces):
            row |= self._of_interface(interface, eta)
        if solver.steady:
            wave = solver.eta - solver.steady.eta
            row |= {
                "wave_max": np.nanmax(np.abs(self._resolved(wave))),
                "wave_rms": self.grid.rms(wave),
            }
        if self.model.has_base_flow:
            row["froude_squared"] = np.nanmax(self.froude_squared(solver))
        if self.case.anodes:
            row["anode_current"] = current * self._anodes.currents(solver)
            if self.model.has_base_flow:
                row["anode_distance"] = self._anodes.distances(solver)
        stored = (name for name in row if name in self._stored)
        return {"time": time, **{name: row[name] * self._factors[name] for name in stored}}

    def froude_squared(self, solver: "Solver") -> Array:
        return self._resolved(froude_squared(self.model, solver.layer_fields()))

    def _resolved(self, field: Array) -> Array:
        return resolved(self.model, field, self.grid.cuts.volume)

    def _of_interface(self, interface: int, eta: Array) -> dict[str, Any]:
        grid, top, metal = self.grid, self.model.suffixes[interface], 2 * interface
        modes = self._modes_y @ (eta * grid.cuts.volume if grid.rounding else eta) @ self._modes_x
        rise, heights = modes[0, 0] * grid.cells / grid.area, self._resolved(eta)
        return {
            f"eta{top}_min": np.nanmin(heights),
            f"eta{top}_max": np.nanmax(heights),
            f"eta{top}_rms": grid.rms(eta),
            f"volume{top}": self.model.layers[metal].depth + (rise if metal == METAL else -rise),
            f"mode_amplitude{top}": modes,
            **{
                f"{name}_eta{top}": interpolate(eta, x, y, self._wet)
                for name, (x, y) in self._points.items()
            },
        }

    def fixed_fields(self, solver: Solver) -> dict[str, Array]:
        """Return the dimensionless fields that do not change during a run."""
        model, grid = self.model, self.grid
        fixed = {"bz": model.field_at(*grid.points())}
        if model.has_base_flow:
            fixed["floor"], fixed["lid"] = map(grid.inside, solver.floor_and_lid())
        if grid.rounding:
            fixed["wet_fraction"] = grid.cuts.volume
        if solver.steady:
            fixed["eta_steady"] = grid.inside(solver.steady.eta)
        return fixed

    def root_variables(self, solver: Solver) -> dict[str, Variable]:
        grid, length, unit = self.grid, self.scales.length, self.scales.unit
        variables = {
            "time": Variable(("time",), unit("time"), "time"),
            "y": Variable(("y",), unit("length"), "y, across the cell", grid.y * length),
            "x": Variable(("x",), unit("length"), "x, along the cell", grid.x * length),
        }
        for name, values in self.fixed_fields(solver).items():
            scale, text = measure(self.case, FIXED[name][0]), FIXED[name][1]
            variables[name] = Variable(("y", "x"), scale.unit, text, values * scale.factor)
        for name in self._fields:
            kind, text = FIELDS[name]
            variables[name] = Variable(("time", "y", "x"), unit(kind), text, dtype=np.float32)
        return variables

    def series_variables(self, row: dict[str, Any]) -> dict[str, Variable]:
        time = Variable(("time",), self.scales.unit("time"), "time")
        variables = {"time": time, **self._coordinates()}
        for name, (scale, text) in SERIES.items():
            if name in row:
                dimensions = ("time", *DIMENSIONS.get(name.removesuffix("_top"), ()))
                variables[name] = Variable(dimensions, measure(self.case, scale).unit, text)
        return variables

    def map_variables(self) -> dict[str, dict[str, Variable]]:
        return {name: self._samples(name) for name in self.case.maps}

    def _samples(self, name: str) -> dict[str, Variable]:
        samples = self.case.maps[name].to_arrays()
        variables = {"sample": counting("sample", len(samples["x"]), "number of the sample")}
        for column, values in samples.items():
            scale = "length" if column in "xy" else MAP_SCALES.get(name, "field")
            text = f"{column} of the map's samples"
            variables[column] = Variable(("sample",), measure(self.case, scale).unit, text, values)
        return variables

    def _coordinates(self) -> dict[str, Variable]:
        coordinates = {
            "mode_n": counting("mode_n", len(self._modes_y), "half-waves along y"),
            "mode_m": counting("mode_m", len(self._modes_x.T), "half-waves along x"),
        }
        if probes := self.case.output.probes:
            names = np.array([probe.name for probe in probes], dtype=TEXT)
            coordinates["probe"] = Variable(("probe",), "1", "name of the probe", names)
        if self.grid.rounding:
            text = "evenly spaced points, anticlockwise from the low end of the side y = 0"
            coordinates["wall"] = counting("wall", WALL_POINTS, text)
        if self.case.anodes:
            anodes = self.model.anodes
            for name, count, axis in (("row", anodes.rows, "y"), ("column", anodes.columns, "x")):
                text = f"{name} of anodes, counted from {axis} = 0"
                coordinates[f"anode_{name}"] = counting(f"anode_{name}", count, text, first=1)
        return coordinates


def row_bytes(case: Case, grid: Grid) -> int:
    modes = _mode_count(grid.nx, grid.length) * _mode_count(grid.ny, grid.width)
    each = modes + len(case.output.probes) + (WALL_POINTS if grid.rounding else 0)
    anodes = case.model.anodes.rows * case.model.anodes.columns
    return 8 * (len(SERIES) + each * len(case.model.suffixes) + anodes)


def _mode_count(cells: int, side: float) -> int:
    highest = math.ceil(MODES_PER_LENGTH_SCALE * max(1.0, side) - 1e-9)
    return min(cells, min(highest, HIGHEST_MODE) + 1)
