import signal
import time

import pytest
import typer

from metalpad.cli.reporting import reported


class Interrupted:
    def __del__(self):
        signal.raise_signal(signal.SIGINT)


def test_a_stop_that_lands_in_a_finaliser_is_not_lost(capsys):
    def command():
        Interrupted()
        for _ in range(3000):
            time.sleep(0.01)

    with pytest.raises(typer.Exit) as end:
        reported(command)()
    assert (end.value.exit_code, capsys.readouterr().err) == (130, "interrupted\n")
