"""The margin's sensitivities are compared with thresholds that are found anew."""

from dataclasses import replace

import numpy as np
import pytest

import metalpad
from simulator.support.errors import SolverError
from validation.linear import find_threshold
from validation.linear.cases import at_current
from validation.linear.sensitivity import field_leverage, levers
from validation.linear.theory import critical_factor

VISCOUS = {"metal.eddy_viscosity": 0.02, "bath.eddy_viscosity": 0.02}
CELLS = {
    "box": ("cell-300ka", {"field.bz_x": "0.5 mT"}),
    "induction": ("gallium", {"field.bz": "-60 mT", "cell.corner_radius": "15 cm"}),
    "battery": ("round-battery", {"field.bz_y": "1 mT"}),
    "leads": ("cell-300ka", {"field.bz_x": "0.5 mT", "physics.own_field": True}),
    "potline": ("field-map", {"field.follows_current": True, "physics.own_field": True}),
    "uneven": ("cell-300ka", {"cathode.ledge_side": "50 cm", "anodes.edge": "1 m"} | VISCOUS),
}
pytestmark = pytest.mark.filterwarnings("ignore::simulator.support.errors.MetalpadWarning")


def bump(x, y):
    return np.exp(-4 * (x - 0.5) ** 2 - 2 * (y + 0.3) ** 2)


@pytest.mark.slow
@pytest.mark.parametrize("name", CELLS)
def test_the_map_foretells_what_a_patch_of_field_does(name):
    case = metalpad.load_case(*CELLS[name])
    model, scales = case.model, case.scales
    tolerance, size, within = (0.05, 0.03, 0.05) if model.has_base_flow else (None, 1e-3, 3e-3)
    leverage = field_leverage(case, find_threshold(model, tolerance))
    places = model.outline.centred(leverage.x / scales.length, leverage.y[:, None] / scales.length)
    area = np.diff(leverage.x)[0] * np.diff(leverage.y)[0]
    foretold = np.nansum(leverage.values * scales.field * bump(*places)) * area

    def factor(step):
        shape = model.field or (lambda x, y: 1.0)
        changed = replace(model, field=lambda x, y: shape(x, y) + step * bump(x, y))
        return critical_factor(changed, find_threshold(changed, tolerance))

    assert foretold == pytest.approx(np.log(factor(size) / factor(-size)) / (2 * size), rel=within)


@pytest.mark.parametrize("name", ["cell-300ka", "round-battery", "rotating-wave"])
def test_a_lever_does_what_it_says(name):
    case = metalpad.load_case(name)
    found, factor = levers(case, find_threshold(case.model)), metalpad.threshold(case).factor
    sizes = [abs(lever.change) for lever in found]
    assert sizes == sorted(sizes, reverse=True)
    (drive,) = (lever for lever in found if lever.key in ("cell.current", "dimensionless.beta"))
    assert drive.change == pytest.approx(1 / 1.1 - 1)
    for lever in found[:5]:
        changed = metalpad.threshold(case.with_values({lever.key: lever.value + lever.step}))
        assert changed.factor / factor - 1 == pytest.approx(lever.change, rel=0.1, abs=1e-5)


@pytest.mark.parametrize("has_leads", [False, True])
def test_a_potlines_levers_do_what_they_say(has_leads):
    settings = {"field.follows_current": True, "physics.own_field": has_leads}
    case = metalpad.load_case("cell-300ka", settings)
    found = find_threshold(case.model)
    for lever in levers(case, found)[:5]:
        changed = case.with_values({lever.key: lever.value + lever.step}).model
        if lever.key == "cell.current":
            changed = at_current(case, 1.1).model
        ratio = critical_factor(changed, find_threshold(changed)) / critical_factor(
            case.model, found
        )
        assert ratio - 1 == pytest.approx(lever.change, rel=0.1)


def test_a_cell_without_current_has_no_margin_to_move():
    case = metalpad.load_case("cell-300ka", {"cell.current": 0})
    with pytest.raises(SolverError, match="no current"):
        levers(case, find_threshold(case.model))
