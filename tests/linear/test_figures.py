"""These tests run `stability-map` and `paper-figures`."""

import csv
import json

import pytest
from distributed import LocalCluster
from PIL import Image
from typer.testing import CliRunner

import metalpad
from metalpad.cli import app
from validation.linear import find_threshold
from validation.linear.box.curves import uniform_cell


def invoke(*words):
    return CliRunner().invoke(app, [str(word) for word in words])


def rows_of(path):
    with path.open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


def test_a_map_holds_each_cells_threshold(tmp_path):
    figure = tmp_path / "map.png"
    words = "stability-map", "-o", figure, "--gamma", "0.1,0.01", "--to", 4, "--samples", 25
    result = invoke(*words, "--json")
    assert result.exit_code == 0, result.output
    assert "mapping" in result.stderr
    rows = rows_of(tmp_path / "map.csv")
    assert [row["gamma"] for row in rows] == ["0.01"] * 25 + ["0.1"] * 25
    assert [float(row["beta_c"]) for row in rows[25:]] == json.loads(result.stdout)["beta_c"][1]
    for row in rows[::4]:
        model = uniform_cell(float(row["aspect_ratio_squared"]), 1, float(row["gamma"]))
        assert float(row["beta_c"]) == pytest.approx(find_threshold(model).beta_c, rel=2e-5)
    (dip,) = (row for row in rows[25:] if float(row["aspect_ratio_squared"]) == 3)
    assert (float(dip["beta_c"]), dip["pair"]) == (pytest.approx(0.721361), "(2,0) + (1,1)")
    figure.unlink()
    assert "map.csv exists" in invoke(*words).stderr


def test_a_map_on_a_cluster(tmp_path):
    options = {
        "processes": False,
        "protocol": "tcp",
        "host": "127.0.0.1",
        "dashboard_address": None,
    }
    with LocalCluster(n_workers=1, threads_per_worker=1, **options) as cluster:
        result = metalpad.stability_map(
            tmp_path / "map.svg", gamma=0.1, samples=3, scheduler=cluster.scheduler_address
        )
        assert cluster.scheduler.n_tasks == 1
    assert result.beta_c[0, [0, -1]] == pytest.approx([0.387581, 2.056173], rel=1e-5)


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("--samples 1000000", "33333"),
        ("--gamma 0,01", "decimal points"),
        ("--gamma x", "decimal points"),
        ("--gamma -1", "--gamma"),
        ("--from 5 --to 2", "--from"),
        ("--to 1e6", "900"),
        ("--workers 0", "--workers"),
    ],
)
def test_bad_input(tmp_path, words, message):
    result = invoke("stability-map", "-o", tmp_path / "map.png", *words.split())
    assert result.exit_code == 2
    assert message in result.stderr
    assert not list(tmp_path.iterdir())


@pytest.mark.slow
def test_the_papers_figures(tmp_path):
    result = invoke("paper-figures", "-o", tmp_path, "--samples", 4, "--workers", 1)
    assert result.exit_code == 0, result.output
    pictures = list(tmp_path.glob("*.png"))
    assert len(pictures) == 6
    for path in pictures:
        with Image.open(path) as image:
            assert image.convert("HSV").getextrema()[1][1] > 200, f"{path.name} has no curves"
    gammas = {float(row["gamma"]) for row in rows_of(tmp_path / "fractal-threshold.csv")}
    assert gammas == {1e-5, 1e-4, 1e-3, 0.01, 0.1, 1}
