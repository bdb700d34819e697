"""Both solvers take their geometry from `Electrodes`, so it is compared with paper here.

Each test starts from a case in SI and reads the result back in SI. The pot is 9 m × 4 m, so the
length scale is √36 = 6 m. Its anodes are

    (9 − 2 × 0.5)/4 = 2 m long, with the columns ending at x = 0.5, 2.5, 4.5, 6.5 and 8.5
    (4 − 2 × 0.3 − 0.4)/2 = 1.5 m wide, with the rows over y = 0.3 to 1.8 and 2.2 to 3.7

A ramp is odd about its middle, so it leaves every area and volume as a sharp edge would.
"""

import copy
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from simulator.case import build_case
from simulator.case.description import flat_voltage
from simulator.cell.rest import at_rest
from simulator.run.steady import steady_state

PLAIN = {
    "cell": {"length": "9 m", "width": "4 m", "current": "180 kA"},
    "metal": {"depth": "20 cm", "density": 2300},
    "bath": {"depth": "5 cm", "density": 2100, "conductivity": "200 S/m"},
    "anodes": {"rows": 2, "columns": 4, "edge": "20 cm"},
}
SIDE, END = {"anodes.side_channel": "30 cm"}, {"anodes.end_channel": "50 cm"}
CENTRE, LEVEL = {"anodes.centre_channel": "40 cm"}, {"bath.level": "15 cm"}
CHANNELS = SIDE | END | CENTRE | LEVEL
RESISTANCE = {"anodes.resistance": "1e-4 Ω·m²"}  # As much as 200 × 1e-4 = 2 cm of bath.
SHARP = {"anodes.edge": None}
LEDGE = {"cathode.ledge_side": "60 cm", "cathode.ledge_end": "1 m"}

# Every ramp is a half cosine that ends on a line of this 5 cm grid. The midpoint rule is exact
# for it, and for bilinear maps, so sums differ from the paper by round-off alone.
STEP = 0.05
X, Y = np.meshgrid(np.arange(STEP / 2, 9, STEP), np.arange(STEP / 2, 4, STEP))


def exactly(expected):
    return pytest.approx(expected, rel=1e-10, abs=1e-12)


def integral(values):
    return values.sum() * STEP**2


class Pot:
    """A case's electrodes, with positions and heights in metres, and times in seconds."""

    def __init__(self, settings):
        self.case = build_case(PLAIN, settings)
        self.electrodes = self.case.model.electrodes

    def __call__(self, method, x=X, y=Y, *more):
        return getattr(self.electrodes, method)(np.divide(x, 6), np.divide(y, 6), *more)

    def lid(self, x=X, y=Y):
        return 0.05 * self("lid", x, y)

    def floor(self, x=X, y=Y):
        return 0.05 * self("floor", x, y)

    def conductance(self, seconds, x=X, y=Y):
        return sum(conductance for conductance, _ in self.at(seconds)("branches", x, y))

    def at(self, seconds):
        # c² = gΔρ/(ρ₊/h₊ + ρ₋/h₋), and the time scale is L/c.
        speed = math.sqrt(9.80665 * 200 / (2300 / 0.2 + 2100 / 0.05))
        later = copy.copy(self)
        later.electrodes = self.electrodes.at(seconds * speed / 6)
        return later


def changed(*changes):
    return Pot(CHANNELS | {"anodes.changes": list(changes)})


@pytest.mark.parametrize(
    ("settings", "area"),
    [
        ({}, 9 * 4),
        (SIDE | LEVEL, 9 * (4 - 2 * 0.3)),
        (END | LEVEL, (9 - 2 * 0.5) * 4),
        (CENTRE | LEVEL, 9 * (4 - 0.4)),
        (CENTRE | LEVEL | {"anodes.rows": 4}, 9 * (4 - 3 * 0.4)),
        (CHANNELS, 8 * 2 * 1.5),
    ],
)
def test_the_anodes_cover_what_the_channels_leave_and_the_bath_fills_the_rest(settings, area):
    pot = Pot(settings)
    assert integral(pot("anode_coverage")) == exactly(area)
    assert integral(pot.lid()) == exactly(0.05 * area + 0.15 * (36 - area))


