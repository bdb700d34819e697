"""One report of three cases, which the tests share."""

import warnings

import pytest
from support.cases import PHYSICAL

import metalpad
from simulator.case import parse_case

HOSTILE = '</title><script>alert(1)</script><img src=x> {{ 7*7 }} $\\frac$ & "Ω" ' + "W" * 60


@pytest.fixture(scope="session")
def title():
    return HOSTILE


@pytest.fixture(scope="session")
def cases():
    return [
        parse_case(PHYSICAL, {"field.bz": "0.4 mT", "title": HOSTILE}, source="<b>a</b>.toml"),
        parse_case(PHYSICAL, {"field.bz": "0.8 mT"}),
        parse_case(PHYSICAL, {"field.bz": 0}),
    ]


@pytest.fixture(scope="session")
def result(cases, tmp_path_factory):
    told = []
    with warnings.catch_warnings(), pytest.MonkeyPatch.context() as patch:
        warnings.simplefilter("ignore", metalpad.MetalpadWarning)
        patch.setattr("metalpad.reports.pictures.FRAMES", 4)
        patch.setattr("metalpad.reports.pictures.DPI", 50)
        path = tmp_path_factory.mktemp("report") / "report.html"
        found = metalpad.report(cases, path, progress=lambda done, of: told.append(done / of))
    assert (told[0], told[-1]) == (0, 1)
    assert told == pytest.approx(sorted(told))
    return found
