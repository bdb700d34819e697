"""Turn a change of the anode–cathode distance (ACD) into voltage and energy."""

from simulator.case import Case

FARADAY, MOLAR_MASS, VALENCE = 96485.33, 26.9815e-3, 3
CURRENT_EFFICIENCY = 0.94
ALUMINIUM = 2200.0, 2450.0
"""A metal with a density between these, in kg/m³, is taken to be aluminium."""


def voltage_saved(case: Case, depth: float) -> float | None:
    """Return the fall in the bath's ohmic drop at this ACD, if the case gives its conductivity."""
    scales, electrodes = case.scales, case.model.electrodes
    if scales.unit("voltage") != "V":
        return None
    x, y, weights = case.model.outline.quadrature(192)
    conducting = float(weights @ electrodes.spread(electrodes.conductances(), x, y))
    return abs(scales.voltage) * (1 - depth / scales.depth) / conducting


def energy_saved(case: Case, voltage: float) -> float | None:
    """Return what a voltage is worth in kWh per tonne, if the cell makes aluminium."""
    if case.top_metal or not (case.metal and ALUMINIUM[0] <= case.metal.density <= ALUMINIUM[1]):
        return None
    return voltage * VALENCE * FARADAY / (MOLAR_MASS * CURRENT_EFFICIENCY) / 3600