def test_the_channels_lie_along_the_walls_and_between_the_rows():
    pot = Pot(CHANNELS)
    # In each side channel, each end channel and the centre channel; then under two anodes, and
    # on the seam between two columns, where no slot is.
    x, y = [3, 3, 0.2, 8.8, 3, 1, 8, 2.5], [0.1, 3.9, 1, 3, 2, 1, 3, 1]
    assert pot.lid(x, y) == exactly([0.15] * 5 + [0.05] * 3)


@pytest.mark.parametrize(("row", "y"), [(1, (0.3 + 1.8) / 2), (2, (2.2 + 3.7) / 2)])
@pytest.mark.parametrize(("column", "x"), [(1, 1.5), (2, 3.5), (3, 5.5), (4, 7.5)])
def test_a_row_and_a_column_name_the_anode_counted_from_the_origin(row, y, column, x):
    pot = changed({"row": row, "column": column, "conductance": 0, "offset": "1 cm"})
    pulled = pot("anode_coverage") - pot.conductance(0)
    raised = (pot.lid() - Pot(CHANNELS).lid()) / 0.01
    for footprint in (pulled, raised):
        assert integral(footprint) == exactly(2 * 1.5)
        assert [integral(footprint * X) / 3, integral(footprint * Y) / 3] == exactly([x, y])


def test_an_anode_at_a_wall_has_no_ramp_there():
    pot = Pot({"anodes.changes": [{"row": 2, "column": 4, "conductance": 0}]})
    assert pot.conductance(0, [9, 0, 9, 0], [4, 4, 0, 0]) == exactly([0, 1, 1, 1])
    assert integral(pot.conductance(0)) == exactly(36 - 9 / 4 * 2)


def test_edges_are_sharp_unless_the_case_gives_one():
    pot = Pot(CHANNELS | LEDGE | SHARP)
    assert pot.lid(0.5 + np.array([-1e-6, 1e-6]), 1) == exactly([0.15, 0.05])
    assert pot("cathode_current_density", 1 + np.array([-1e-6, 1e-6]), 2) == exactly([0, 1])


@given(st.floats(0.01, 0.5), st.floats(-0.3, 0.3))
def test_a_grid_cell_has_the_share_of_an_anode_that_lies_in_it(width, past):
    means = Pot(CHANNELS | SHARP).electrodes.averaged(width / 6, 0.1 / 6)
    share = np.clip(past / width + 0.5, 0, 1)
    assert means.anode_coverage((0.5 + past) / 6, 1 / 6) == pytest.approx(share, abs=1e-8)


def test_a_ramp_is_a_half_sine_as_wide_as_the_edge():
    pot, metres = Pot(CHANNELS | {"anodes.edge": "40 cm"}), 0.4
    # (1 + sin(πd/e))/2 is 1/4 and 3/4 at d = ∓e/6, where the sine is ∓1/2.
    past = metres * np.array([-0.6, -1 / 2, -1 / 6, 0, 1 / 6, 1 / 2, 0.6])
    coverage = np.array([0, 0, 1 / 4, 1 / 2, 3 / 4, 1, 1])
    assert pot("anode_coverage", 0.5 + past, 1) == exactly(coverage)
    assert pot.lid(3, 3.7 - past) == exactly(0.15 - 0.1 * coverage)


def test_the_ramps_are_listed_where_something_changes():
    change = {"anodes.changes": [{"row": 1, "column": 2, "conductance": 0}]}
    ramps = Pot(CHANNELS | LEDGE | change).electrodes.ramps
    assert 6 * np.array(ramps(0)) == exactly([0.5, 1, 2.5, 4.5, 8, 8.5])
    assert 6 * np.array(ramps(1)) == exactly([0.3, 0.6, 1.8, 2.2, 3.4, 3.7])


