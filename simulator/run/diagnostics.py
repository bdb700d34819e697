"""What a run records: the frames and the series, converted to the case's units."""

import math
from typing import TYPE_CHECKING, Any

import numpy as np

from simulator.case import Case
from simulator.case.measures import measure
from simulator.kernels.grid import Grid
from simulator.storage.layout import TEXT, Variable, counting
from simulator.support.arrays import Array
from simulator.support.errors import SolverError
from simulator.support.sampling import interpolate, overlaps

if TYPE_CHECKING:
    from simulator.solver.solver import Solver

MODES_PER_LENGTH_SCALE = 8
HIGHEST_MODE = 64

# Each name's scale and description.
FIELDS = {
    "eta": ("depth", "height of the interface above its mean"),
    "potential": ("potential", "electric potential in the metal"),
    "u_metal": ("speed", "velocity of the metal along x"),
    "v_metal": ("speed", "velocity of the metal along y"),
    "u_bath": ("speed", "velocity of the bath along x"),
    "v_bath": ("speed", "velocity of the bath along y"),
}
SERIES = {
    "eta_min": ("depth", "lowest point of the interface"),
    "eta_max": ("depth", "highest point of the interface"),
    "eta_rms": ("depth", "root mean square height of the interface"),
    "volume": ("volume", "volume of the metal"),
    "kinetic_metal": ("energy", "kinetic energy of the metal"),
    "kinetic_bath": ("energy", "kinetic energy of the bath"),
    "potential_energy": ("energy", "potential energy of the interface"),
    "lorentz_power": ("power", "power of the Lorentz force"),
    "friction_loss": ("power", "power lost to linear friction"),
    "drag_loss": ("power", "power lost to quadratic drag"),
    "shear": ("number", "greatest squared slip between the layers, over its limit"),
    "voltage": ("voltage", "voltage across the bath"),
    "current": ("current", "current through the cell"),
    "min_anode_distance": ("depth", "least anode-cathode distance"),
    "mode_amplitude": ("depth", "coefficient of cos(m pi x/Lx) cos(n pi y/Ly) in eta"),
    "probe_eta": ("depth", "height of the interface at each probe"),
    "anode_current": ("current", "current through each anode"),
}
MAP_SCALES = {"floor": "depth", "lid": "depth", "take": "number"}
DIMENSIONS = {
    "mode_amplitude": ("mode_n", "mode_m"),
    "probe_eta": ("probe",),
    "anode_current": ("anode_row", "anode_column"),
}


class Diagnostics:
    """Measures a solver's state, and describes the measurements for the run file."""

    def __init__(self, case: Case, grid: Grid) -> None:
        self.case, self.grid = case, grid
        self.model, self.scales = case.model, case.scales
        self._factors = {
            name: measure(case, scale).factor for name, (scale, _) in (FIELDS | SERIES).items()
        }
        self._modes_x = _cosine_weights(grid.nx, grid.length).T.copy()
        self._modes_y = _cosine_weights(grid.ny, grid.width)
        probes = np.array([(probe.x, probe.y) for probe in case.output.probes]).reshape(-1, 2)
        self._probes = (probes / case.size).T
        if case.anodes:
            self._anodes_x = overlaps(case.anodes.columns, grid.nx).T.copy()
            self._anodes_y = overlaps(case.anodes.rows, grid.ny)

    def frame(self, solver: "Solver", time: float) -> dict[str, Any]:
        fields = solver.fields()
        frame = np.empty((len(FIELDS), self.grid.ny, self.grid.nx), np.float32)
        for name, values in zip(FIELDS, frame, strict=True):
            np.multiply(fields.pop(name), self._factors[name], out=values)
        if not np.isfinite(frame).all():
            raise SolverError("a field is no longer finite")
        return {"time": time, **dict(zip(FIELDS, frame, strict=True))}

    def row(self, solver: "Solver", time: float) -> dict[str, Any]:
        eta = solver.eta
        lowest, highest = solver.eta_range
        current = self.model.current_at(solver.time)
        conductance = 1 / (1 - eta)
        total_conductance = conductance.sum()
        modes = self._modes_y @ eta @ self._modes_x
        budget = solver.budget()
        row: dict[str, Any] = {
            "eta_min": lowest,
            "eta_max": highest,
            "eta_rms": math.sqrt(2 * budget["potential_energy"]),
            "volume": 1 / self.model.depth_ratio + modes[0, 0],
            **budget,
            "shear": solver.shear,
            "voltage": current * eta.size / total_conductance,
            "current": current,
            "min_anode_distance": 1 - highest,
        }
        if not math.isfinite(sum(row.values())):
            raise SolverError("the series are no longer finite")
        row["mode_amplitude"] = modes
        if self._probes.size:
            row["probe_eta"] = interpolate(eta, *self._probes)
        if self.case.anodes:
            shares = self._anodes_y @ conductance @ self._anodes_x / total_conductance
            row["anode_current"] = current * shares
        return {"time": time, **{name: row[name] * self._factors[name] for name in row}}

    def root_variables(self) -> dict[str, Variable]:
        grid, length, unit = self.grid, self.scales.length, self.scales.unit
        bz = self.model.field_at(*grid.points()) * self.scales.field
        variables = {
            "time": Variable(("time",), unit("time"), "time"),
            "y": Variable(("y",), unit("length"), "y, across the cell", grid.y * length),
            "x": Variable(("x",), unit("length"), "x, along the cell", grid.x * length),
            "bz": Variable(("y", "x"), unit("field"), "vertical magnetic field", bz),
        }
        for name, (scale, text) in FIELDS.items():
            variables[name] = Variable(("time", "y", "x"), unit(scale), text, dtype=np.float32)
        return variables

    def series_variables(self) -> dict[str, Variable]:
        time = Variable(("time",), self.scales.unit("time"), "time")
        variables = {"time": time, **self._coordinates()}
        for name, (scale, text) in SERIES.items():
            dimensions = ("time", *DIMENSIONS.get(name, ()))
            if all(dimension in variables for dimension in dimensions):
                variables[name] = Variable(dimensions, measure(self.case, scale).unit, text)
        return variables

    def map_variables(self) -> dict[str, dict[str, Variable]]:
        """The samples of each of the case's maps."""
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
        if anodes := self.case.anodes:
            for name, count, axis in (("row", anodes.rows, "y"), ("column", anodes.columns, "x")):
                text = f"{name} of anodes, counted from {axis} = 0"
                coordinates[f"anode_{name}"] = counting(f"anode_{name}", count, text, first=1)
        return coordinates


def row_bytes(case: Case, grid: Grid) -> int:
    """The size of one row of the series."""
    modes = _mode_count(grid.nx, grid.length) * _mode_count(grid.ny, grid.width)
    anodes = case.anodes.rows * case.anodes.columns if case.anodes else 0
    return 8 * (len(SERIES) + modes + len(case.output.probes) + anodes)


def _mode_count(cells: int, side: float) -> int:
    highest = math.ceil(MODES_PER_LENGTH_SCALE * max(1.0, side) - 1e-9)
    return min(cells, min(highest, HIGHEST_MODE) + 1)


def _cosine_weights(cells: int, side: float) -> Array:
    """Row m, times values at the cell centres, is their coefficient of cos(mπx/side)."""
    orders = np.arange(_mode_count(cells, side))[:, None]
    centres = (np.arange(cells) + 0.5) / cells
    return np.where(orders, 2, 1) / cells * np.cos(np.pi * orders * centres)
