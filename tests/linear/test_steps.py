"""These tests check the linear theory of pots with sharp edges, and with anodes out."""

import math
from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import brentq
from support.uneven import flat_cell, small_pot

from simulator.case import build_case
from simulator.cell.terms.horizontal_field import HorizontalField
from validation.checks import random_pots
from validation.linear import elements
from validation.linear.elements import critical_current, jumps, mesh
from validation.linear.elements.hierarchy import MeshHierarchy
from validation.linear.elements.readings import Reading
from validation.linear.elements.spectrum import spectrum
from validation.linear.elements.splines import STEP
from validation.linear.results import WarmStart, angular_frequency

SHARP = {"anodes.edge": 0, "bath.level": 0.15}


def test_a_wave_along_sharp_channels_meets_its_dispersion_relation():
    """Across each step, each layer's head and normal discharge are continuous."""
    inviscid = {"metal.eddy_viscosity": 0, "bath.eddy_viscosity": 0}
    model = flat_cell(SHARP | inviscid | {"anodes.side_channel": 0.5}).with_current(0)
    channel, k = model.anodes.side_channel, math.pi / model.length
    metal, baths = model.metal.depth, np.array([1, model.anodes.level]) / model.bath.density
    squares = model.gravity / (1 / metal + 1 / baths)

    def mismatch(eigenvalue):
        """Under the anodes and in the channel, the heads are a wave's plus a harmonic function."""
        parts = []
        for bath, square, y in zip(
            baths, squares, (model.width / 2 - channel, -channel), strict=True
        ):
            across = np.sqrt(eigenvalue / square - k**2 + 0j)
            for heads, q in (([bath, -metal], across), ([1, 1], 1j * k)):
                slopes = -q * np.sin(q * y) * np.multiply([metal, bath], heads)
                parts.append([*np.cos(q * y) * np.array(heads), *slopes])
        return np.linalg.det(parts).real

    exact = angular_frequency(brentq(mismatch, *squares * k**2), model.gamma)
    rates = spectrum(MeshHierarchy(model).state(0), 3).rates
    # The error of quadratic splines goes as (kΔx)⁶, and the steps' width adds one of about STEP.
    assert np.abs(1j * rates - exact).min() < 10 * STEP


def test_the_mixed_form_meets_the_other_on_a_chamfer(monkeypatch):
    plain = MeshHierarchy(small_pot()).state(1)
    monkeypatch.setattr(mesh, "BESIDE_STEP", 1.01 * small_pot().edge)
    mixed = MeshHierarchy(small_pot()).state(2)
    assert mixed.problem.space.is_mixed and not plain.problem.space.is_mixed
    assert spectrum(mixed).rates == pytest.approx(spectrum(plain).rates, rel=1e-4)


def test_a_step_keeps_the_discharge_through_it_and_the_velocity_along_it():
    model = small_pot(SHARP)
    x, y = (
        np.linspace(0.1, 0.9, 9) * model.length,
        model.anodes.side_channel + np.array([-1, 1]) * STEP,
    )
    sides = Reading(MeshHierarchy(model).state(1), x, y).of_state()
    depth = sides["lid"] - sides["eta"]
    assert np.all(depth[0] > 2.5 * depth[1])
    # The discharge is continuous by construction, and the velocity only as the mesh is refined.
    for values, share in ((depth * sides["v_bath"], 1e-3), (sides["u_bath"], 0.05)):
        assert np.abs(values[0] - values[1]).max() < share * np.abs(values).max()


def test_an_anode_that_is_out_has_no_current_and_no_acd():
    out = {"anodes.columns": 4, "anodes.changes": [{"row": 1, "column": 1, "removed": True}]}
    model = small_pot(SHARP | out).with_current(0)
    steady = elements.steady_state(model, cells=(8, 5))
    assert steady.anode_current[0] == pytest.approx([0, 1 / 3, 1 / 3, 1 / 3])
    assert steady.anode_distance[0] == pytest.approx([np.nan, 1, 1, 1], nan_ok=True)
    assert steady.fields["lid"][2] == pytest.approx([3, 3, 1, 1, 1, 1, 1, 1])


def test_measured_rod_currents_enter_the_metal_where_their_anodes_are():
    rods = {"anodes.columns": 3, "anodes.currents": [[16e3, 20e3, 24e3]]}
    model = flat_cell(rods | {"field.bz": 0})
    state = MeshHierarchy(model).state(0)
    along = Reading(state, np.array([1, 2]) * model.length / 3, np.array([0.3])).of_state()
    assert along["current_x"] * model.width == pytest.approx(np.full((1, 2), -4 / 60), rel=0.05)


def test_a_subcritical_flow_feels_nothing_of_the_jumps_terms(monkeypatch):
    state = MeshHierarchy(small_pot(SHARP)).state(0)
    calm, fast = (state.problem.residual(k * state.x) for k in (1, 2.5))
    monkeypatch.setattr(jumps, "NEAR_CRITICAL", math.inf)
    assert np.array_equal(state.problem.residual(state.x), calm)
    assert not np.array_equal(state.problem.residual(2.5 * state.x), fast)


@pytest.fixture(scope="module")
def found():
    return elements.find_threshold(small_pot(SHARP), 0.05)


def test_the_adjoint_map_meets_finite_differences_across_steps(found):
    model = small_pot(SHARP)
    x, y = (
        (np.arange(n) + 0.5) / n * side for n, side in ((320, model.length), (200, model.width))
    )
    less, more = (
        found.onset.follow(
            replace(model, field=lambda x, y, k=k: model.field(x, y) + k * (x + y**2))
        )
        for k in (-1e-3, 1e-3)
    )
    along, across = model.outline.centred(x, y[:, None])
    change = np.mean(found.onset.field_gradient(x, y) * (along + across**2))
    assert change == pytest.approx(math.log(more / less) / 2e-3, rel=3e-3)


def test_following_a_wider_channel_moves_the_steps(found):
    wider = small_pot(SHARP | {"anodes.side_channel": 0.505})
    direct = elements.find_threshold(wider, 0.05, warm=WarmStart(onset=found.factor))
    moved = found.onset.follow(wider) - found.factor
    assert moved == pytest.approx(direct.factor - found.factor, rel=0.05)


def test_a_threshold_in_far_supercritical_flow_asks_for_runs(found, monkeypatch):
    monkeypatch.setattr(critical_current, "FAR_SUPERCRITICAL", 1e-3)
    rough = elements.find_threshold(small_pot(SHARP), warm=WarmStart(onset=found.factor))
    assert (
        "use runs" in rough.warning and not rough.converged and rough.error >= 0.19 * rough.beta_c
    )


@pytest.mark.parametrize("seed", range(3))
def test_a_random_pot_is_a_sound_case_with_sharp_edges(seed):
    case = build_case(random_pots.tables(seed))
    assert mesh.Mesh(case.model, 0).is_mixed and case.model.term(HorizontalField)
    assert not [each for each in case.warnings() if "Ampère" in each]
