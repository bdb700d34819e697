"""This check compares solitary waves in a tilted tank with a published experiment.

The experiment of Horn, Imberger & Ivey, J. Fluid Mech. 434, 181 (2001), as digitised in Basilisk's
test horn.c after Vitousek & Fringer (2014); and an independent solution of our equations. The
tank's width and the viscosity are assumed, and nothing is fitted. The run has 600 grid cells,
dispersion and Stokes layers.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np
from matplotlib.figure import Figure

from simulator.render.style import BLUE, GREY, INK
from simulator.support.arrays import Array
from validation.checks.outcome import Comparison, Job
from validation.checks.plots import legend, panels, title
from validation.checks.reference import TANK
from validation.trials.trial import trial_case, trial_run

TITLE = "The tilted tank"
# Of each source: the tolerance in seconds, and that of the height as a share.
TOLERANCES = {"model": (1.0, 0.02), "measured": (5.0, 0.1)}
END = 330


@dataclass(frozen=True)
class Trace:
    """A trace is the interface's height at mid-tank over time."""

    time: Array
    eta: Array

    def crest(self, start: float, end: float) -> tuple[float, float]:
        highest = np.where((start <= self.time) & (self.time <= end), self.eta, -np.inf).argmax()
        return float(self.time[highest]), float(self.eta[highest])


def measure(cells: int, dispersion: bool = True) -> Trace:
    probe = {"name": "middle", "x": 3, "y": 0.15}
    tables = TANK["case"] | {"physics": {"dispersion": dispersion}, "grid": {"nx": cells, "ny": 1}}
    with trial_run(trial_case(tables, END, 0.25).with_values({"output.probes": [probe]})) as run:
        return Trace(run.series["time"], run.series["probe_eta"][:, 0])


def compare(traces: list[Trace]) -> Iterator[Comparison]:
    for source, (seconds, share) in TOLERANCES.items():
        crests = zip(TANK["windows"], TANK[source], strict=True)
        for number, (window, (time, height)) in enumerate(crests, 1):
            found, name = traces[0].crest(*window), f"crest {number}, against {source}"
            yield Comparison(f"{name}: time (s)", time, found[0], seconds)
            yield Comparison(f"{name}: height (m)", height, found[1], share * height)


def jobs(full: bool) -> list[Job]:
    return [partial(measure, 600), partial(measure, 300, dispersion=False)]


def draw(traces: list[Trace]) -> Figure:
    figure, (axes,) = panels(1, height=3.2)
    dispersive, plain = traces
    axes.plot(plain.time, 1e3 * plain.eta, color=GREY, linewidth=1, label="without dispersion")
    axes.plot(dispersive.time, 1e3 * dispersive.eta, color=BLUE, linewidth=1.2, label="metalpad")
    times, heights = np.transpose(TANK["measured"])
    label = "crests measured by Horn, Imberger & Ivey (2001)"
    axes.plot(times, 1e3 * heights, "o", color=INK, fillstyle="none", label=label)
    axes.set(xlabel="time (s)", ylabel="interface at mid-tank (mm)", xlim=(0, END))
    title(axes, "A tilted tank's front breaks up into solitary waves")
    legend(axes, loc="upper left")
    return figure
