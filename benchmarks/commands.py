"""Whole commands, each in a new process."""

import os
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path

import psutil

from benchmarks.released import ROOT, SECOND, unpack
from benchmarks.timing import Rows, in_turns, square_cell

METALPAD = [sys.executable, "-m", "metalpad"]


def measure() -> Rows:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        return [*_start_up(folder), *_memory(folder), *_rendering(folder), *_sweep(folder)]


def _start_up(folder: Path) -> Rows:
    (help_seconds,) = in_turns(partial(_seconds, "--help"), rounds=5)
    rows = [("`--help`", f"{help_seconds:.2f} s")]
    roots = [ROOT, *filter(None, [unpack(folder / "released", SECOND)])]
    # Each of these ends after one step, so its time bounds the wait for the first.
    runs = [
        partial(
            _seconds,
            *_run(folder, 64, 1e-3),
            root=root,
            NUMBA_CACHE_DIR=str(folder / "kernels"),
            PYTHONPYCACHEPREFIX=str(folder / "bytecode"),
            PYTHONDONTWRITEBYTECODE="",
        )
        for root in roots
    ]

    def first(run: Callable[..., float]) -> float:
        return run(NUMBA_CACHE_DIR=tempfile.mkdtemp(dir=folder))

    for run in runs:  # This also leaves Python's bytecode, so that only the kernels are compiled.
        run()
    firsts = [partial(first, run) for run in runs]
    for label, jobs, rounds in (
        ("The first run, compiling", firsts, 3),
        ("A cached run of one step", runs, 7),
    ):
        ours, *old = in_turns(*jobs, rounds=rounds)
        ratios = "".join(f", {ours / each:.2f} of {SECOND}'s {each:.3g} s" for each in old)
        rows.append((label, f"{ours:.3g} s{ratios}"))
    return rows


def _memory(folder: Path) -> Rows:
    small, large = (_peak_bytes(*_run(folder, cells, 0.01)) for cells in (256, 1024))
    short, long = (_peak_bytes(*_run(folder, 64, end)) for end in (30, 300))
    return [
        ("Peak memory, 1024² less 256²", f"{(large - small) / (1024**2 - 256**2):.0f} B a cell"),
        ("Peak memory at 64², to t = 30 and 300", f"{short / 1e6:.0f} and {long / 1e6:.0f} MB"),
    ]


def _rendering(folder: Path) -> Rows:
    _seconds(*_run(folder, 64, 19.9))
    rows = []
    for kind in ("gif", "mp4"):
        film = ["-o", str(folder / f"film.{kind}"), "--every", "1", "--overwrite"]
        (seconds,) = in_turns(partial(_seconds, "animate", str(folder / "run.h5"), *film))
        rows.append(
            (f"`animate`, 200 frames of the top view as {kind.upper()}", f"{seconds:.1f} s")
        )
    return rows


def _sweep(folder: Path) -> Rows:
    def sweep(workers: int) -> float:
        shutil.rmtree(folder / "sweep", ignore_errors=True)
        over = ["--over", "dimensionless.beta=0.5:1.2:8", "--workers", str(workers)]
        return _seconds("sweep", "rotating-wave", *over, "-o", str(folder / "sweep"))

    one, two = sweep(1), sweep(2)
    return [("`sweep` of 8 points, on two workers", f"{two:.0f} s: {one / two:.2f} × as fast")]


def _run(folder: Path, cells: int, end: float) -> list[str]:
    case = folder / "case.toml"
    case.write_text(square_cell(cells, end).to_toml(), encoding="utf-8")
    return ["run", str(case), "-o", str(folder / "run.h5"), "--overwrite"]


def _seconds(*arguments: str, root: Path = ROOT, **environment: str) -> float:
    started = time.perf_counter()
    command = [*METALPAD, *arguments]
    settings = os.environ | environment | {"PYTHONPATH": str(root)}
    subprocess.run(command, check=True, capture_output=True, cwd=root, env=settings)
    return time.perf_counter() - started


def _peak_bytes(*arguments: str) -> int:
    process = psutil.Popen([*METALPAD, *arguments], stdout=subprocess.PIPE, stderr=subprocess.PIPE)
    peak = 0
    while process.poll() is None:
        with suppress(psutil.NoSuchProcess):
            peak = max(peak, process.memory_info().rss)
        time.sleep(0.005)
    if process.returncode:
        raise RuntimeError(process.stderr.read().decode())
    return peak