def test_the_ledge_leaves_the_middle_of_the_cathode_free():
    pot = Pot(LEDGE)
    assert integral(pot("cathode_current_density")) == exactly((9 - 2 * 1) * (4 - 2 * 0.6))
    x, y = [0.8, 1, 1.2, 8, 4, 4, 4], [2, 2, 2, 2, 0.4, 0.6, 3.4]
    assert pot("cathode_current_density", x, y) == exactly([0, 0.5, 1, 0.5, 0, 0.5, 0.5])
    assert pot.floor() == exactly(0)
    assert pot.lid() == exactly(0.05)


def test_a_current_map_shapes_the_current_that_the_ledge_lets_through():
    density = Pot(LEDGE | {"cathode.current_map": lambda x, y: 1000 * (1 + x + 2 * y)})
    values = density("cathode_current_density", [2, 7, 2, 0.5], [1, 1, 3, 1])
    assert values / values[0] == exactly(np.array([5, 10, 9, 0]) / 5)


def test_offsets_add_up_and_burn_in_does_not_see_them():
    anode = {"row": 2, "column": 1}
    pot = changed(anode | {"offset": "3 cm"}, anode | {"offset": "-1 cm"})
    assert pot.lid([1.5, 3.5, 1.5], [3, 3, 1]) == exactly([0.07, 0.05, 0.05])
    assert integral(pot.lid()) == exactly(0.05 * 24 + 0.15 * 12 + 0.02 * 3)
    assert 0.05 * pot.electrodes.as_set().lid(1.5 / 6, 3 / 6) == exactly(0.05)


@pytest.mark.parametrize(
    ("seconds", "share"),
    [(0, 1), (59.9, 1), (60.1, 0.5), (120.1, 0.5 * 0.2), (179.9, 0.5 * 0.2), (180.1, 0.2)],
)
def test_conductances_multiply_while_their_changes_hold(seconds, share):
    anode = {"row": 1, "column": 3}
    first = anode | {"conductance": 0.5, "from": "1 min", "until": "3 min"}
    pot = changed(first, anode | {"conductance": 0.2, "from": "2 min"})
    assert pot.conductance(seconds, [5.5, 5.5], [1, 3]) == exactly([share, 1])
    assert integral(pot.conductance(seconds)) == exactly(3 * (7 + share))
    assert pot.lid(5.5, 1) == exactly(0.05)


def test_a_change_holds_from_its_start_and_no_longer_at_its_end():
    pot = changed({"row": 1, "column": 3, "conductance": 0, "from": 60, "until": 180})
    start, end = pot.case.model.anodes.switch_times
    assert [pot.electrodes.conductances(time)[0, 2] for time in (start, end)] == [0, 1]


@pytest.mark.parametrize("edge", [0, 0.2])
@pytest.mark.parametrize("columns", [[2], [2, 3]], ids=["one", "a pair"])
def test_bath_fills_the_place_of_anodes_while_they_are_out(edge, columns):
    out = [{"row": 1, "column": k, "removed": True, "from": 60, "until": 120} for k in columns]
    pot = Pot(CHANNELS | {"anodes.edge": edge, "anodes.changes": out})
    for seconds, area in ((59, 24), (61, 24 - 3 * len(columns)), (121, 24)):
        assert integral(pot.at(seconds)("anode_coverage")) == exactly(area)
        assert integral(pot.conductance(seconds)) == exactly(area)
        assert integral(pot.at(seconds).lid()) == exactly(0.05 * area + 0.15 * (36 - area))


def test_an_anode_can_be_taken_out_of_a_pot_without_channels():
    pot = Pot(LEVEL | SHARP | {"anodes.changes": [{"row": 2, "column": 1, "removed": True}]})
    assert pot.lid([1, 1, 3], [3, 1, 3]) == exactly([0.15, 0.05, 0.05])
    assert 6 * np.array(pot.electrodes.ramps(0)) == exactly([2.25])


