"""These tests check the steady states, modes and thresholds of cells with a base flow."""

import math
import warnings
from dataclasses import replace

import numpy as np
import pytest
from support.uneven import flat_cell, small_pot

from simulator.case import build_case
from simulator.cell.model import box
from simulator.cell.outline import Outline
from simulator.cell.terms.eddy_viscosity import EddyViscosity
from simulator.cell.terms.friction import Friction
from simulator.cell.terms.horizontal_field import HorizontalField
from simulator.support.errors import InputError, MetalpadWarning, SolverError
from validation import linear
from validation.checks.reference import DISC, UNEVEN
from validation.linear import elements
from validation.linear.elements import critical_current
from validation.linear.elements.hierarchy import MeshHierarchy
from validation.linear.elements.readings import Reading
from validation.linear.results import WarmStart

SLOPE = {"anodes.height_map": lambda x, y: 0.005 * x, "anodes.burn_in": False}


def leader(model):
    return elements.find_modes(model, count=1, points=8)[0]


def centres(model, nx, ny):
    return ((np.arange(n) + 0.5) / n * side for n, side in ((nx, model.length), (ny, model.width)))


def test_without_current_a_cell_stays_still_over_any_floor_and_lid():
    bumps = {"cathode.height_map": lambda x, y: 0.05 * np.sin(2 * x) * y / 2.5}
    steady = elements.steady_state(small_pot(bumps).with_current(0), cells=(20, 10))
    assert np.ptp(steady.fields["floor"]) > 1 and np.ptp(steady.fields["lid"]) > 0.5
    assert max(abs(value) for name, value in steady.figures.items() if name != "voltage") < 1e-15
    assert steady.anode_current[0] == pytest.approx([0.41, 0.59], abs=0.02)


def test_a_uniform_bx_lifts_nothing_when_floor_and_cathode_current_vary_in_y_alone():
    """Each term of the given field's force is far from 0 here, and they must cancel."""
    maps = {
        "cathode.height_map": lambda x, y: 0.05 * np.cos(1.5 * y),
        "cathode.current_map": lambda x, y: 1 + 0.5 * y,
    }
    model = flat_cell(maps | {"field.bz": 0, "field.bx": 10e-3})
    model = model.with_terms(replace(model.term(HorizontalField), permeability=0.0))
    tilt = model.term(HorizontalField).at(model.outline, 0, 0)[0] * model.width / model.gravity
    state = MeshHierarchy(model).state(1)
    fields = state.problem.fields(state.x)
    assert tilt > 0.1
    assert np.abs([fields.eta.height, *fields.metal.vector]).max() < 1e-3 * tilt


def test_the_cell_with_maps_meets_its_reference():
    case = build_case(UNEVEN["case"])
    steady, scales = elements.steady_state(case.model, cells=(90, 30)), case.scales
    assert steady.figures["eta_rms"] * scales.depth == pytest.approx(UNEVEN["eta_rms"], rel=2e-4)
    assert steady.figures["voltage"] * scales.voltage == pytest.approx(UNEVEN["voltage"], rel=1e-5)
    speed = np.hypot(steady.fields["u_metal"], steady.fields["v_metal"]) * scales.speed
    assert np.sqrt(np.mean(speed**2)) == pytest.approx(UNEVEN["metal_speed_rms"], rel=2e-3)
    expected = complex(UNEVEN["frequency"], UNEVEN["growth_rate"])
    assert leader(case.model).omega / scales.time == pytest.approx(expected, abs=1e-5)


def test_the_flat_limit_meets_the_chebyshev_solver():
    friction = Friction((0.3, 0.3))
    model = box(0.6, 8, terms=[friction], field=lambda x, y: 0.7 + x + y / 3)
    x, y = centres(model, 9, 7)
    found, exact = leader(model), linear.find_modes(model, count=1)[0]
    assert abs(found.omega - exact.omega) < found.error < 1e-3
    assert (found.kind, found.dominant[0]) == ("wave", exact.dominant[0])
    assert np.array(found.shape(x, y)) == pytest.approx(np.array(exact.shape(x, y)), abs=0.02)


