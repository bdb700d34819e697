"""Start a run from one linear mode, with its flow, so that it has no transient."""

import numpy as np

from simulator.case import Case
from simulator.cell.model import Model
from simulator.cell.terms.friction import Friction
from simulator.run.initial_state import grid_of, initial_interface
from simulator.support.arrays import Array, ComplexArray
from simulator.support.errors import InputError
from simulator.support.sampling import filled
from validation.linear import Mode, find_modes
from validation.linear.cases import naming

NUDGE = 1e-5  # The half-width of the differences that give the mode's slopes.


def eigenmode_state(case: Case) -> dict[str, Array]:
    """Build the state that `initial.eigenmode` asks for, plus the other parts of [initial]."""
    wanted = case.initial.eigenmode
    assert wanted is not None
    if case.initial.run:
        raise InputError(
            f"{case.source.name}: initial.eigenmode and initial.run each set the flow. Keep one."
        )
    with naming(case):
        modes = find_modes(case.model, count=wanted.rank)
    if len(modes) < wanted.rank:
        raise InputError(
            f"{case.source.name}: initial.eigenmode.rank is {wanted.rank}, but only {len(modes)} "
            "modes could be resolved. Lower it."
        )
    state = mode_state(case, modes[wanted.rank - 1], wanted.amplitude)
    for interface, suffix in enumerate(case.model.suffixes):
        state[f"eta{suffix}"] += initial_interface(case, interface) * case.scales.depth
    return state


def mode_state(case: Case, mode: Mode, amplitude: float) -> dict[str, Array]:
    """Return the mode at the moment when its highest crest is `amplitude`, in the case's units."""
    model, scales, grid = case.model, case.scales, grid_of(case)
    fields = mode.fields(grid.x, grid.y)
    if "u_bath" not in fields:
        fields = fields | _flow_in_box(model, mode, grid.x, grid.y)
    heights = [f"eta{suffix}" for suffix in model.suffixes]
    eta = np.nan_to_num([fields[name] for name in heights])
    factor = amplitude / scales.depth / eta.flat[np.abs(eta).argmax()]
    state = {}
    for name in heights:
        interface = (factor * filled(fields[name])).real * scales.depth
        state[name] = interface - grid.mean(interface)
    for name in (f"{part}_{layer}" for layer in model.names for part in "uv"):
        state[name] = (factor * filled(fields[name])).real * scales.speed
    return state


def _flow_in_box(model: Model, mode: Mode, x: Array, y: Array) -> dict[str, ComplexArray]:
    """The bath's volume gives u₋ = iω∇φ, and the metal's momentum less the bath's gives u₊:

    (γ₊ − iω)u₊ − ρ₋(γ₋ − iω)u₋ = G(βb e_z×∇φ − ∇η).
    """
    eta_x, phi_x = np.subtract(mode.shape(x + NUDGE, y), mode.shape(x - NUDGE, y)) / (2 * NUDGE)
    eta_y, phi_y = np.subtract(mode.shape(x, y + NUDGE), mode.shape(x, y - NUDGE)) / (2 * NUDGE)
    drive = model.beta * model.field_at(x, y[:, None])
    rate = -1j * mode.omega
    metal, bath = np.multiply([1, model.density_ratio], np.add(model.per_layer(Friction), rate))
    flow = {}
    for part, slope, force in (
        ("u", phi_x, -drive * phi_y - eta_x),
        ("v", phi_y, drive * phi_x - eta_y),
    ):
        flow[f"{part}_bath"] = -rate * slope
        flow[f"{part}_metal"] = (model.gravity * force - bath * rate * slope) / metal
    return flow
