"""Find the threshold from nonlinear runs: the β at which a faint disturbance stops decaying."""

import itertools
import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Any

from simulator.analysis.resolution import blurs_edges, finer_grid
from simulator.case import Case
from simulator.cell.terms.friction import Friction
from simulator.support.errors import InputError, SolverError, collected_warnings
from simulator.support.formatting import as_given, number, percent
from simulator.support.progress import Progress
from validation.growth import Growth, measure_growth
from validation.linear import Threshold
from validation.linear.cases import at_current, held_at
from validation.trials.grid_error import halved
from validation.trials.trial import trial_run

AMPLITUDE = 1e-9
ON_HEAVE = 1e-5  # Far above what the steady state's solver leaves, and still linear.
SHORTEST_WAVE = 10.0  # A wavenumber. The scheme damps what is shorter, and blurs the rest by it.
DURATION = 14.0
INTERVAL = 0.05
LEAST_GAMMA = 1e-3  # Runs of that duration cannot tell a slower decay from none.
FIRST_BETA, LARGEST_BETA = 0.5, 200.0
TOLERANCE = 5e-3
SECANT_ERROR = 1e-4  # What a last step as short as the tolerance leaves.
ACCEPTABLE = 1e-2
SAME_WAVE = 0.03
FINER = 1.5
MOST_RUNS = 30
FEWEST_CELLS = 8


def simulated_threshold(case: Case, progress: Progress | None = None) -> Threshold:
    """Find the dimensionless onset on the case's grid. Its own β and initial state do not matter.

    β is raised from below on a grid half as fine, and that answer is refined on the case's grid.
    The change between the two gives the error, by the scheme's order.
    """
    case = _steady(case)
    report = progress or (lambda done, total: None)
    half = halved(case)
    damping = _damping(half)
    coarse = _Search(half, damping, lambda runs: report(min(runs, 15), 40))
    # No cell is unstable much below 4γ, which saves costly runs.
    first = max(FIRST_BETA, 2 * damping) if case.model.has_base_flow else FIRST_BETA
    rough = coarse.run(first, stride=2.0)
    fine = _Search(case, damping, lambda runs: report(40 - 25 / 2**runs, 40), coarse.slope)
    beta = fine.run(rough, stride=1.1 if case.model.has_base_flow else 1.01)
    by_grid = _grid_error(fine, beta, rough)
    report(40, 40)

    wave = fine.nearest(beta)[1]
    error = by_grid + fine.error(beta) + SECANT_ERROR * beta
    return Threshold(
        beta_c=beta,
        frequency=wave.frequency * case.scales.time,
        pair=sorted(wave.dominant[:2]),
        error=error,
        converged=error < ACCEPTABLE * beta,
        gamma=case.model.gamma,
        kind="wave" if wave.frequency > 0 else "flow",
    )


def disagreement(case: Case, simulated: Threshold, linear: Threshold) -> str | None:
    """Warn, with the likely cause, if the two onsets lie far further apart than their errors."""
    change = simulated.beta_c / (linear.beta_c or math.nan) - 1
    errors = (simulated.error + linear.error) / simulated.beta_c
    if not abs(change) > max(3 * errors, TOLERANCE):
        return None
    cause = f"the grid. {finer_grid(case)}"
    if abs(simulated.frequency - linear.frequency) > SAME_WAVE * linear.frequency and change > 0:
        cause = "that theory's wave is too short for the runs to seed or to resolve. Trust theory."
    return (
        f"The runs put the onset {percent(abs(change), 1)} {'above' if change > 0 else 'below'} "
        f"linear theory's, which is far more than their error. The likely cause is {cause}"
    )