def test_an_offset_holds_from_its_start_until_its_end():
    pot = changed({"row": 2, "column": 1, "offset": "2 cm", "from": "1 min", "until": "2 min"})
    assert [pot.at(t).lid(1.5, 3) for t in (59, 61, 119, 121)] == exactly([0.05, 0.07, 0.07, 0.05])


TIMED = {"row": 1, "column": 3, "from": 100, "until": 200, "over": 40}


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        ({"conductance": 0.2}, {100: 1, 110: 0.8, 140: 0.2, 199: 0.2, 230: 0.8, 241: 1}),
        # It has come halfway when its time is up, and goes back from there.
        ({"conductance": 0.2, "until": 120}, {120: 0.6, 140: 0.8, 161: 1}),
        ({"conductance": 0.2, "from": 0}, {0: 0.2, 220: 0.6}),
        ({"removed": True}, {99: 1, 101: 0, 199: 0, 210: 0.25, 241: 1}),
        ({"removed": True, "conductance": 0.2}, {101: 0, 199: 0, 210: 0.4, 241: 1}),
    ],
)
def test_a_conductance_comes_and_goes_at_an_even_rate(change, expected):
    pot = changed(TIMED | change)
    assert [pot.conductance(t, 5.5, 1) for t in expected] == exactly(list(expected.values()))


def test_the_floor_is_its_map_less_the_mean():
    # The mean is 0.1 + 0.004 × 4.5 − 0.01 × 2 + 0.001 × 4.5 × 2 = 0.107 m.
    pot = Pot({"cathode.height_map": lambda x, y: 0.1 + 0.004 * x - 0.01 * y + 0.001 * x * y})
    corners = pot.floor([0, 9, 0, 9], [0, 0, 4, 4])
    assert corners == exactly(np.array([0.1, 0.136, 0.06, 0.132]) - 0.107)
    assert integral(0.2 - pot.floor()) == exactly(0.2 * 36)


def test_the_lid_is_its_map_less_the_mean_under_the_anodes():
    # Over anodes from −4 to 4 m, with s = x − 4.5, the mean of s² is 4²/3. The ramps add the
    # variance of their slope, e²(1/4 − 2/π²). Over the whole cell it would be 4.5²/3.
    pot = Pot(CHANNELS | {"anodes.height_map": lambda x, y: 0.001 * (x - 4.5) ** 2 + 0.002 * y})
    mean = 0.001 * (4**2 / 3 + 0.2**2 * (1 / 4 - 2 / math.pi**2)) + 0.002 * 2
    heights = np.array([0.002 * 1, 0.001 * 3**2 + 0.002 * 3])
    # Gauss's rule is not exact across ramps. A micron is 1/1400 of the gap between the two means.
    assert pot.lid([4.5, 7.5], [1, 3]) == pytest.approx(0.05 + heights - mean, abs=1e-6)
    assert pot.lid(3, 2) == exactly(0.15)


@pytest.mark.parametrize(("settings", "ohm_m2"), [({}, 2.5e-4), (RESISTANCE, 2.5e-4 + 1e-4)])
def test_a_flat_cell_obeys_ohms_law(settings, ohm_m2):
    # The bath has h/σ = 0.05/200 = 2.5e-4 Ω·m², and the current density is 180 kA/36 m².
    case = Pot(settings).case
    assert flat_voltage(case) == exactly(5000 * ohm_m2)
    assert at_rest(case.model, 9, 4).figures["voltage"] * case.scales.voltage == exactly(
        5000 * ohm_m2
    )


@pytest.mark.parametrize("edge", [0, 0.2, 0.4])
def test_a_chamfer_leaves_the_resistance_that_of_the_anodes_area(edge):
    case = Pot(CHANNELS | RESISTANCE | {"anodes.edge": edge}).case
    assert flat_voltage(case) == exactly(180e3 * 3.5e-4 / 24)


