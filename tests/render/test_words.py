"""What the pages say, and that they draw nothing as more than it is."""

import re

import numpy as np
import pytest
from support.runs import physical_case

import metalpad
from simulator.analysis.readings import read_signals
from simulator.analysis.verdict import _judged, verdict

pytestmark = pytest.mark.filterwarnings("ignore:.*grid")


def panel(figure, name):
    return next(axes for axes in figure.axes if axes.get_title("left").startswith(name))


def test_a_stable_cell_has_a_flat_line_and_the_word_stable():
    settings = {"field.bz": "0.05 mT", "time.end": "15 min", "initial.modes[0].amplitude": "1e-6 m"}
    result = metalpad.plot(metalpad.run(physical_case(settings)), view="control-room")
    assert "is stable" in result.verdict
    header = "\n".join(each.get_text() for each in result.figure.artists)
    assert header.startswith(result.verdict)
    assert "300 kA,  10 × 4 m,  metal 25 cm,  bath 5 cm" in header
    voltage = panel(result.figure, "Bath voltage")
    assert "1.705 V, no noise" in voltage.get_title("left")
    assert np.ptp(voltage.lines[0].get_ydata()) < 1e-3 * np.ptp(voltage.get_ylim())
    assert not voltage.yaxis.get_major_formatter().get_useOffset()
    assert not panel(result.figure, "Its spectrum").lines
    assert not panel(result.figure, "Time-mean flow").images
    assert min(min(tile.get_fc()) for tile in panel(result.figure, "Anodes").patches) > 0.9


def test_a_growing_wave_is_called_unstable(growing):
    with metalpad.open_run(growing) as run:
        assert verdict(run).startswith("Unstable: the wave is growing")


def test_a_saturated_wave_is_called_so_even_if_the_run_starts_with_it(tmp_path):
    settings = {"grid": {"nx": 16, "ny": 16}, "initial.modes[0].amplitude": 0.03, "time.end": 120}
    case = metalpad.load_case("rotating-wave", settings | {"output.frame_interval": 50})
    first = metalpad.run(case)
    going_on = {"initial": {"run": first.output}, "time.end": 50}
    with metalpad.open_run(first) as run:
        assert "and is saturated" in verdict(run)
    with metalpad.open_run(metalpad.run(case.with_values(going_on))) as run:
        assert verdict(run).startswith("Unstable: the wave is saturated")


def test_a_tall_wave_that_nothing_damps_is_not_called_saturated():
    settings = {"grid": {"nx": 16, "ny": 16}, "initial.modes[0].amplitude": 0.1, "time.end": 20}
    settings |= {"dimensionless.beta": 0, "dimensionless.gamma": 0}
    with metalpad.open_run(metalpad.run(metalpad.load_case("rotating-wave", settings))) as run:
        assert "saturated" not in verdict(run)


def test_a_window_in_which_the_noise_fades_is_called_unsteady(cell):
    with metalpad.open_run(cell) as run, pytest.warns(metalpad.MetalpadWarning) as caught:
        read_signals(run, start=0)
    assert "unsteady: the voltage's noise fades" in str(caught[0].message)


def test_energy_curves_do_not_hide_each_other(cell):
    lines = panel(metalpad.plot(cell).figure, "Energy").lines
    assert len({str(line._unscaled_dash_pattern) for line in lines}) == 3
    for line in lines:  # Each falls smoothly, and is no band that swings to zero and back.
        energy = line.get_ydata()
        assert np.abs(np.diff(energy)).sum() < 1.1 * np.ptp(energy)


STRETCH = np.arange(8)


@pytest.mark.parametrize(
    ("first", "second", "words"),
    [
        (0.5**STRETCH, 0, "stable in this run"),
        (1.2**STRETCH, 0, "Unstable: the wave is growing"),
        (np.minimum(3.0**STRETCH, 30), 0, "has grown from .* and is saturated at 30"),
        (1.04**STRETCH, 0, "Unstable: the wave has grown, from"),
        ([1, 2, 4, 8, 9, 8, 9.5, 8.5], 0, "Unstable: the wave has grown, from"),
        ([1, 4, 16, 30, 16, 4, 1, 0.3], 0, "has since died down"),
        (1, 0, "No verdict"),
        (0, 0, "nothing disturbed"),
        ([1, 1.5, 1.6, 1.4, 0.9, 0.8, 1.2, 1.1], 0, "No verdict"),  # Two waves beat.
        (0.6**STRETCH, 0.002 * 1.3**STRETCH, r"mode \(0,1\) is rising"),
    ],
)
def test_the_verdict_follows_the_history_of_the_modes(first, second, words):
    heights = np.zeros((8, 2, 2))
    heights[:, 0, 1], heights[:, 1, 0] = first, second
    assert re.search(words, _judged(heights**2, 1e-9, "1"))
