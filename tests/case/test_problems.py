"""A bad case gets one message, with every problem by its key."""

import pytest
from support.cases import DIMENSIONLESS, PHYSICAL, refusal

from simulator.case import limits, parse_case


def wave(amplitude, m=1, n=0):
    return {"m": m, "n": n, "amplitude": amplitude}


def test_one_message_lists_problems_of_every_kind():
    text = (
        PHYSICAL.replace("width", "widht")
        .replace('"300 kA"', '"300 kV"')
        .replace("2100", "2400")
        .replace("friction = 0.015", "friction = nan")
    )
    lines = refusal(text + "[initial]\nstep = { amplitude = 0.06 }").splitlines()
    assert lines[0] == "case has 6 problems:"
    assert {line.split(":")[0].strip() for line in lines[1:]} == {
        "cell.widht",
        "cell.width",
        "cell.current",
        "bath.friction",
        "bath.density",
        "initial.step.amplitude",
    }


def test_a_bad_value_causes_no_false_problem_elsewhere():
    message = refusal(
        DIMENSIONLESS, {"dimensionless.depth_ratio": "x", "initial.modes": [wave(0.5)]}
    )
    assert "\n" not in message


@pytest.mark.parametrize(
    ("addition", "key", "nearest"),
    [
        ("[gird]\nnx = 8", "gird", "grid"),
        ("[output]\nframe_intervall = 1", "output.frame_intervall", "output.frame_interval"),
        ("[initial.noise]\nsede = 1", "initial.noise.sede", "initial.noise.seed"),
        (
            "[[initial.modes]]\nm = 1\nn = 0\namplitud = 0",
            "initial.modes[0].amplitud",
            "initial.modes[0].amplitude",
        ),
        ("nx = 8", "field.nx", "grid.nx"),
        ("[grid]\ntitle = 'A'", "grid.title", "title"),
    ],
)
def test_an_unknown_key_at_any_depth_gets_the_nearest_right_one(addition, key, nearest):
    assert f"{key}: unknown key. Did you mean {nearest}?" in refusal(PHYSICAL + addition)


@pytest.mark.parametrize(
    ("setting", "advice"),
    [
        ("cell.ACD=4 cm", "distance is bath.depth"),
        ("metal.height=20 cm", "metal.depth"),
        ("field.b_x=5 mT", "field.bx"),
        ("dimensionless.delta=0.2", "dimensionless.depth_ratio"),
        ("field.bz_x=0.2 mT/m", "from the cell's centre to its wall"),
        ("bath.friction=60 s", "inverse"),
    ],
)
def test_the_fields_own_words_lead_to_the_key(setting, advice):
    assert advice in refusal(PHYSICAL, [setting])


def test_a_key_in_two_letter_cases_is_refused():
    assert "field.bz: is given twice" in refusal(PHYSICAL + "Bz = 0")


@pytest.mark.parametrize(
    ("settings", "expected"),
    [
        ({"bath.density": 2300}, "bath.density: the bath must be lighter"),
        ({"metal": None}, "metal: is missing"),
        ({"initial.modes": [wave("5 cm")]}, "initial.modes[0].amplitude: the wave is too tall"),
        ({"initial.modes": [wave("3 cm"), wave("3 cm", 0, 1)]}, "initial: the wave is too tall"),
        ({"metal.depth": 0.01, "initial.noise.amplitude": 0.04}, "into the metal"),
        ({"initial.eigenmode.amplitude": 0.05}, "too tall"),
        ({"initial.modes": [wave(0, m=0)]}, "is no wave"),
        ({"initial.modes": [wave(0, n=40)]}, "does not fit on 100 × 40"),
        ({"initial.modes": 3}, "initial.modes: must be a list"),
        ({"initial.noise": 0.1}, "initial.noise: must be a table of amplitude, seed"),
        ({"output.probes": [{"x": 1, "y": -1}]}, "output.probes[0].y: -1 m is outside"),
        ({"output.probes": [{"name": "a", "x": 1, "y": 1}] * 2}, "another probe"),
        ({"current.times": [0, 1], "current.values": [1]}, "it has 1, and current.times has 2"),
        ({"current.times": [5, 5], "current.values": [1, 2]}, "current.times[1]: must be later"),
        ({"current.amplitude": "10 kA"}, "current.period: is missing"),
        ({"current.period": 60}, "current.amplitude: is missing"),
        ({"current": {"amplitude": "400 kA", "period": 60}}, "would reverse"),
        ({"cell.current": 0, "current": {"times": [0], "values": [1]}}, "cell.current: must be"),
    ],
)
def test_keys_that_disagree_are_refused(settings, expected):
    assert expected in refusal(PHYSICAL, settings)