def test_raised_cold_and_missing_anodes_are_resistors_in_parallel():
    raised = {"row": 1, "column": 2, "conductance": 0.5, "offset": "3 cm"}
    changes = {"anodes.changes": [raised, {"row": 2, "column": 2, "removed": True}]}
    # With the anodes' resistance, a gap is 5 + 2 cm, or 3 cm more. Each anode has 3 m².
    siemens = 200 * 3 * (6 / 0.07 + 0.5 / 0.1)
    assert flat_voltage(Pot(CHANNELS | RESISTANCE | changes).case) == exactly(180e3 / siemens)


RODS = [[20e3, 25e3, 22.5e3, 27e3], [18e3, 22.5e3, 20e3, 25e3]]


def test_equal_anodes_conduct_in_proportion_to_their_rod_currents():
    pot = Pot(CHANNELS | RESISTANCE | {"anodes.currents": RODS})
    assert pot.electrodes.conductances() == exactly(np.divide(RODS, 22.5e3))
    assert flat_voltage(pot.case) == exactly(180e3 * 3.5e-4 / 24)


def test_an_anode_that_hangs_higher_must_conduct_better_to_carry_as_much():
    # The gap is g = 5 cm + s(x − 4.5), and its inverse integrates to ln(g₂/g₁)/s.
    tilted = {"anodes.height_map": lambda x, y: 0.004 * x, "anodes.currents": [[22.5e3] * 4] * 2}
    ease = np.diff(np.log(0.05 + 0.004 * np.array([-4, -2, 0, 2, 4])))
    fitted = Pot(CHANNELS | SHARP | tilted).electrodes.conductances()
    # The midpoint rule on 512 tiles errs by (Δg/g)², some 1e-6.
    assert fitted == pytest.approx(np.array([ease.mean() / ease] * 2), rel=1e-5)


@pytest.mark.parametrize("edge", [0, 0.4])
def test_the_steady_currents_are_the_measured_ones_however_the_metal_heaves(edge):
    settings = {f"{layer}.friction": 0.1 for layer in ("metal", "bath")}
    settings |= {f"{layer}.eddy_viscosity": 0.02 for layer in ("metal", "bath")}
    settings |= {"field": {"bz": 1e-3, "bx_y": 9e-3, "by_x": -8e-3}, "grid": {"nx": 23, "ny": 13}}
    case = Pot(
        CHANNELS | RESISTANCE | settings | {"anodes.currents": RODS, "anodes.edge": edge}
    ).case
    steady = steady_state(case)
    assert steady.figures["eta_rms"] > 0.02
    # Burn-in keeps every gap, so only the steady solver's tolerance is left.
    assert 180e3 * steady.anode_current == pytest.approx(np.array(RODS), rel=1e-7)


def test_the_simulator_shares_the_current_by_the_anodes_conductances():
    # With no field the interface stays flat, and 7.5 anodes of 4.5 m² each carry the current.
    change = {"anodes.changes": [{"row": 2, "column": 3, "conductance": 0.5}]}
    grid = {"anodes.edge": "50 cm", "grid.nx": 36, "grid.ny": 16}
    case = Pot(RESISTANCE | change | grid | {"metal.friction": 0.1, "bath.friction": 0.1}).case
    steady = steady_state(case)
    assert steady.anode_current == exactly(np.array([[1, 1, 1, 1], [1, 1, 0.5, 1]]) / 7.5)
    assert steady.figures["voltage"] * case.scales.voltage == exactly(180e3 * 3.5e-4 / (7.5 * 4.5))


def test_a_rounded_corner_takes_its_area_from_the_corner_anodes():
    # A corner of radius 1 m cuts 1 − π/4 m² from an anode of 2.25 m × 2 m.
    corner, area = 4.5 - (1 - math.pi / 4), 36 - 4 * (1 - math.pi / 4)
    shares = at_rest(Pot({"cell.corner_radius": "1 m"}).case.model, 9, 4).anode_current
    # The corners change the shares by 5%. Gauss's rule need only be good to a hundredth of that.
    assert area * shares == pytest.approx(np.array([[corner, 4.5, 4.5, corner]] * 2), rel=5e-4)
