"""Make docs/images/dispersion-and-disc.png, and print the figures of docs/saturation.md.

python docs/update_saturation.py FOLDER

The runs are kept in FOLDER, and those already there are not made again: empty it after a
change to the solver, or an interruption.
"""

import math
import sys
import warnings
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes

from simulator.case import Case, parse_case
from simulator.render.style import BLUE, FAINT, GREEN, GREY, INK, ORANGE, RED, save_figure
from simulator.run.simulation import simulate
from simulator.storage import open_run
from simulator.support.arrays import Array
from simulator.support.errors import MetalpadWarning
from validation.checks.plots import legend, panels, title
from validation.exact.amplitude_equation import dispersive_waves, saturated_wave
from validation.linear import find_modes
from validation.trials.eigenmode_start import mode_state

GAMMA, DEPTH_RATIO, DENSITY_RATIO = 0.1, 0.2, 0.913
GRAVITY, DENSITY = 9.80665, 2300.0
START = 0.1
LAST = 30
"""A run is judged over this much time at its end."""
COLOURS = {32: GREEN, 48: ORANGE, 64: BLUE, 96: RED}


class Square(NamedTuple):
    shallowness: float
    cells: int
    end: float = 100

    def case(self) -> Case:
        """Dispersion needs a physical case. This one is a metre square, and carries 1 kA."""
        bath, metal = self.shallowness, self.shallowness / DEPTH_RATIO
        weight = GRAVITY * DENSITY * (1 - DENSITY_RATIO)
        time = math.sqrt(DENSITY * (1 / metal + DENSITY_RATIO / bath) / weight)
        tables = {
            "cell": {"length": 1, "width": 1, "current": 1000},
            "metal": {"depth": metal, "density": DENSITY, "friction": GAMMA / time},
            "bath": {"depth": bath, "density": DENSITY * DENSITY_RATIO, "friction": GAMMA / time},
            "field": {"bz": weight * metal * bath / 1000},
            "physics": {"dispersion": True},
        }
        return _case(tables, self.cells, self.end, time)


class Disc(NamedTuple):
    beta: float
    cells: int
    end: float

    def case(self) -> Case:
        ratios = {"depth_ratio": DEPTH_RATIO, "density_ratio": DENSITY_RATIO}
        numbers = {"aspect_ratio": 1, "rounding": 1, "beta": self.beta, "gamma": GAMMA, **ratios}
        return _case({"dimensionless": numbers}, self.cells, self.end)


def _case(tables: dict[str, Any], cells: int, end: float, time: float = 1.0) -> Case:
    output = {"frame_interval": 10 * time, "series_interval": time / 8}
    more = {"grid": {"nx": cells, "ny": cells}, "time": {"end": end * time}, "output": output}
    return parse_case("", tables | more, source="saturation")


def run_file(setup: Square | Disc, folder: Path) -> Path:
    path = folder / ("-".join([type(setup).__name__.lower(), *map(str, setup)]) + ".h5")
    if not path.exists():
        case = setup.case()
        start = mode_state(case, find_modes(case.model, count=1)[0], START * case.scales.depth)
        with warnings.catch_warnings(action="ignore", category=MetalpadWarning):
            simulate(case, path, initial=start)
    return path


SQUARES = [
    Square(0.04, 32, 150),
    Square(0.04, 48),
    Square(0.03, 32, 150),
    Square(0.03, 64, 150),
    Square(0.02, 32, 200),
    Square(0.02, 48, 200),
    Square(0.02, 64, 150),
    Square(0.01, 48),
    Square(0.01, 96, 140),
    Square(0.005, 64, 50),
]
DISCS = [
    Disc(0.45, 32, 500),
    Disc(0.6, 32, 300),
    Disc(0.6, 48, 250),
    Disc(0.6, 64, 300),
    Disc(0.8, 32, 150),
    Disc(0.8, 48, 150),
    Disc(1, 32, 100),
    Disc(1, 64, 100),
]
POINTS = {0.04: 96, 0.03: 96, 0.02: 128, 0.015: 192, 0.01: 256, 0.007: 384, 0.005: 512}
"""What the amplitude equation needs at each shallowness."""


class Ending(NamedTuple):
    status: str
    time: float
    shear_time: float | None
    amplitude: float
    crest: float
    trough: float
    lost: float
    """The share of the field's work that neither friction takes nor the wave keeps."""
    wall: Array | None


