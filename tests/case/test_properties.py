"""Whatever a case says, it is read to a sound Case or refused with an InputError."""

import math
from dataclasses import astuple

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st
from support.cases import DIMENSIONLESS, PHYSICAL

from metalpad.api.cases import bundled_cases
from simulator.case import parse_case
from simulator.case.keys import TREE, dotted
from simulator.run.initial_state import initial_interface
from simulator.support.errors import InputError

EXTRAS = """
[grid]
nx = 6
ny = 4
[current]
times = [0, 1]
values = [1, 2]
[initial]
modes = [{ m = 1, n = 0, amplitude = 0.001 }]
[output]
probes = [{ x = 0.1, y = 0.1 }]
"""


def keys_of(node, path=()):
    children = (
        node.items()
        if isinstance(node, dict)
        else enumerate(node)
        if isinstance(node, list)
        else ()
    )
    return [
        key
        for name, child in children
        for key in [dotted((*path, name)), *keys_of(child, (*path, name))]
    ]


CELLS = [
    bundled_cases()[name].read_text(encoding="utf-8") + "[grid]\nnx = 6\n"
    for name in ("anode-change", "round-battery")
]
texts = st.sampled_from([PHYSICAL + EXTRAS, DIMENSIONLESS + EXTRAS, *CELLS])
keys = st.sampled_from(keys_of(TREE))
typed = st.text("0123456789.,-−e /^*³×'[]{}=\"\n#()%mcskgATGSµ", max_size=12)
numbers = st.floats() | st.integers() | st.sampled_from([0, 1e-12, 1e-3, 0.5, 1, 3, 1e12])
values = st.recursive(
    numbers | typed | st.booleans() | st.none() | st.dates(),
    lambda inner: (
        st.lists(inner, max_size=2)
        | st.dictionaries(st.sampled_from(["m", "x", "amplitude", "depth", "?"]), inner, max_size=2)
    ),
    max_leaves=3,
)


def assert_sound(case):
    model, scales = case.model, case.scales
    assert all(
        map(math.isfinite, [model.beta, model.gamma, model.current_at(0.5), *astuple(scales)[:-1]])
    )
    assert min(scales.time, case.output.series_interval, case.output.frame_interval) > 0
    assert 0 < model.density_ratio < 1
    assert model.field is None or np.isfinite(model.field(np.array(1.0), np.array(-1.0)))
    assert all(isinstance(doubt, str) for doubt in case.warnings())
    if case.grid.nx * case.grid.ny < 10_000:
        assert np.isfinite(initial_interface(case)).all()


def check(text, changes=(), **options):
    try:
        case = parse_case(text, changes, **options)
    except InputError:
        return
    assert_sound(case)
    stored = parse_case(case.to_toml(), maps=case.maps)
    assert (stored, stored.model, stored.scales) == (case, case.model, case.scales)


@settings(max_examples=400)
@given(texts, st.dictionaries(keys, values, max_size=3))
def test_any_values_for_any_keys(text, changes):
    check(text, changes)


@settings(max_examples=300)
@given(texts, st.dictionaries(keys, numbers, max_size=2))
def test_any_numbers(text, changes):
    check(text, changes)


@settings(max_examples=300)
@given(texts, keys | typed, typed)
def test_any_setting(text, key, value):
    check(text, [f"{key}={value}"])


@settings(max_examples=300)
@given(texts, st.integers(0, 400), st.integers(0, 12), typed)
def test_any_slip_in_the_text(text, start, length, slip):
    check(text[:start] + slip + text[start + length :])


@settings(max_examples=150)
@given(st.integers(0, 60), st.integers(0, 8), st.text('0123456789.,;-e \t\n"#xmT()', max_size=6))
def test_any_slip_in_a_field_map(tmp_path_factory, start, length, slip):
    folder = tmp_path_factory.getbasetemp()
    text = "x (m),y (m),bz (mT)\n0,0,1\n10,0,2\n0,4,3\n10,4,4.5\n5,2,1\n"
    (folder / "slip.csv").write_text(text[:start] + slip + text[start + length :])
    check(PHYSICAL, {"field.map": "slip.csv"}, folder=folder)
