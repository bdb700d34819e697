"""A little of each library's work, for an installation at the lowest versions that we declare."""

import subprocess
import sys
import warnings
from pathlib import Path

import openpyxl
import threadpoolctl

import metalpad


def command(*words: str, status: int = 0) -> None:
    done = subprocess.run([sys.executable, "-m", "metalpad", *words], capture_output=True)
    assert done.returncode == status and b"Traceback" not in done.stderr, done.stderr.decode()


warnings.simplefilter("ignore", metalpad.MetalpadWarning)
command("--help")
command("run", "sloshing", status=2)
assert any(pool["user_api"] == "blas" for pool in threadpoolctl.threadpool_info())

book = openpyxl.Workbook()
for row in [("x [m]", "y [m]", "Bz [mT]"), *((x, y, 0.5) for x in (0, 5, 10) for y in (0, 2, 4))]:
    book.active.append(row)
book.save("bz.xlsx")
settings = {"bath.depth": "2 inch", "field.map": str(Path("bz.xlsx").resolve()), "field.bz": 0}
case = metalpad.load_case("cell-300ka", settings | {"grid.nx": 20, "time.end": 200})
assert abs(case.bath.depth - 0.0508) < 1e-12
assert metalpad.threshold(case).factor > 0
assert metalpad.steady("pot", method="linear").eta_rms > 0

metalpad.run(case, "run.h5")
run = metalpad.run(case.with_values({"time.end": 400}), "run.h5", resume=True)
assert run.to_xarray().time[-1] == 400
assert metalpad.growth(run).frequency > 0
metalpad.plot(run, "page.png")
for movie in ("run.gif", "run.mp4"):
    metalpad.animate(run, movie, every=50)
for export in ("series.csv", "fields.vtkhdf"):
    metalpad.export(run, export)
sweep = metalpad.sweep(case, {"bath.depth": ["4 cm", "5 cm"]}, "sweep", workers=1)
assert sweep.to_dataframe().status.tolist() == ["completed"] * 2
command("report", "cell-300ka", "-o", "report.html")
print("The smoke test passed.")
