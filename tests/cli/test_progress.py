"""What is said of a command's progress."""

import io
import logging
from types import SimpleNamespace

from metalpad.cli import progress as shown
from simulator.kernels.cache import kept


def test_compiling_is_named_once_and_left_out_of_the_time_to_go(capsys, monkeypatch):
    clock = SimpleNamespace(now=0.0)
    monkeypatch.setattr(shown, "time", SimpleNamespace(monotonic=lambda: clock.now))
    with shown.progress("simulating") as report:
        report(0, 100)
        kept(None, "first", "", str)
        kept(None, "second", "", str)
        for clock.now, done in ((20, 0.01), (30, 10.01)):
            report(done, 100)
    assert capsys.readouterr().err.splitlines() == [
        "simulating: 0%",
        "compiling, as only a first run must ...",
        "simulating: 10%, 0:01:30 left",
    ]


class Terminal(io.StringIO):
    def isatty(self):
        return True


def test_the_bar_names_a_phase_while_it_lasts(monkeypatch):
    monkeypatch.setattr("sys.stderr", terminal := Terminal())
    monkeypatch.setenv("TERM", "xterm")
    with shown.progress("simulating") as report:
        logging.getLogger("metalpad").info("compiling")
        report(1, 2)
    last = terminal.getvalue().rpartition("compiling")
    assert last[1] and "simulating" in last[2] and "50%" in last[2]
