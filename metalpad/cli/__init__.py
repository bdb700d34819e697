"""Assemble the command line. Each command imports its heavy libraries only when it runs."""

import gc
import io
import os
import sys
from collections.abc import Callable

import typer

from metalpad.cli.cases import cases, info
from metalpad.cli.linear import calibrate, modes, steady_command, threshold
from metalpad.cli.reporting import reported
from metalpad.cli.run import run
from metalpad.cli.run_files import animate_command, export, growth, plot_command
from metalpad.cli.studies import (
    paper_figures,
    report_command,
    stability_map,
    sweep_command,
    validate,
)
from simulator.support.version import __version__

app = typer.Typer(
    help="Simulate the metal pad roll in an aluminium smelting cell.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)

COMMANDS: dict[str, Callable[..., None]] = {
    "run": run,
    "animate": animate_command,
    "plot": plot_command,
    "info": info,
    "cases": cases,
    "steady": steady_command,
    "modes": modes,
    "threshold": threshold,
    "calibrate": calibrate,
    "report": report_command,
    "stability-map": stability_map,
    "paper-figures": paper_figures,
    "growth": growth,
    "validate": validate,
    "sweep": sweep_command,
    "export": export,
}
for name, command in COMMANDS.items():
    app.command(name)(reported(command))


def _print_version(asked: bool) -> None:
    if asked:
        print(f"metalpad {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: bool = typer.Option(
        False, "--version", callback=_print_version, is_eager=True, help="Print the version."
    ),
) -> None:
    pass


def main() -> None:
    # No matrix here is large enough for BLAS's threads, which stall on a busy machine.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # Windows would write its old code page to a file or a pipe. And a console that cannot
            # show β must not end a command that has done its work.
            encoding = None if stream.isatty() else "utf-8"
            stream.reconfigure(encoding=encoding, errors="backslashreplace")
    # Importing makes many objects and little garbage. Searching them, time and again and once more
    # on leaving, would take a fifth of a short run.
    gc.set_threshold(100_000)
    try:
        app(prog_name="metalpad")
    finally:
        gc.freeze()
