"""Small cases to change in a test, and the message that a bad one gets."""

import pytest

from simulator.case import parse_case
from simulator.support.errors import InputError

PHYSICAL = """\
title = "Cuve n° 7"

[cell]
length = "10 m"
width = "4 m"
current = "300 kA"

[metal]
depth = "25 cm"
density = "2300 kg/m³"
conductivity = "3.3e6 S/m"
friction = "0.015 1/s"

[bath]
depth = "5 cm"
density = 2100
conductivity = 220
friction = 0.015

[field]
bz = "800 µT"
"""

DIMENSIONLESS = """\
[dimensionless]
aspect_ratio = 1
beta = 1
gamma = 0.1
"""


def refusal(text, settings=()):
    with pytest.raises(InputError) as error:
        parse_case(text, settings)
    return str(error.value)


def slips(case):
    """A case's warnings, less the one that any large cell without Bx and By gets."""
    return [each for each in case.warnings() if "physics.own_field = true" not in each]
