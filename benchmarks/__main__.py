"""Run the benchmarks on an otherwise idle machine, and print a table for each."""

import argparse
import os
import platform
from importlib import import_module
from importlib.metadata import version

PARTS = (
    "peer",
    "scaling",
    "roofline",
    "profile",
    "cells",
    "steps",
    "accuracy",
    "commands",
    "linear",
)


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"any of {', '.join(PARTS)}; by default all")
    parts = parser.parse_args().parts or PARTS
    if unknown := set(parts) - set(PARTS):
        parser.error(f"there is no part {unknown.pop()}. Choose from {', '.join(PARTS)}.")

    from llvmlite.binding import get_host_cpu_name

    libraries = ", ".join(f"{name} {version(name)}" for name in ("numba", "numpy", "scipy"))
    machine = f"{platform.system()}, {os.cpu_count()} cores ({get_host_cpu_name()})"
    print(f"{machine}, Python {platform.python_version()}, {libraries}")
    for part in parts:
        module = import_module(f"benchmarks.{part}")
        print(f"\n{(module.__doc__ or part).splitlines()[0]}\n\n| What | Measured |\n|---|---|")
        for label, figure in module.measure():
            print(f"| {label} | {figure} |", flush=True)


if __name__ == "__main__":
    main()