def test_the_disc_meets_its_closed_form():
    known = DISC["modes"][1]
    friction = Friction((known["gamma"],) * 2)
    model = replace(box(1, known["beta"], terms=[friction]), outline=Outline(1, 1))
    assert leader(model).omega == pytest.approx(
        complex(known["frequency"], known["growth_rate"]), abs=1e-6
    )


def test_straight_leads_meet_the_ritz_method():
    model = flat_cell({"physics.own_field": True, "anodes.resistance": 4e-5})
    found, exact = leader(model), linear.find_modes(model, count=1)[0]
    assert abs(found.omega - exact.omega) < found.error + exact.error < 1e-3
    assert abs(exact.omega - leader(flat_cell({"anodes.resistance": 4e-5})).omega) > 0.01


def test_eddy_viscosity_damps_at_half_nu_k_squared_and_resistance_weakens_the_drive():
    model = flat_cell({"anodes.resistance": 4e-5})
    rate = (model.gamma + model.per_layer(EddyViscosity)[0] * (math.pi / model.length) ** 2) / 2
    assert leader(model.with_current(0)).growth_rate == pytest.approx(-rate, rel=1e-6)
    weakened = flat_cell().with_current(1 / (1 + model.anodes.resistance))
    assert leader(model).omega == pytest.approx(leader(weakened).omega, abs=1e-6)


def test_a_mirrored_cell_has_the_mirrored_state():
    """B is an axial vector: in a mirror across x, Bx keeps its sign and the others lose theirs."""
    mirror = {"field.bz": -2e-3, "anodes.changes": [{"row": 1, "column": 2, "conductance": 0.7}]}
    one, other = (MeshHierarchy(small_pot(each)).state(0) for each in ({}, mirror))
    eta, image = (state.problem.fields(state.x).eta.height for state in (one, other))
    assert np.ptp(eta) > 0.05 and eta == pytest.approx(image[::-1], abs=1e-7)


@pytest.mark.parametrize(("radius", "limit"), [(0.002, 0), (1.2499, 1.25)])
def test_a_sliver_of_an_arc_or_of_a_side_changes_little(radius, limit):
    states = [
        MeshHierarchy(flat_cell(SLOPE | {"cell.corner_radius": r})).state(0)
        for r in (radius, limit)
    ]
    near, exact = (
        each.problem.integral(each.problem.fields(each.x).eta.height ** 2) for each in states
    )
    assert near == pytest.approx(exact, rel=1e-3)


@pytest.fixture(scope="module")
def found():
    return elements.find_threshold(small_pot(), 0.05)


def test_the_threshold_is_where_the_leading_mode_turns(found):
    warm = WarmStart()
    below, above = (
        elements.leading_growth(
            small_pot().with_current(k * found.factor), tolerance=0.1, warm=warm
        )
        for k in (0.99, 1.01)
    )
    assert below < 0 < above and found.converged and found.kind == "wave"


def test_a_modes_velocities_carry_its_interface(found):
    model, mode = small_pot().with_current(found.factor), found.onset.mode()
    x, y = centres(model, 160, 100)
    steady, wave = Reading(MeshHierarchy(model).state(1), x, y).of_state(), mode.fields(x, y)
    depths = {"metal": steady["eta"] - steady["floor"], "bath": steady["lid"] - steady["eta"]}
    for (name, depth), rise in zip(depths.items(), (wave["eta"], -wave["eta"]), strict=True):
        qx, qy = (depth * wave[key] + rise * steady[key] for key in (f"u_{name}", f"v_{name}"))
        divergence = np.gradient(qx, x, axis=1) + np.gradient(qy, y, axis=0)
        assert (
            np.abs(divergence - 1j * mode.frequency * rise)[1:-1, 1:-1].max()
            < 0.01 * mode.frequency
        )


def test_the_adjoint_map_meets_finite_differences(found):
    model = small_pot()
    x, y = centres(model, 80, 50)

    def bump(along, across):
        return np.exp(-4 * (along - 0.4) ** 2 - 2 * (across + 0.3) ** 2)

    less, more = (
        found.onset.follow(replace(model, field=lambda *at, k=k: model.field(*at) + k * bump(*at)))
        for k in (-0.01, 0.01)
    )
    change = np.mean(found.onset.field_gradient(x, y) * bump(*model.outline.centred(x, y[:, None])))
    assert change == pytest.approx(math.log(more / less) / 0.02, rel=1e-3)


