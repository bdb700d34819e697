"""Numbers and units as people type them."""

import subprocess
import sys

import pytest
from hypothesis import given
from hypothesis import strategies as st
from support.cases import DIMENSIONLESS, PHYSICAL, refusal

from simulator.case import parse_case
from simulator.reading import units


@pytest.mark.parametrize(
    ("key", "typed", "si"),
    [
        ("bath.depth", "4,5 cm", 0.045),
        ("bath.depth", "45mm", 0.045),
        ("bath.depth", " 4.5\u00a0CM ", 0.045),
        ("bath.depth", "0,045", 0.045),
        ("bath.depth", ".045 m", 0.045),
        ("bath.depth", "2 in", 0.0508),
        ("bath.depth", "４５ ｍｍ", 0.045),
        ("field.bz", "5 G", 5e-4),
        ("field.bz", "5 gauss", 5e-4),
        ("field.bz", "0,5 mT", 5e-4),
        ("field.bz", "500 µT", 5e-4),
        ("field.bz", "500 μT", 5e-4),
        ("field.bz", "500 uT", 5e-4),
        ("field.bz", "−0.5 mT", -5e-4),
        ("field.bz", "– 5E-4 tesla", -5e-4),
        ("field.bz", "5×10⁻⁴ T", 5e-4),
        ("metal.density", "2300 kg/m³", 2300),
        ("metal.density", "2,3 g/cm3", 2300),
        ("metal.density", "2 300 kg·m⁻³", 2300),
        ("metal.density", "2300 kg m-3", 2300),
        ("metal.density", "2.3 t/m^3", 2300),
        ("metal.conductivity", "3,3 MS/m", 3.3e6),
        ("metal.conductivity", "3.3 x 10^6 S/m", 3.3e6),
        ("bath.conductivity", "2200 mS/cm", 220),
        ("bath.conductivity", "2.2 1/(Ω·cm)", 220),
        ("bath.friction", "0.015/s", 0.015),
        ("bath.friction", "0.015 s^-1", 0.015),
        ("bath.friction", "3 1/min", 0.05),
        ("bath.friction", "1/50 1/s", 0.02),
        ("time.end", "1 000 s", 1000),
        ("time.end", "1\u202f000,5 s", 1000.5),
        ("time.end", "1'000 s", 1000),
        ("time.end", "1,000.5 s", 1000.5),
        ("time.end", "1.000,5 s", 1000.5),
        ("time.end", "1,5 h", 5400),
        ("time.end", "2 hours", 7200),
        ("cell.current", "1,000,000 A", 1e6),
        ("cell.current", "300 KA", 3e5),
        ("cell.current", "0,300 MA", 3e5),
        ("grid.nx", "64", 64),
        ("grid.nx", 64.0, 64),
        ("solver.poisson", " Direct", "direct"),
    ],
)
def test_a_typed_value_is_its_si_value_to_the_last_bit(key, typed, si):
    assert parse_case(PHYSICAL, {key: typed}).value(key) == si


@pytest.mark.parametrize(
    ("key", "typed", "cause"),
    [
        ("cell.current", "1,000 A", "ambiguous"),
        ("cell.current", "300,000", "Write 300000 or 300.000"),
        ("cell.current", "1,00,0 A", "not a number"),
        ("cell.current", "300 kV", "not a unit of current"),
        ("cell.current", "300 mA", "not a unit of current"),
        ("cell.current", "-300 kA", "at least 0"),
        ("bath.depth", "5 s", "not a unit of length"),
        ("bath.depth", "4 5 cm", "not a unit"),
        ("bath.depth", "4-5 cm", "not a unit"),
        ("bath.depth", "1 m 5 cm", "not a unit"),
        ("bath.depth", "5 m**9**9**9", "not a unit"),
        ("bath.depth", "cm", "not a finite number"),
        ("bath.depth", "nan cm", "not a finite number"),
        ("bath.depth", "1e999 m", "at most"),
        ("bath.depth", "1e-300 m", "at least"),
        ("bath.depth", "1/0 m", "divides by zero"),
        ("bath.depth", float("inf"), "finite"),
        ("bath.depth", 0, "above 0"),
        ("bath.depth", True, "must be a number"),
        ("bath.depth", [5], "not a list"),
        ("bath.drag", "2 m", "plain number"),
        ("grid.nx", 64.5, "whole number"),
        ("solver.poisson", "lu", '"cg" or "direct"'),
        ("title", "\x1b[31m", "control characters"),
    ],
)
def test_a_bad_value_is_refused_with_its_key_and_cause(key, typed, cause):
    message = refusal(PHYSICAL, {key: typed})
    assert f"{key}: " in message
    assert cause in message


def test_a_dimensionless_case_takes_no_units():
    assert "dimensionless case" in refusal(DIMENSIONLESS, ["time.end=30 s"])


@pytest.mark.parametrize("quantity", [q for q in vars(units).values() if type(q) is units.Quantity])
def test_pint_agrees_with_the_table_of_usual_units(quantity):
    by_pint = {unit: float(units.pint_factor(unit, quantity.unit)) for unit in quantity.usual}
    assert by_pint == quantity.usual


def test_usual_units_start_a_run_without_importing_pint():
    program = "import sys, metalpad; metalpad.load_case('cell-300ka'); print('pint' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", program]).strip() == b"False"


@given(
    whole=st.integers(0, 10**7),
    decimals=st.from_regex("[0-9]{1,2}|[0-9]{4,6}", fullmatch=True),
    marks=st.sampled_from([("", "."), ("", ","), (" ", ","), ("'", "."), (",", "."), (".", ",")]),
    minus=st.sampled_from("-−–"),
)
def test_every_way_to_write_a_number_reads_the_same(whole, decimals, marks, minus):
    thousands, point = marks
    typed = f"{minus}{whole:,}".replace(",", thousands) + f"{point}{decimals} mT"
    assert parse_case(PHYSICAL, {"field.bz": typed}).field.bz == float(f"-{whole}.{decimals}e-3")
