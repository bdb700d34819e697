"""The Ritz method is compared with outside values, closed forms and the other solvers."""

import math
from dataclasses import replace

import numpy as np
import pytest
from scipy.special import jnp_zeros

from simulator.case import parse_case
from simulator.cell.electrodes import Anodes
from simulator.cell.layers import Layer
from simulator.cell.model import Model
from simulator.cell.outline import Outline
from simulator.cell.terms.dispersion import Dispersion
from simulator.cell.terms.eddy_viscosity import EddyViscosity
from simulator.cell.terms.friction import Friction
from simulator.cell.terms.induction import Induction
from simulator.cell.terms.stokes_layers import StokesLayers
from simulator.cell.terms.straight_leads import StraightLeads
from simulator.support.errors import InputError, MetalpadWarning
from validation.checks import cells_at_rest, reference
from validation.linear import elements, find_modes, find_threshold, ritz
from validation.linear.box.curves import uniform_cell
from validation.linear.disc import disc_mode
from validation.linear.ritz import integrals, resolution
from validation.linear.theory import critical_factor

G = 9.80665


def tank(length, **tables):
    """Return ω of a tank's first mode, in SI units."""
    cell = {"length": length, "width": 0.3 * length, "current": 0}
    liquids = {"metal": {"depth": 0.1, "density": 1200}, "bath": {"depth": 0.15, "density": 1000}}
    case = parse_case("", {"cell": cell, **liquids}).with_values(tables)
    return find_modes(case.model, count=1)[0].omega / case.scales.time


def random_cell(seed, stokes=True):
    random = np.random.default_rng(seed)
    eddy, viscous, induces, disperses, is_battery, is_even = random.random(6) < 0.4
    densities = np.cumprod([1, *random.uniform(0.4, 0.9, 1 + is_battery)])
    depths, frictions, eddies, viscosities, inductions = np.transpose(
        [
            (
                1.0 if index == 1 else random.uniform(1, 5),
                random.uniform(0.2, 0.8),
                eddy * random.uniform(0, 0.01),
                stokes * viscous * random.uniform(0, 0.003),
                induces * (index != 1) * random.uniform(0, 2),
            )
            for index in range(len(densities))
        ]
    ).tolist()
    a, b, c = random.normal(size=3)
    field = None if is_even else lambda x, y: 1 + a * x + b * y + c * x * y
    outline = Outline(random.uniform(1, 2.5), random.choice([0, random.random(), 1]))
    return Model(outline, tuple(map(Layer, depths, densities)), 1.0, field).with_terms(
        Friction(tuple(frictions)),
        EddyViscosity(tuple(eddies)),
        StokesLayers(tuple(viscosities), 0.03),
        Induction(tuple(inductions)),
        *[Dispersion(0.03)] * int(disperses),
    )


@pytest.mark.parametrize("part", cells_at_rest.jobs(False))
def test_reference_values(part):
    rows = part()
    assert rows
    assert [row for row in rows if not row.passed] == []


def test_without_side_walls_the_viscous_pot_has_the_references_digits(monkeypatch):
    bare = property(lambda family: np.zeros(family.crossed.shape))
    monkeypatch.setattr(integrals.Family, "along_wall", bare)
    known = reference.VISCOUS_POT
    cases = map(cells_at_rest.viscous_pot_case, known["aspect_ratios"])
    found = [find_threshold(case.model).beta_c for case in cases]
    assert found == pytest.approx(known["beta_c"], abs=1e-3)


def test_a_discs_modes_are_named_by_their_orders():
    modes = find_modes(uniform_cell(1, 0, 0.1, rounding=1), count=12)
    orders = [(1, 1), (2, 1), (0, 1), (3, 1), (4, 1), (1, 2), (5, 1)]
    assert [*dict.fromkeys(mode.orders for mode in modes)] == orders
    for mode in find_modes(uniform_cell(1, 3, 0.1, rounding=1), count=4):
        assert abs(mode.omega - disc_mode(3, 0.1, *mode.orders)) < mode.error + 1e-12


@pytest.mark.parametrize("field", [None, lambda x, y: 0.3 + x - 0.5 * x * y])
def test_a_rounding_of_0_is_the_box(field):
    model = replace(uniform_cell(2.125, 12, 0.1), field=field)
    ours, box = (find_modes(model, method=m, count=1)[0].omega for m in ("ritz", "chebyshev"))
    assert ours == pytest.approx(box, rel=1e-7)
    beta_c = find_threshold(model).beta_c
    assert ritz.find_threshold(model).beta_c == pytest.approx(beta_c, rel=2e-6)
    nearly = replace(model, outline=Outline(model.aspect_ratio, 0.002))
    assert find_threshold(nearly).beta_c == pytest.approx(beta_c, rel=1e-4)


