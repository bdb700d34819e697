"""An initial state that is one linear mode, with its flow, so that a run has no transient."""

import numpy as np

from simulator.case import Case
from simulator.run.initial_state import initial_interface
from simulator.support.arrays import Array
from simulator.support.errors import InputError
from validation.linear import Mode, find_modes

NUDGE = 1e-5  # The half-width of the differences that give the mode's slopes.


def eigenmode_state(case: Case) -> dict[str, Array]:
    """The state that `initial.eigenmode` asks for, plus the other parts of [initial]."""
    wanted = case.initial.eigenmode
    assert wanted is not None
    if case.initial.run:
        raise InputError(
            f"{case.source.name}: initial.eigenmode and initial.run each set the flow. Keep one."
        )
    modes = find_modes(case.model, count=wanted.rank)
    if len(modes) < wanted.rank:
        raise InputError(
            f"{case.source.name}: initial.eigenmode.rank is {wanted.rank}, but only {len(modes)} "
            "modes could be resolved. Lower it."
        )
    state = mode_state(case, modes[wanted.rank - 1], wanted.amplitude)
    state["eta"] += initial_interface(case) * case.scales.depth
    return state


def mode_state(case: Case, mode: Mode, amplitude: float) -> dict[str, Array]:
    """The mode at the moment when its highest crest is `amplitude`, in the case's units.

    Only the metal is set moving, by u₊ = G(βb e_z×∇φ − ∇η)/(γ − iω). The solver's projection onto
    the rigid lid then adds the part that the pressure drives, in both layers.
    """
    model, scales = case.model, case.scales
    x = (np.arange(case.grid.nx) + 0.5) / case.grid.nx * model.length
    y = (np.arange(case.grid.ny) + 0.5) / case.grid.ny * model.width
    eta = mode.shape(x, y)[0]
    eta_x, phi_x = np.subtract(mode.shape(x + NUDGE, y), mode.shape(x - NUDGE, y)) / (2 * NUDGE)
    eta_y, phi_y = np.subtract(mode.shape(x, y + NUDGE), mode.shape(x, y - NUDGE)) / (2 * NUDGE)
    drive = model.beta * model.field_at(x, y[:, None])

    factor = amplitude / scales.depth / eta.flat[np.abs(eta).argmax()]
    omega = complex(mode.frequency, mode.growth_rate)
    response = factor * model.gravity / (model.gamma - 1j * omega) * scales.speed
    interface = (factor * eta).real * scales.depth
    return {
        "eta": interface - interface.mean(),
        "u_metal": (response * (-drive * phi_y - eta_x)).real,
        "v_metal": (response * (drive * phi_x - eta_y)).real,
    }
