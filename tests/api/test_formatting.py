"""Numbers for people go through one formatter."""

import ast
import re
from pathlib import Path

import pytest

from simulator.support import formatting

ROOT = Path(__file__).parents[2]
COVERED = ["metalpad", "simulator", "validation"]
FLOAT_SPEC = re.compile(r"\.[\d{]|[eEfFgG%]$")


def inline_formats(source):
    """List the lines that format a float by an f-string, `format`, `str.format` or `%`."""
    lines = []
    for node in ast.walk(ast.parse(source)):
        match node:
            case ast.FormattedValue(format_spec=ast.JoinedStr(values=parts)):
                specs = ["".join(p.value if isinstance(p, ast.Constant) else "{}" for p in parts)]
            case ast.Call(func=ast.Name("format"), args=[_, ast.Constant(str(spec))]):
                specs = [spec]
            case ast.Attribute(value=ast.Constant(str(text)), attr="format"):
                specs = re.findall(r"\{[^{}:]*:([^{}]*)\}", text)
            case ast.BinOp(left=ast.Constant(str(text)), op=ast.Mod()):
                specs = re.findall(r"%[-+ #\d.]*[efg]", text)
            case _:
                continue
        lines += [node.lineno for spec in specs if FLOAT_SPEC.search(spec)]
    return lines


@pytest.mark.parametrize("folder", COVERED)
def test_no_float_is_formatted_inline(folder):
    paths = set((ROOT / folder).rglob("*.py")) - {ROOT / "simulator/support/formatting.py"}
    found = {str(path): inline_formats(path.read_text(encoding="utf-8")) for path in paths}
    assert found
    assert {path: lines for path, lines in found.items() if lines} == {}


def test_the_search_finds_each_way_to_format_a_float_and_passes_whole_numbers():
    floats = ['f"{x:g}"', 'f"{x:.{n}}"', 'f"{x:+.0%}"', '"{:.2f}".format(x)', '"%.3g" % x']
    assert all(inline_formats(source) == [1] for source in [*floats, 'format(x, ".1e")'])
    assert inline_formats('f"{n:,} {n:02d} {name!r:>8}" + "{}".format(n)') == []


@pytest.mark.parametrize(
    ("value", "unit", "text"),
    [
        (0.045, "m", "4.5 cm"),
        (10, "m", "10 m"),
        (-8e-4, "T", "-0.8 mT"),
        (3e5, "A", "300 kA"),
        (80, "A", "80 A"),
        (2300, "kg m-3", "2300 kg/m³"),
        (1.23456, "1", "1.235"),
    ],
)
def test_values_are_quoted_as_smelters_do(value, unit, text):
    assert formatting.quoted(value, unit) == text


def test_compared_values_get_digits_until_they_differ():
    assert formatting.told_apart([227.4, 240]) == ["227", "240"]
    assert formatting.told_apart([180.2, 179.9]) == ["180.2", "179.9"]
    assert formatting.told_apart([1 / 3, 1 / 3]) == ["0.333", "0.333"]


def test_sizes_step_up_before_they_round_to_a_thousand():
    assert list(map(formatting.size_text, (999, 999.6, 2.5e9))) == ["999 B", "1 kB", "2.5 GB"]