def _grid_error(search: "_Search", beta: float, rough: float) -> float:
    """Estimate the grid's error from half the grid cells, or from more if half blur the anodes."""
    case = search.case
    by_half = abs(beta - rough) / (2**case.model.grid_order - 1)
    if not blurs_edges(halved(case)):
        return by_half
    finer = {"grid.nx": round(FINER * case.grid.nx), "grid.ny": round(FINER * case.grid.ny)}
    rate = _wave_at(case.with_values(finer), beta).growth_rate * case.scales.time
    # Below −γ/2 the parabola turns back, and a straight line is the safer guess.
    shift = abs(rate) * (max(rate, 0) + search.gamma) / abs(2 * beta * search.slope)
    # Four cells to an edge do not yet converge at the full order, so allow for the first.
    return max(shift / (1 - 1 / FINER), by_half)


def _steady(case: Case) -> Case:
    """Return the same cell with a steady current, a faint start and no output to speak of."""
    model, scales = case.model, case.scales
    if min(case.grid.nx, case.grid.ny) < FEWEST_CELLS:
        raise InputError(
            f"{case.source.name}: runs need grid.nx and grid.ny of {FEWEST_CELLS} or more to find "
            "an onset. Raise them, or use --method linear."
        )
    if scales.field == 0:
        remedy = " Only --method linear looks at the flow's own stability." * model.has_base_flow
        raise InputError(f"Bz is zero everywhere, so no β makes a wave grow.{remedy}")
    # Long cells have slow waves, and each run must last several of their periods.
    interval = INTERVAL * scales.time
    end = interval * math.ceil(DURATION * max(1, model.length / 2, model.width / 2) / INTERVAL)
    changes: dict[str, Any] = {
        "current": None,
        "grid": {"nx": case.grid.nx, "ny": case.grid.ny},
        "initial": {"modes": list(_long_waves(case))},
        "time": {"end": end},
        "output": {"frame_interval": end, "series_interval": interval},
    }
    if model.is_box:
        changes["anodes"] = None
    elif model.anodes.switch_times:
        changes["anodes.changes"] = list(_changes_at_start(case))
    if case.cell and not case.cell.current:
        changes["cell.current"] = 1e5
    return case.with_values(changes)


def _changes_at_start(case: Case) -> Iterator[dict[str, Any]]:
    """Yield the anodes held as they are at first, which is how linear theory takes them."""
    for change in held_at(case.model, 0.0).anodes.changes:
        place = {"row": change.row + 1, "column": change.column + 1}
        state = {"offset": change.offset * case.scales.depth, "conductance": change.conductance}
        yield place | ({"removed": True} if change.removed else state)


def _damping(case: Case) -> float:
    """Return γ; or, if more than friction damps a wave, twice its slowest decay at β = 0."""
    model, gamma = case.model, case.model.gamma
    if any(term.damps for term in model.terms):
        gamma = -2 * _wave_at(case, 0.0).growth_rate * case.scales.time
    elif len(model.layers) > 2:
        gamma = min(model.per_layer(Friction)) or gamma
    if gamma < LEAST_GAMMA:
        key = "metal.friction and bath.friction" if case.is_physical else "dimensionless.gamma"
        raise InputError(
            f"{case.source.name}: runs cannot find an onset with γ = {number(max(gamma, 0), 2)}. "
            f"Raise {key} until γ is {as_given(LEAST_GAMMA)} or more, or use --method linear."
        )
    return gamma