def ending(setup: Square | Disc, folder: Path) -> Ending:
    with open_run(run_file(setup, folder)) as run:
        scales, time = run.case.scales, run.series["time"]
        late = time >= time[-1] - LAST * scales.time
        names = [name for name in run.series if name not in ("mode_m", "mode_n", "wall")]
        last = {name: run.series[name][late] for name in names}
        status, shear_time = run.status, run.outcome.shear_time
    energy = sum(last[name] for name in last if name.startswith(("kinetic", "potential")))
    work, friction = (
        np.trapezoid(last[name], last["time"]) for name in ("lorentz_power", "friction_loss")
    )
    modes = last["mode_amplitude"] / scales.depth
    return Ending(
        status,
        time[-1] / scales.time,
        shear_time and shear_time / scales.time,
        amplitude=np.hypot(modes[:, 0, 1], modes[:, 1, 0]).mean(),
        crest=last["eta_max"].max() / scales.depth,
        trough=last["eta_min"].min() / scales.depth,
        lost=1 - (friction + energy[-1] - energy[0]) / work,
        wall=last["wall_eta"][-1] if "wall_eta" in last else None,
    )


def equation(shallowness: float, folder: Path) -> Array:
    """Its amplitudes from t = 100 to 160."""
    path, points = folder / f"equation-{shallowness}.npy", POINTS[shallowness]
    if not path.exists():
        start = START / 2 * np.cos(2 * np.pi * np.arange(points) / points)
        waves = dispersive_waves(Square(shallowness, 32).case().model, start, 0.5, 320)
        np.save(path, [wave.amplitude for wave in waves[200:]])
    return np.load(path)


def draw_square(axes: Axes, runs: dict[Square, Ending], beats: dict[float, Array]) -> None:
    amplitudes = np.array(list(beats.values()))
    axes.fill_between(list(beats), amplitudes.min(1), amplitudes.max(1), color=FAINT)
    axes.plot(list(beats), amplitudes.mean(1), ".-", color=INK, lw=1, label="equation, with beats")
    bores = saturated_wave(SQUARES[0].case().model).amplitude
    axes.axhline(bores, color=GREY, linestyle="--", linewidth=1, label="without dispersion")
    _mark(axes, [(each.shallowness, end.amplitude, each.cells, end) for each, end in runs.items()])
    axes.plot([], [], "X", color=GREY, label="at the short circuit")
    axes.set(xlabel="h₋/L", ylabel="amplitude of mode (1,0)", xlim=(0, None), ylim=(0, None))
    title(axes, "The square with dispersion, β = 1")
    legend(axes, loc="upper left")


def draw_disc(branch: Axes, wall: Axes, runs: dict[Disc, Ending]) -> None:
    _mark(branch, [(each.beta, -end.trough, each.cells, end) for each, end in runs.items()])
    branch.plot([], [], "X", color=GREY, fillstyle="none", label="cathode laid bare")
    branch.set(xlabel="β", ylabel="depth of the trough", ylim=(0, None))
    title(branch, "The disc, without dispersion")
    legend(branch, loc="lower right")
    finest = {each.beta: end.wall for each, end in runs.items() if each.beta < 1}
    for shade, (beta, eta) in zip(np.linspace(0.3, 1, len(finest)), finest.items(), strict=True):
        centred = np.roll(eta, len(eta) // 2 - eta.argmin())
        angles = np.linspace(-180, 180, len(eta), endpoint=False)
        wall.plot(angles, centred, color=INK, alpha=shade, linewidth=1.2, label=f"β = {beta:g}")
    wall.set(xlabel="degrees ahead of the trough", ylabel="η", xticks=range(-180, 181, 90))
    title(wall, "Along the disc's wall")
    legend(wall, loc="lower right")


def _mark(axes: Axes, points: list[tuple[float, float, int, Ending]]) -> None:
    for cells in sorted({point[2] for point in points}):
        axes.plot([], [], "o", color=COLOURS[cells], label=f"{cells}² cells")
    for x, y, cells, end in points:
        marker, fill = (
            "o" if end.status == "completed" else "X",
            "none" if end.shear_time else "full",
        )
        axes.plot(x, y, marker, fillstyle=fill, color=COLOURS[cells], markersize=10 - cells / 20)


def main(folder: Path) -> None:
    folder.mkdir(exist_ok=True)
    squares = {each: ending(each, folder) for each in SQUARES}
    discs = {each: ending(each, folder) for each in DISCS}
    beats = {each: equation(each, folder) for each in POINTS}
    for setup, end in [*squares.items(), *discs.items()]:
        print(
            f"{setup}: {end.status} at {end.time:.0f}, shear limit at {end.shear_time}, amplitude "
            f"{end.amplitude:.3f}, η from {end.trough:.2f} to {end.crest:.2f}, lost {end.lost:.1%}"
        )
    for shallowness, values in beats.items():
        print(f"Equation, {shallowness}: {values.mean():.3f} ± {np.ptp(values) / 2:.3f}")
    figure, (square, branch, wall) = panels(3, height=3.8)
    draw_square(square, squares, beats)
    draw_disc(branch, wall, discs)
    save_figure(figure, Path(__file__).parent / "images" / "dispersion-and-disc.png")


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    main(Path(sys.argv[1]))