def test_a_narrow_window_of_growth_is_not_stepped_over():
    model = replace(uniform_cell(4.1, 3, 0.003), field=lambda x, y: 1 + 0.02 * x)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(resolution, "K2_LIMITS", (200.0,))
        found = ritz.find_threshold(model)
    assert found.beta_c == pytest.approx(find_threshold(model).beta_c, rel=1e-5)
    assert not found.converged
    assert "not looked at" in found.warning


def test_the_anodes_resistance_scales_beta():
    box = uniform_cell(3, 2, 0.1)
    resisting = replace(box, beta=2 * 1.4, anodes=Anodes(resistance=0.4))
    assert find_modes(resisting)[0].omega == pytest.approx(find_modes(box)[0].omega, rel=1e-7)
    expected = 1.4 * find_threshold(box).beta_c
    assert find_threshold(resisting).beta_c == pytest.approx(expected, rel=2e-6)


def test_eddy_viscosity_damps_a_wave_at_half_nu_k_squared():
    for mode in find_modes(uniform_cell(2, 0, 0).with_terms(EddyViscosity((0.003, 0.003)))):
        m, n = mode.dominant[0]
        square = math.pi**2 * (m**2 / 2**0.5 + n**2 * 2**0.5)
        assert mode.growth_rate == pytest.approx(-0.003 * square / 2, rel=1e-9)


def test_eddy_viscosity_damps_a_discs_wave_at_half_nu_k_squared():
    """With ζ = 0 at the wall, a curved one adds no loss. k·R is a zero of J′_m."""
    model = uniform_cell(1, 0, 0, rounding=1).with_terms(EddyViscosity((0.003, 0.003)))
    for mode in find_modes(model):
        square = math.pi * jnp_zeros(*mode.orders)[-1] ** 2
        assert mode.growth_rate == pytest.approx(-0.003 * square / 2, rel=1e-7)


def test_eddy_viscosity_at_a_curved_wall_is_as_the_elements_have_it():
    model = uniform_cell(1, 3, 0.1, rounding=1).with_terms(EddyViscosity((0.01, 0.01)))
    other = elements.find_modes(model, count=1, points=8)[0]
    assert find_modes(model, count=1)[0].omega == pytest.approx(other.omega, abs=1e-4)


def test_a_stiff_upper_interface_leaves_two_layers():
    def error(jump):
        two = Model(Outline(1.0, 1.0), (Layer(3, 1), Layer(1, 1 - jump)), 2.0)
        two = two.with_terms(Friction((0.1, 0.1)))
        three = replace(two, layers=(*two.layers, Layer(2, 0.3)), terms=(Friction((0.1,) * 3),))
        mode = find_modes(three, count=1)[0]
        assert abs(mode.top_ratio) < 3 * jump
        return abs(mode.omega - find_modes(two, count=1)[0].omega)

    assert error(1e-3) < 5e-3
    assert error(1e-3) / error(1e-4) == pytest.approx(10, rel=0.02)


def test_a_dispersive_wave_is_right_to_fourth_order():
    def error(length):
        k = math.pi / length
        exact = math.sqrt(G * 200 * k / (1200 / math.tanh(0.1 * k) + 1000 / math.tanh(0.15 * k)))
        return abs(tank(length, **{"physics.dispersion": True}) / exact - 1)

    assert error(2) < (0.15 * math.pi / 2) ** 4 / 50
    assert error(2) / error(4) == pytest.approx(16, rel=0.03)


def test_stokes_layers_slow_a_wave_as_much_as_they_damp_it():
    free, width = tank(4).real, 1.2
    lower, upper = 1200 * 1e-7**0.5, 1000 * 3e-7**0.5
    # For a flux of 1 the layers move at 1/h, against each other.
    stress = lower / 0.1**2 + upper / 0.15**2 + (1 / 0.1 + 1 / 0.15) ** 2 / (1 / lower + 1 / upper)
    stress += 2 / width * (lower / 0.1 + upper / 0.15)
    rate = math.sqrt(free / 2) * stress / (2 * (1200 / 0.1 + 1000 / 0.15))
    found = tank(4, **{"metal.viscosity": "1e-7 m2/s", "bath.viscosity": "3e-7 m2/s"})
    assert (free - found.real, -found.imag) == pytest.approx((rate, rate), rel=0.02)