def _long_waves(case: Case) -> Iterator[dict[str, Any]]:
    """Yield every long cosine mode, in unrelated amounts, so that the start lacks no wave."""
    model = case.model
    limit = max(SHORTEST_WAVE, 1.5 * math.pi / min(model.length, model.width))
    height = (ON_HEAVE if model.has_base_flow else AMPLITUDE) * case.scales.depth * model.thinnest
    for m, n in itertools.product(range(case.grid.nx // 4), range(case.grid.ny // 4)):
        wavenumber = math.pi * math.hypot(m / model.length, n / model.width)
        if 0 < wavenumber < limit:
            yield {"m": m, "n": n, "amplitude": height * (2 + math.sin(m + 3 * n)) / wavenumber}
            if len(model.layers) > 2:
                top = height * 2 * math.cos(2 * m + n) / wavenumber
                yield {"m": m, "n": n, "amplitude": top, "interface": "top"}


def _wave_at(case: Case, beta: float) -> Growth:
    with collected_warnings(), trial_run(_at_beta(case, beta)) as run:
        if case.model.has_base_flow and "eta_steady" not in run.fixed_fields:
            raise SolverError(
                f"At β = {number(beta)} the runs find no steady state on {case.grid.nx} × "
                f"{case.grid.ny} grid cells, and so no onset. Try a finer grid, or more friction."
            )
        wave = measure_growth(run)
    if wave.fit is None:
        raise SolverError(f"The run at β = {number(beta)} shows no wave. {wave.warnings[0]}")
    return wave


def _at_beta(case: Case, beta: float) -> Case:
    if case.cell:
        return at_current(case, case.model.factor_for(beta))
    return case.with_values({"dimensionless.beta": beta})


@dataclass
class _Search:
    """This secant search falls back on bisection, since growth is flat until two modes merge."""

    case: Case
    gamma: float
    report: Callable[[int], None]
    slope: float = math.nan
    """The slope is that of σ(σ + γ) against β², which is nearly straight where σ is not."""
    waves: dict[float, Growth] = field(default_factory=dict)

    def run(self, beta: float, stride: float) -> float:
        while len(self.waves) < MOST_RUNS:
            self.waves[beta] = _wave_at(self.case, beta)
            self.report(len(self.waves))
            stable, unstable = self._bracket()
            beta = self._secant()
            if stable < beta < unstable and abs(self.nearest(beta)[0] / beta - 1) < TOLERANCE:
                return beta
            if unstable < (1 + TOLERANCE / 5) * stable:
                return beta if stable < beta < unstable else (stable + unstable) / 2
            low = stable or unstable / stride
            high = unstable if math.isfinite(unstable) else stable * stride
            if not low < beta < high:
                beta = low if not stable else high if high < unstable else (low + high) / 2
                stride = min(stride**2, 2.0)
            if beta > LARGEST_BETA:
                raise SolverError(
                    f"No run grew, up to β = {number(stable, 3)}. Lower the friction."
                )
        raise SolverError(f"{MOST_RUNS} runs did not settle the onset. Try a finer grid.")

    def nearest(self, beta: float) -> tuple[float, Growth]:
        """Return the run closest to β, of those that show the critical mode."""
        return min((self._merged() or self.waves).items(), key=lambda run: abs(run[0] - beta))

    def error(self, beta: float) -> float:
        """Return what the uncertainty of the growth rates, or else the bracket, leaves open."""
        stable, unstable = self._bracket()
        spread = self.nearest(beta)[1].uncertainty * self.case.scales.time * self.gamma
        return min(unstable - stable, abs(spread / (2 * beta * self.slope)))

    def _rate(self, wave: Growth) -> float:
        return wave.growth_rate * self.case.scales.time

    def _bracket(self) -> tuple[float, float]:
        """Return the least β that grew, and the one below it."""
        grew = (beta for beta, wave in self.waves.items() if wave.growth_rate > 0)
        unstable = min(grew, default=math.inf)
        return max((beta for beta in self.waves if beta < unstable), default=0.0), unstable

    def _merged(self) -> dict[float, Growth]:
        """Return the runs in which a wave decays clearly more slowly than by friction alone."""
        least = -0.4 * self.gamma
        return {beta: wave for beta, wave in self.waves.items() if self._rate(wave) > least}

    def _secant(self) -> float:
        """Find where the two runs nearest to neutral put the onset, or NaN with no slope yet."""
        gamma = self.gamma
        rates = {beta: self._rate(wave) for beta, wave in self._merged().items()}
        points = [(rate * (rate + gamma), beta**2) for beta, rate in rates.items()]
        if not points:
            return math.nan
        (excess, square), *others = sorted(points, key=lambda point: abs(point[0]))
        if others and others[0][0] != excess:
            self.slope = (others[0][0] - excess) / (others[0][1] - square)
        return math.sqrt(max(square - excess / self.slope, 0))