def test_modes_whose_crests_do_not_meet_may_add_up_to_more_than_the_bath():
    # cos θ − cos 2θ peaks at 9/8.
    case = parse_case(DIMENSIONLESS, {"initial.modes": [wave(0.8), wave(-0.8, m=2)]})
    assert len(case.initial.modes) == 2


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (DIMENSIONLESS + "aspect_ratio_squared = 1", "not both"),
        (DIMENSIONLESS + "[cell]", "cell: cannot stand beside [dimensionless]"),
        ("[dimensionless]\nbeta = 1", "aspect_ratio: is missing"),
        (DIMENSIONLESS + "density_ratio = 1.1", "must be lighter"),
    ],
)
def test_dimensionless_keys_that_disagree_are_refused(text, expected):
    assert expected in refusal(text)


@pytest.mark.parametrize(
    ("settings", "limit"),
    [
        ({"grid.nx": 10**9}, f"{limits.CELLS_A_SIDE}"),
        ({"grid.nx": 8000}, f"{limits.CELLS:,}"),
        ({"time.end": 1e6}, f"{limits.FRAMES:,}"),
        ({"time.end": 100, "output.series_interval": 1e-6}, f"{limits.SERIES_ROWS:,}"),
        ({"output.probes": [{"x": 0, "y": 0}] * 1001}, "limit is 1,000"),
        ({"initial.modes": [wave(0)] * 1001}, "limit is 1,000"),
        ({"current.times": ["never read"] * 10_001}, "limit is 10,000"),
        ({"anodes": {"rows": 2, "columns": 101}}, f"at most {limits.ANODES_A_SIDE}"),
        ({"dimensionless.aspect_ratio": 1e-4}, f"limit is {limits.ASPECT_RATIO}"),
    ],
)
def test_a_case_past_a_limit_is_told_the_limit(settings, limit):
    assert limit in refusal(DIMENSIONLESS, settings)


def test_a_flood_of_problems_is_cut_short():
    message = refusal(DIMENSIONLESS + "".join(f"key{n} = 1\n" for n in range(5000)))
    assert "more than 40 problems" in message
    assert message.count("\n") == 40


@pytest.mark.parametrize(
    ("settings", "expected"),
    [
        ({"field.bz": 0.8}, 'did you mean "0.8 mT"'),
        ({"field.bz_xy": -2}, "field.bz_xy is -2 tesla"),
        ({"field": None}, "nothing drives the wave"),
        ({"bath.depth": 5}, "not shallow"),
        ({"cell.width": "1 m"}, "not shallow"),
        ({"cell.current": 300}, "kiloamperes"),
        ({"cell.length": 1000, "cell.width": 400}, "cell.length is 1000 m"),
        ({"metal.density": 2.3, "bath.density": 2.1}, "bath.density is 2.1 kg/m³"),
        ({"bath.conductivity": 1e6}, "conducts far worse"),
        ({"current": {"times": [0], "values": [300]}}, "current.values reach 300 A"),
        ({"current": {"amplitude": 1000, "period": "0.02 s"}}, "may not resolve"),
        ({"bath.conductivity": 2.2}, "bath.conductivity is 2.2 S/m"),
        ({"bath.density": 2299.9}, "The Sele number is"),
        ({"anodes": {"rows": 10, "columns": 2}}, "swapped"),
        ({"bath.friction": 15}, "too much for any wave"),
    ],
)
def test_a_likely_slip_gets_a_warning(settings, expected):
    assert expected in "\n".join(parse_case(PHYSICAL, settings).warnings())
