"""Small runs that the pictures' tests share."""

import pytest
from support.runs import physical_case

import metalpad


@pytest.fixture(scope="session")
def growing(tmp_path_factory):
    """A wave that turns anticlockwise with period 2, and grows more than a thousandfold."""
    settings = {
        "dimensionless.beta": 4,
        "grid": {"nx": 16, "ny": 16},
        "time.end": 18,
        "initial.modes[0].amplitude": 1e-5,
    }
    path = tmp_path_factory.mktemp("render") / "growing.h5"
    return metalpad.run(metalpad.load_case("rotating-wave", settings), path).output


@pytest.fixture(scope="session")
def cell(tmp_path_factory):
    """A physical cell with a field gradient, a swinging current, and awkward names."""
    settings = {
        "title": r"=A1 <b> costs $5_{ or $\oops",
        "output.probes": [{"name": r"=$\x$<i>", "x": 1, "y": 1}, {"name": "_b", "x": 9, "y": 3}],
        "field.bz": "0.1 mT",
        "field.bz_x": "0.2 mT",
        "current": {"amplitude": "3 kA", "period": "100 s"},
        "time.end": "20 min",
        "output.frame_interval": "4 s",
    }
    path = tmp_path_factory.mktemp("render") / "cell.h5"
    return metalpad.run(physical_case(settings), path).output


@pytest.fixture(scope="session")
def battery(tmp_path_factory):
    """A round battery whose upper interface starts tilted, high at x = length."""
    settings = {
        "grid": {"nx": 16, "ny": 16},
        "time.end": "3 s",
        "output.frame_interval": "0.25 s",
        "initial": {"tilt": {"amplitude": "2 mm", "interface": "top"}},
    }
    path = tmp_path_factory.mktemp("render") / "battery.h5"
    return metalpad.run(metalpad.load_case("round-battery", settings), path).output


@pytest.fixture(scope="session")
def pot_case():
    """The bundled pot, with wide ramps so that a small grid will do."""
    settings = {
        "anodes.columns": 4,
        "anodes.edge": "80 cm",
        "anodes.changes": [{"row": 1, "column": 2, "conductance": 0.3, "from": "90 s"}],
        "metal.eddy_viscosity": 0.03,
        "bath.eddy_viscosity": 0.03,
        "grid": {"nx": 39, "ny": 15},
        "time.end": "120 s",
        "output.frame_interval": "3 s",
        "initial": {"modes": [{"m": 2, "n": 0, "amplitude": "0.01 mm"}]},
    }
    return metalpad.load_case("pot", settings)


@pytest.fixture(scope="session")
def pot(pot_case, tmp_path_factory):
    """A wave of 0.01 mm on a heave of centimetres, until an anode is weakened at 90 s."""
    return metalpad.run(pot_case, tmp_path_factory.mktemp("render") / "pot.h5").output
