"""The checks of `metalpad validate`; see docs/validation.md."""

from validation.checks import (
    energy,
    exact_waves,
    growth_rates,
    manufactured,
    saturation,
    smooth_wave,
    thresholds,
    uneven_theory,
)

CHECKS = {
    module.CHECK.name: module.CHECK
    for module in (
        growth_rates,
        thresholds,
        uneven_theory,
        manufactured,
        energy,
        exact_waves,
        saturation,
        smooth_wave,
    )
}
