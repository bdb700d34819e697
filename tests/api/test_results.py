"""Every kind of result prints, shows, stores and draws itself in the same way."""

import copy
import dataclasses
import html
import json
import threading
import warnings

import numpy as np
import pytest
from matplotlib.figure import Figure
from typer.testing import CliRunner

import metalpad
from metalpad.api.result import Result, keeps_warnings
from metalpad.cli import app
from metalpad.workers.worker import attempt
from simulator.support.errors import collected_warnings, warn
from validation.checks import CHECKS
from validation.checks.outcome import Comparison

pytestmark = pytest.mark.filterwarnings("ignore::metalpad.MetalpadWarning")

SMALL = {"grid.nx": 8, "grid.ny": 8, "time.end": 12, "output.series_interval": 0.1}
BETAS, GAMMAS = {"dimensionless.beta": [1, 4]}, {"dimensionless.gamma": [0.1, 0.2]}
# What each result draws into a user's axes is known by its y label.
DRAWN = {
    "calibrate": "",
    "control room": "voltage",
    "growth": "rms of η",
    "margins": "factor: critical over actual current",
    "margin map": "friction γ",
    "modes": "y (m)",
    "plot": "y",
    "regime map": "friction γ",
    "run": "y",
    "stability_map": r"threshold $\beta_c$",
    "steady": "y (m)",
    "sweep": "growth rate",
    "threshold": "y (m)",
}
UNDRAWN = ["animate", "export", "report", "validate"]
ALL = [*DRAWN, *UNDRAWN, "info"]


def here(function, items, **_):
    return ((index, attempt(function, item)[0]) for index, item in enumerate(items))


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    folder = tmp_path_factory.mktemp("results")
    with pytest.MonkeyPatch.context() as patch, warnings.catch_warnings(action="ignore"):
        for module in ("sweeps", "linear_figures", "validation"):
            patch.setattr(f"metalpad.api.{module}.completed", here)
        brief = {"jobs": lambda _: [int], "compare": lambda _: [Comparison("zero", 0, 1, 0)]}
        patch.setitem(CHECKS, "thresholds", dataclasses.replace(CHECKS["thresholds"], **brief))
        case = metalpad.load_case("unstable", SMALL)
        run = metalpad.run(case)
        return {
            "animate": metalpad.animate(run, end=0.5, overlay="none"),
            "calibrate": metalpad.calibrate("cell-300ka", {"cell.current": "250 kA"}),
            "control room": metalpad.plot(run, view="control-room"),
            "export": metalpad.export(run, folder / "series.csv"),
            "growth": metalpad.growth(run),
            "info": metalpad.info("cell-300ka"),
            "margins": metalpad.sweep(case, BETAS, method="linear"),
            "margin map": metalpad.sweep(case, BETAS | GAMMAS, method="linear"),
            "modes": metalpad.modes("cell-300ka"),
            "plot": metalpad.plot(run),
            "regime map": metalpad.sweep(case, BETAS | GAMMAS),
            "report": metalpad.report("unstable", folder / "page.html"),
            "run": run,
            "stability_map": metalpad.stability_map(folder / "map.png", gamma=1, samples=2),
            "steady": metalpad.steady("cell-300ka"),
            "sweep": metalpad.sweep(case, BETAS),
            "threshold": metalpad.threshold("cell-300ka"),
            "validate": metalpad.validate(only="thresholds"),
        }


def test_these_are_all_the_kinds_of_result(results):
    assert sorted(results) == sorted(ALL)
    ours = {kind for kind in Result.__subclasses__() if kind.__module__.startswith("metalpad")}
    assert {type(each) for each in results.values()} == ours


@pytest.mark.parametrize("name", [n for n in ALL if n not in ("animate", "plot", "control room")])
def test_terminal_and_notebook_show_the_same_rows(results, name):
    result = results[name]
    text, page = str(result), result._repr_html_()
    entries = [entry for row in result.rows() for entry in row] or [text]
    assert text
    assert all(entry in text and html.escape(entry) in page for entry in entries)
    assert all(html.escape(warning) in page for warning in result.warnings)


def test_pictures_show_as_pictures_and_print_as_text(results):
    assert results["plot"]._repr_html_() is None
    assert results["plot"]._repr_png_().startswith(b"\x89PNG")
    assert str(results["plot"]) == results["plot"].verdict
    assert "frames, t = 0 to" in str(results["animate"])


@pytest.mark.parametrize("name", ALL)
def test_the_json_has_the_fields_and_no_more(results, name):
    result = results[name]
    names = {each.name for each in dataclasses.fields(result)}
    assert set(dataclasses.asdict(result)) == names
    assert set(json.loads(result.to_json())) == names - {"case", "state"}


@pytest.mark.parametrize("name", ["info", "modes", "steady", "threshold"])
def test_a_command_prints_its_result(results, name):
    result = results[name]
    for flags, text in (([], str(result)), (["--json"], result.to_json())):
        assert CliRunner().invoke(app, [name, "cell-300ka", *flags]).stdout == f"{text}\n"


@pytest.mark.parametrize("name", DRAWN)
def test_a_result_draws_into_the_users_axes_and_no_others(results, name):
    figure = Figure()
    ax, other = figure.subfigures(1, 1).subplots(1, 2)
    assert results[name].plot(ax=ax) is figure
    assert ax.has_data() and ax.get_ylabel() == DRAWN[name]
    assert not other.has_data() and not figure.legends and not figure.get_suptitle()
    own = results[name].plot()
    assert own is not figure and own.axes[0].has_data()
    with pytest.raises(metalpad.InputError, match="one Matplotlib Axes, not a ndarray"):
        results[name].plot(ax=np.array([ax, other]))


def test_a_rank_and_a_view_choose_what_goes_into_the_axes(results):
    left, right = Figure().subplots(1, 2)
    results["modes"].plot(2, ax=left)
    results["run"].plot("control-room", ax=right)
    assert left.get_title().startswith("Mode 2") and right.get_ylabel() == "voltage"


@pytest.mark.parametrize("name", UNDRAWN)
def test_a_result_with_nothing_to_draw_says_so(results, name):
    for ax in (None, Figure().add_subplot()):
        with pytest.raises(metalpad.InputError, match="nothing to draw"):
            results[name].plot(ax=ax)


def test_infos_plot_is_still_the_name_of_a_file(results):
    assert results["info"].plot is None


def test_a_result_keeps_its_warnings_though_a_filter_hid_them(results):
    assert results["threshold"].warnings == []
    assert results["run"].problems and set(results["run"].problems) <= set(results["run"].warnings)
    assert copy.copy(results["run"]).warnings == results["run"].warnings


def test_a_warning_points_at_the_users_line():
    with pytest.warns(metalpad.MetalpadWarning) as caught:
        result = metalpad.run(metalpad.load_case("unstable", SMALL | {"time.end": 1}))
    assert result.warnings == [str(each.message) for each in caught]
    assert caught[-1].filename == __file__


def test_a_result_keeps_no_warning_of_another_thread_or_of_a_hidden_step():
    @keeps_warnings
    def make():
        other = threading.Thread(target=warn, args=["Theirs."])
        other.start()
        other.join()
        with collected_warnings():
            warn("Hidden.")
        warnings.warn("Ours.", metalpad.MetalpadWarning, stacklevel=1)
        return Result()

    assert make().warnings == ["Ours."]


def test_a_verdict_never_compares_a_current_with_itself(results):
    close = dataclasses.replace(results["threshold"], critical_current=180_040.0, factor=1.0004)
    assert "at about 180.04 kA, and this cell carries 179.97 kA." in str(close)
