"""The public surface, a line for each thing that a user's script may lean on.

After a release, store it: `python -P tests/support/surface.py > tests/api/data/surface-X.Y.Z.txt`
"""

import inspect
import json
import shlex
import tempfile
import typing
from contextlib import chdir

import typer
from typer.testing import CliRunner

import metalpad
from metalpad.cli import app

SMALL = "--set grid.nx=8 --set grid.ny=8 --set time.end=12 --set output.frame_interval=6"
COMMANDS = {
    "cases": "",
    "info": "cell-300ka",
    "modes": "cell-300ka",
    "threshold": "cell-300ka",
    "threshold --vary": "bath.depth cell-300ka",
    "run": f"unstable {SMALL} --set output.series_interval=0.1 -o run.h5",
    "info run.h5": "",
    "growth": "run.h5",
    "export": "run.h5 -o series.csv",
    "plot": "run.h5 -o page.png",
    "animate": "run.h5 -o run.gif --every 2 --overlay none",
    "sweep": f"unstable {SMALL} --over dimensionless.beta=1 -o sweep --workers 1",
    "stability-map": "--gamma 1 --to 1.1 --samples 2 -o map.png --workers 1",
    "paper-figures": "--samples 2 --workers 1",
    "validate": "--only thresholds --workers 1",
}


def command_line():
    root = typer.main.get_command(app)
    for name, command in {"metalpad": root, **root.commands}.items():
        yield f"command {name}"
        arguments = [each for each in command.params if each.param_type_name == "argument"]
        for each in command.params:
            is_argument = each in arguments
            for word in [f"#{arguments.index(each)}"] if is_argument else each.opts:
                yield f"command {name} {word}"


def required():
    """What a call must give. This list may only shrink."""
    for name, command in typer.main.get_command(app).commands.items():
        yield from (f"required command {name} {p.name}" for p in command.params if p.required)
    for name, function in _functions():
        for each in inspect.signature(function).parameters.values():
            if each.default is each.empty and each.kind not in (
                each.VAR_KEYWORD,
                each.VAR_POSITIONAL,
            ):
                yield f"required python {name} {each.name}"


def python():
    yield from (f"python {name}" for name in metalpad.__all__)
    for name, function in _functions():
        for place, each in enumerate(inspect.signature(function).parameters.values()):
            yield f"python {name}({each.name}=)"
            if each.kind is each.POSITIONAL_OR_KEYWORD:
                yield f"python {name}({each.name}) at {place}"
    for name in metalpad.__all__:
        if inspect.isfunction(function := getattr(metalpad, name)):
            result = inspect.signature(function).return_annotation
            yield from (f"python {name}().{member}" for member in _members(result))


def _functions():
    for name in metalpad.__all__:
        if inspect.isfunction(function := getattr(metalpad, name)):
            yield name, function
    for name in ("open_run", "load_case"):
        result = inspect.signature(getattr(metalpad, name)).return_annotation
        for member in _members(result):
            if inspect.isfunction(method := inspect.getattr_static(result, member, None)):
                yield f"{name}().{member}", method


def _members(kind):
    """The public attributes that our own classes give a result."""
    for part in typing.get_args(kind):
        yield from _members(part)
    for base in getattr(kind, "__mro__", ()):
        if base.__module__.startswith(("metalpad", "simulator", "validation")):
            names = [*vars(base), *inspect.get_annotations(base)]
            yield from (name for name in names if not name.startswith(("_", "model_")))


def json_keys():
    """Runs each command, in the working folder."""
    for name, words in COMMANDS.items():
        result = CliRunner().invoke(app, shlex.split(f"{name} {words} --json"))
        assert result.exit_code == 0, (name, result.output, result.exception)
        yield from (f"json {name}: {key}" for key in _keys(json.loads(result.stdout)))
    with metalpad.open_run("run.h5") as run:
        yield from (f"python open_run().{name}" for name in vars(run) if name[0] != "_")


def _keys(value, prefix=""):
    if isinstance(value, list):
        for item in value:
            yield from _keys(item, prefix)
    elif isinstance(value, dict):
        for key, item in value.items():
            yield prefix + key
            yield from _keys(item, f"{prefix}{key}.")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        print(*sorted({*command_line(), *required(), *python(), *json_keys()}), sep="\n")
