"""Start a run, whose first state may come from the linear theory."""

from pathlib import Path
from typing import Any

from simulator.case import Case
from simulator.run.simulation import RunResult, check_run, simulate
from simulator.support.outputs import StrPath


def launch(
    case: Case, output: StrPath, *, initial: Any = None, progress: Any = None, **options: Any
) -> RunResult:
    """Simulate a case, from its eigenmode if it asks for one. The options are `simulate`'s."""
    is_resumed = options.get("resume") and Path(output).exists()
    if initial is None and case.initial.eigenmode and not is_resumed:
        from validation.trials.eigenmode_start import eigenmode_state

        check_run(case, output, **options)
        initial = eigenmode_state(case)
    return simulate(case, output, initial=initial, progress=progress, **options)