def test_the_fields_obey_the_equations():
    """Finite differences check the curl of the momentum equation, and continuity."""
    layers = Layer(2, 1), Layer(1, 0.7), Layer(3, 0.3)
    model = Model(Outline(1.0, 1.0), layers, 4.0, lambda x, y: 1 + 0.5 * x)
    model = model.with_terms(Friction((0.1, 0.3, 0.2)), Induction((0.5, 0, 0.2)))
    mode, step = find_modes(model, count=1)[0], 1e-3
    x, y = 0.4 + step * np.arange(-2, 3), 0.7 + step * np.arange(-2, 3)
    fields, s, b = mode.fields(x, y), -1j * mode.omega, model.field_at(x, y[:, None])

    def slopes(values):
        return np.gradient(values, step, axis=1), np.gradient(values, step, axis=0)

    for k, (sign, name, end) in enumerate([(1, "metal", ""), (-1, "top_metal", "_top")]):
        layer, u, v = layers[2 * k], fields["u_" + name], fields["v_" + name]
        spreading = (slopes(u)[0] + slopes(v)[1])[2, 2]
        rise = s * fields["eta" + end][2, 2]
        assert rise == pytest.approx(-sign * layer.depth * spreading, rel=1e-3)
        phi_x, phi_y = np.multiply(slopes(fields["potential" + end]), model.lorentz / layer.depth)
        induction, friction = (model.per_layer(term)[2 * k] for term in (Induction, Friction))
        current = induction * b * v - phi_x, -induction * b * u - phi_y
        curl = (slopes(-b * current[0])[0] - slopes(b * current[1])[1])[2, 2]
        vorticity = layer.density * (s + friction) * (slopes(v)[0] - slopes(u)[1])[2, 2]
        assert vorticity == pytest.approx(curl, rel=1e-3)
    assert np.isnan(mode.fields([0.0], [0.0])["eta"]).all()


def growth_of_all_eigenvalues(model):
    """Return the largest growth rate of the whole system, without windows or Newton's method."""
    rates = []
    for system in resolution.resolving(model, 40.0):
        waves, size = system.waves, len(system.flow)
        force = (system.force(system.drive.own) - np.diag(system.stiffness))[:, :waves]
        braking = 0 if system.braking is None else system.drive.own * system.braking
        rows = [[np.zeros((waves, waves)), np.eye(waves, size)], [force, -system.damping - braking]]
        rates.append(np.linalg.eigvals(np.block(rows)).real.max())
    return max(rates)


@pytest.mark.parametrize("seed", [0, 2, 4])
def test_no_eigenvalue_grows_below_the_threshold(seed):
    model = random_cell(seed, stokes=False)
    beta_c = find_threshold(model, 1e-3).beta_c
    growth = [growth_of_all_eigenvalues(replace(model, beta=x * beta_c)) for x in (0.7, 0.98, 1.02)]
    assert max(growth[:2]) < 0 < growth[2]


@pytest.mark.parametrize("seed", range(6))
def test_no_eigenvalue_grows_below_the_threshold_with_leads(seed):
    model = random_cell(seed, stokes=False).with_terms(StraightLeads(0.3))
    model = replace(model, follows_current=bool(seed % 2))
    factor = critical_factor(model, find_threshold(model, 1e-3))
    growth = [growth_of_all_eigenvalues(model.with_current(x * factor)) for x in (0.7, 0.98, 1.02)]
    assert max(growth[:2]) < 0 < growth[2]


@pytest.mark.parametrize("seed", [1, 5])
@pytest.mark.slow
def test_the_threshold_is_where_the_fastest_mode_turns(seed):
    model = replace(random_cell(seed), beta=-1.0)  # With seed 1, the direction matters.
    found = find_threshold(model, 1e-3)
    below, above = (replace(model, beta=-x * found.beta_c) for x in (0.995, 1.005))
    assert found.converged
    assert ritz.fastest_growth(below) < 0 < ritz.fastest_growth(above)


def test_a_poor_resolution_is_admitted():
    known = reference.ROUNDED["mode"]
    with pytest.warns(MetalpadWarning, match="not converged"):
        mode = find_modes(uniform_cell(4, 6, 0.1, rounding=0.5), points=8)[0]
    assert 1e-5 < abs(mode.omega - complex(known["frequency"], known["growth_rate"])) < mode.error


@pytest.mark.parametrize("method", ["chebyshev", "galerkin", "elements"])
def test_the_boxs_answer_is_never_given_for_another_cell(method):
    with pytest.raises(InputError, match="needs ritz"):
        find_modes(uniform_cell(1, 1, 0.1, rounding=0.5), method=method)
