"""Compare a finished measurement with linear theory. Nothing flows back into the estimate."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

from simulator.analysis.resolution import CELLS_TO_A_WAVE, finer_grid
from simulator.case import Case
from simulator.support.formatting import fixed, rate_units, with_unit
from validation.growth import diagnosis
from validation.growth.measure import Growth
from validation.growth.window import FINEST, Fit
from validation.linear import Mode, find_modes
from validation.linear.cases import held_at
from validation.linear.names import mode_name

DISAGREE = "The run and linear theory disagree on stability"
BY_GRID = "The likely cause is the grid"
MODES_COMPARED = 12
SAME_WAVE = 0.02  # Of |ω|: room for the error of a coarse grid.
FAR = 3.0  # Uncertainties.
NOTABLE_RATE = 0.05  # Of the growth rate, or near the threshold of a hundredth of the frequency.
NOTABLE_FREQUENCY = 0.01


@dataclass(frozen=True)
class LinearWave:
    """A linear wave is a mode of theory in the case's units, with what was measured minus it."""

    growth_rate: float
    frequency: float
    dominant: list[tuple[int, int]]
    growth_rate_difference: float
    frequency_difference: float
    error: float
    """Theory's own error holds for both the growth rate and the frequency."""
    name: str


def theory_for(growth: Growth, case: Case) -> list[Mode]:
    """Find the fastest modes of the cell as it was during the fit."""
    time = sum(growth.fit.window) / 2 if growth.fit else 0.0
    return find_modes(held_at(case.model, time), count=MODES_COMPARED)


def held_current(case: Case) -> str | None:
    """Return the case's note on what theory holds fixed, less the anodes, which are followed."""
    if case.model.anodes.switch_times:
        case = case.with_values({"anodes.changes": []})
    return case.current_note


def compare_with_theory(
    growth: Growth, case: Case, modes: list[Mode]
) -> tuple[LinearWave, list[str]]:
    """Return the mode that the run shows, or else the fastest one, and warnings of disagreement."""
    fit, per_time = growth.fit, 1 / case.scales.time
    assert fit is not None

    alike = [mode for mode in modes if abs(mode.omega - fit.omega) < SAME_WAVE * abs(fit.omega)]
    # In a square cell with no field, (1,0) and (0,1) differ in their shape alone.
    same_shape = [mode for mode in alike if growth.dominant[0] in mode.dominant]
    mode = min(same_shape or alike or modes[:1], key=lambda mode: abs(mode.omega - fit.omega))
    note = held_current(case)
    warnings = [note] if note else []
    if not alike and not growth.warnings:
        warnings.append(
            f"None of the {len(modes)} fastest linear modes is like the wave in this run, so the "
            "fastest is shown. Try a finer grid, or start from initial.noise."
        )
    if not note:
        warnings += _disagreements(growth, fit, case, mode if alike else None, modes[0])
    growth_rate, frequency = mode.growth_rate * per_time, mode.frequency * per_time
    differences = growth.growth_rate - growth_rate, growth.frequency - frequency
    linear = LinearWave(
        growth_rate,
        frequency,
        list(mode.dominant),
        *differences,
        error=mode.error * per_time,
        name=mode_name(mode),
    )
    return linear, warnings


def _disagreements(
    growth: Growth, fit: Fit, case: Case, mode: Mode | None, fastest: Mode
) -> Iterator[str]:
    rate, size = fit.omega.imag, abs(fit.omega)
    is_slower = not mode or fastest.growth_rate - mode.growth_rate > (
        2 * fit.uncertainty + FINEST * size
    )
    same = None if is_slower else mode
    cause = _why_off(fit, case, same) if same else _why_missed(fit, case, fastest)
    ours, theirs = (_wave(case, omega) for omega in (fit.omega, fastest.omega))
    is_clear = abs(fastest.growth_rate) > FINEST * size + fastest.error
    is_far = abs(rate - fastest.growth_rate) > fit.uncertainty + fastest.error
    if is_clear and is_far and rate * fastest.growth_rate < 0:
        wave, cell = ("grows", "stable") if rate > 0 else ("decays", "unstable")
        yield (
            f"{DISAGREE}: the run's wave {wave}, and theory calls the cell {cell}. "
            f"The run has {ours}, and theory has {theirs}. {cause}"
        )
    elif mode and is_slower and not growth.warnings:
        yield (
            f"The wave in this run is not the fastest of linear theory, which has {theirs}. {cause}"
        )
    elif mode and _differs(fit, mode):
        yield (
            f"The run and linear theory differ by far more than the uncertainty: the run has "
            f"{ours}, and theory has {_wave(case, mode.omega)}. {_why_off(fit, case, mode)}"
        )


def _differs(fit: Fit, mode: Mode) -> bool:
    change = fit.omega - mode.omega
    notable = NOTABLE_RATE * max(abs(mode.growth_rate), NOTABLE_FREQUENCY * mode.frequency)
    far = FAR * (fit.uncertainty + mode.error)
    return abs(change.imag) > max(far, notable) or abs(change.real) > max(
        far, NOTABLE_FREQUENCY * mode.frequency
    )


def _why_off(fit: Fit, case: Case, mode: Mode) -> str:
    """Say why one wave has two rates. Its height h changes ω by about h², the grid by (kΔ)²/24."""
    by_grid = (2 * math.pi / _cells_to(mode, case)) ** 2 / 24
    if fit.height**2 > by_grid:
        return f"The likely cause is the wave's height. {diagnosis.start_lower(case)}"
    return f"{BY_GRID}. {finer_grid(case)}"


def _why_missed(fit: Fit, case: Case, fastest: Mode) -> str:
    """Say why a run shows another wave than the fastest."""
    cells = _cells_to(fastest, case)
    if cells < CELLS_TO_A_WAVE / 2:
        return (
            f"{BY_GRID}, which has {fixed(cells)} grid cells to the length of theory's "
            f"wave. {finer_grid(case, CELLS_TO_A_WAVE / cells)}"
        )
    if fit.height > diagnosis.NEVER_STEEP:
        return f"The likely cause is that taller waves hide it. {diagnosis.start_lower(case)}"
    return (
        "The likely cause is that the start holds little of it. To see that one, start from "
        "initial.eigenmode, or from initial.noise and run for longer; or else refine the grid."
    )


def _cells_to(mode: Mode, case: Case) -> float:
    """Count the grid cells to a mode's wavelength. At unit wave speed, k equals ω."""
    step = max(case.model.length / case.grid.nx, case.model.width / case.grid.ny)
    return 2 * math.pi / (max(mode.frequency, 1.0) * step)


def _wave(case: Case, omega: complex) -> str:
    omega /= case.scales.time
    units = rate_units(case.scales.unit("time"))
    rate, turn = with_unit(omega.imag, units[0], 3), with_unit(omega.real, units[1])
    return f"growth rate {rate} at frequency {turn}"
