"""The contributing page's example is carried out in a copy of the source."""

import json
import math
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
RATE, FRICTION, METAL, BATH = 0.004, 0.01, (2300, 0.2), (2100, 0.05)
TRIAL = f"""
import json, warnings
import metalpad
from validation.linear import elements
warnings.simplefilter("ignore")
case = metalpad.load_case({{
    "cell": {{"length": 4, "width": 1, "current": 0}},
    "metal": {{"density": {METAL[0]}, "depth": {METAL[1]}, "friction": {FRICTION}}},
    "bath": {{"density": {BATH[0]}, "depth": {BATH[1]}, "friction": {FRICTION}}},
    "physics": {{"interface_friction": "{60 * RATE} 1/min"}},
    "grid": {{"nx": 24, "ny": 1}},
    "time": {{"end": 100}},
    "initial": {{"modes": [{{"m": 1, "n": 0, "amplitude": "1e-6 m"}}]}},
}})
metalpad.run(case, "run.h5")
with metalpad.open_run("run.h5") as run:
    assert run.case == case
    series = {{name: values.tolist() for name, values in run.series.items()}}
print(json.dumps(series | {{
    "ritz": metalpad.modes(case).modes[0].growth_rate,
    "elements": elements.find_modes(case.model, count=1)[0].growth_rate / case.scales.time,
}}))
"""


@pytest.mark.slow
def test_the_example_term_works_in_every_solver_with_no_other_file_changed(tmp_path):
    for package in ("metalpad", "simulator", "validation"):
        shutil.copytree(ROOT / package, tmp_path / package)
    page = (ROOT / "docs" / "contributing.md").read_text(encoding="utf-8")
    files = re.findall(r"```python\n# (\S+\.py)\n(.*?)```", page, re.DOTALL)
    assert len(files) == 4
    for name, text in files:
        assert not (tmp_path / name).exists()
        (tmp_path / name).write_text(text, encoding="utf-8")
    settings = os.environ | {"PYTHONPATH": str(tmp_path), "NUMBA_DISABLE_JIT": "1"}
    done = subprocess.run(
        [sys.executable, "-c", TRIAL], cwd=tmp_path, env=settings, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    found = json.loads(done.stdout)

    # The layers' discharges are opposite, so the slip is q(1/h₊ + 1/h₋).
    inertia = sum(density / depth for density, depth in (METAL, BATH))
    decay = RATE * METAL[0] * BATH[1] * (1 / METAL[1] + 1 / BATH[1]) ** 2 / inertia / 2
    total = decay + FRICTION / 2
    assert [found["ritz"], found["elements"]] == pytest.approx([-total] * 2, rel=1e-6)
    kinetic = [a + b for a, b in zip(found["kinetic_metal"], found["kinetic_bath"], strict=True)]
    assert found["interface_loss"][1:] == pytest.approx([4 * decay * k for k in kinetic[1:]], 1e-4)
    # The energy swings about its trend by up to total/ω, which is 4%.
    energy = [a + b for a, b in zip(kinetic, found["potential_energy"], strict=True)]
    assert energy[-1] / energy[0] == pytest.approx(math.exp(-200 * total), rel=0.05)