def test_following_a_longer_cell_meets_its_own_threshold(found):
    longer = small_pot({"cell.length": 4.02})
    direct = elements.find_threshold(longer, 0.05, warm=WarmStart(onset=found.factor))
    assert found.onset.follow(longer) - found.factor == pytest.approx(
        direct.factor - found.factor, rel=0.05
    )


def test_a_window_of_growth_between_two_trials_is_found(monkeypatch):
    def trial(meshes, level, log_factor):
        growth = max(0.02 - 8 * (log_factor - 0.3) ** 2, 0.1 * (log_factor - 3))
        return type("Trial", (), {"log_factor": log_factor, "growth": growth, "outcome": ()})

    monkeypatch.setattr(critical_current, "trial", trial)
    meshes = MeshHierarchy(flat_cell())
    trials = [trial(meshes, 0, log_factor) for log_factor in (0.0, 0.4, 0.5)]
    assert critical_current._window(meshes, trials, 1.0).log_factor == pytest.approx(0.25, abs=0.01)


def tilting(by_x, **anodes):
    """The metal carries K = L(1 − X²)/4 along the cell, as long as j stays even."""
    settings = {"cathode.current_map": lambda x, y: x / 4 + 1e-9, "anodes": anodes}
    return flat_cell(settings | {"field.bz": 0, "field.by_x": by_x})


def hydrostatic_heave(model, along):
    """The layers' forces differ by K dBy/dx/2 + μ₀K(j/2 − dK/dx/4), and that is G dη/dx."""
    field, length = model.term(HorizontalField), model.length
    passed = length**2 * (along - along**3 / 3) / 8
    given = field.at(model.outline, length, 0)[1] / length * passed
    own = passed / 2 - length**2 * ((1 - along**2) ** 2 - 8 / 15) / 128
    return (given + field.permeability * own) / model.gravity


def test_a_heave_with_no_flow_meets_hydrostatics():
    model = tilting(0.02)
    state = MeshHierarchy(model).state(3)  # The heave is a quartic, and the splines are cubics.
    exact = hydrostatic_heave(model, model.outline.centred(state.problem.mapping.x, 0)[0])
    assert exact.max() > 0.3
    assert state.problem.fields(state.x).eta.height == pytest.approx(exact, abs=1e-6)


def test_metal_that_reaches_the_anodes_is_no_steady_state():
    with pytest.raises(SolverError, match=r"No steady state.*heaves up to the lid, at \d+% of"):
        elements.steady_state(tilting(0.3, burn_in=False))


def test_the_threshold_is_where_the_metal_meets_the_anodes_if_no_mode_grows_first():
    """The anodes' resistance keeps j even, and the heave goes as the current's square."""
    model = tilting(0.08, burn_in=False, resistance=0.1)
    exact = math.sqrt(0.98 / hydrostatic_heave(model, np.linspace(-1, 1, 201)).max())
    found = elements.find_threshold(model, 0.02, warm=WarmStart(onset=exact))
    assert (found.kind, found.factor) == ("contact", pytest.approx(exact, rel=0.02))


def test_a_battery_is_refused():
    model = flat_cell({"top_metal": {"depth": 0.1, "density": 900, "friction": 0.03}})
    with pytest.raises(InputError, match="top metal"):
        elements.steady_state(model)


@pytest.mark.parametrize("seed", range(3))
def test_a_random_cell_ends_in_an_answer_or_a_stated_refusal(seed):
    random = np.random.default_rng(seed)
    a, b, c = random.uniform(-1, 1, 3)
    settings = {
        "cell.length": random.uniform(1.5, 8),
        "cell.corner_radius": random.choice([0, 0.7]),
        "cathode.height_map": lambda x, y: 0.03 * np.sin(a * x + b * y),
        "anodes.height_map": lambda x, y: 0.005 * np.cos(c * x + a * y),
        "anodes.burn_in": bool(seed % 2),
        **{f"field.{key}": random.normal(0, 3e-3) for key in ("bz_x", "bz_xy", "bx_y", "by")},
    }
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", MetalpadWarning)
        try:
            mode = leader(flat_cell(settings))
        except SolverError as error:
            assert str(error).startswith("No steady state was found: the")
        else:
            assert mode.error < 0.05 * abs(mode.omega)
