"""`metalpad validate` runs these checks, which docs/validation.md describes."""

from validation.checks import (
    cell_runs,
    cells_at_rest,
    energy,
    exact_waves,
    growth_rates,
    manufactured,
    saturation,
    smooth_wave,
    tall_waves,
    tank,
    thresholds,
    uneven_runs,
    uneven_theory,
)

CHECKS = {
    module.CHECK.name: module.CHECK
    for module in (
        growth_rates,
        thresholds,
        uneven_theory,
        cells_at_rest,
        manufactured,
        energy,
        exact_waves,
        saturation,
        smooth_wave,
        uneven_runs,
        cell_runs,
        tall_waves,
        tank,
    )
}
