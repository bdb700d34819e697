"""Measure a run's growth rate and all that goes with it, in the case's units."""

import math
from dataclasses import dataclass, field, replace

import numpy as np

from simulator.storage import Run
from simulator.support.blas import one_thread
from validation.growth import diagnosis, shape
from validation.growth.record import Record
from validation.growth.saturation import Saturation, find_saturation
from validation.growth.window import Fit, fit_linear_window


@dataclass(frozen=True)
class Growth:
    """A growth describes a run's fastest-growing wave. With no fit, its numbers are NaN."""

    record: Record = field(repr=False)
    fit: Fit | None = field(repr=False)
    warnings: list[str]
    """Each warning says what limits the fit, and gives the remedy."""
    growth_rate: float = math.nan
    frequency: float = math.nan
    uncertainty: float = math.nan
    """The fit's uncertainty holds for rate and frequency, and leaves out the grid's error."""
    window: tuple[float, float] = (math.nan, math.nan)
    dominant: list[tuple[int, int]] = field(default_factory=list)
    rotation: str = "none"
    saturation: Saturation | None = None
    orders: tuple[int, int] | None = None
    top_ratio: complex | None = None


def measure_growth(run: Run) -> Growth:
    record, scales, outline = Record.of(run), run.case.scales, run.case.model.outline
    with one_thread():
        fit = fit_linear_window(record.time, record.signals, record.height, record.on_heave)
    if fit is None:
        return Growth(record, None, [diagnosis.why_no_fit(run, record)])
    return Growth(
        record=record,
        fit=fit,
        warnings=list(diagnosis.fit_warnings(run, record, fit)),
        growth_rate=fit.omega.imag / scales.time,
        frequency=fit.omega.real / scales.time,
        uncertainty=fit.uncertainty / scales.time,
        window=(fit.window[0] * scales.time, fit.window[1] * scales.time),
        dominant=shape.dominant(record, fit.shape),
        rotation=shape.rotation(record, fit.shape, outline),
        saturation=_saturation(run, record, fit),
        orders=shape.disc_orders(record, fit.shape, outline),
        top_ratio=shape.top_ratio(record, fit.shape),
    )


def _saturation(run: Run, record: Record, fit: Fit) -> Saturation | None:
    if run.status in ("short_circuit", "cathode_exposed", "failed") or run.case.model.beta == 0:
        return None
    found = find_saturation(record, None if diagnosis.is_nonlinear(fit) else fit.omega.imag)
    if found is None:
        return None
    scales = run.case.scales
    found = replace(
        found, amplitude=found.amplitude * scales.depth, period=found.period * scales.time
    )
    if run.case.model.outline.is_rectangle:
        return found
    # The bounding rectangle's cosines are no modes of a round cell.
    time = run.series["time"]
    wall = run.series["wall_eta_top" if found.interface == "top" else "wall_eta"]
    swing = np.ptp(wall[time >= time[-1] - 2 * found.period], axis=0).max() / 2
    return replace(found, amplitude=float(swing), at_wall=True)
