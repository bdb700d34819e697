"""Assemble the command line. Each command imports its heavy libraries only when it runs."""

import gc
import io
import os
import sys
from collections.abc import Callable

import typer

from metalpad.cli import cases, linear, run, run_files, studies
from metalpad.cli.reporting import reported
from simulator.support.version import __version__

app = typer.Typer(
    help="Simulate the metal pad roll in an aluminium smelting cell.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)

COMMANDS: list[Callable[..., None]] = [
    run.run,
    run_files.animate,
    run_files.plot,
    cases.info,
    cases.cases,
    linear.steady,
    linear.modes,
    linear.threshold,
    linear.calibrate,
    studies.report,
    studies.stability_map,
    studies.paper_figures,
    run_files.growth,
    studies.validate,
    studies.sweep,
    run_files.export,
]
for command in COMMANDS:
    app.command()(reported(command))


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
