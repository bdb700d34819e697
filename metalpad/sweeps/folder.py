"""A sweep's folder records what it is a sweep of, what is done, and the table of results."""

import json
import shutil
import tomllib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import asdict, fields
from pathlib import Path
from typing import Any, TypeVar

from metalpad.sweeps.points import Margin, Point, Row, digest
from simulator.case import Case
from simulator.case.earlier import corrected_parts, is_earlier
from simulator.run.capacity import output_bytes
from simulator.run.continuation import OUTDATED, flatten
from simulator.storage.layout import EQUATIONS
from simulator.storage.lock import sole_writer
from simulator.support import outputs
from simulator.support.errors import InputError, warn
from simulator.support.formatting import size_text
from simulator.support.outputs import StrPath

REMEDY = "Choose another folder, or pass --overwrite to start this one afresh."
SAMPLE_SLACK = 1.5

AnyRow = TypeVar("AnyRow", Row, Margin)


class Folder:
    """Beside the results is a hidden folder of small records, which lets a rerun skip work."""

    def __init__(self, path: StrPath, suffix: str = ".png", method: str = "simulation") -> None:
        self.path, self.method = Path(path), method
        self.table, self.figure = self.path / "results.csv", self.path / f"sweep{suffix}"
        self._records = self.path / ".sweep"

    @property
    def has_runs(self) -> bool:
        return self.method == "simulation"

    @contextmanager
    def claimed(self, case: Case, points: list[Point], overwrite: bool) -> Iterator[None]:
        """Hold the folder, having made sure that all in it belongs to this sweep."""
        if self.path.exists() and not self.path.is_dir():
            raise InputError(f"{self.path} is a file. A sweep writes a folder.")
        outputs.check_output(self.table, overwrite=True)
        if self.has_runs:
            self.check_disk(points)
        self.path.mkdir(parents=True, exist_ok=True)
        with sole_writer(self.table):
            description = _description(case, sorted(points[0].parameters))
            if not self.has_runs:
                description = {"--method": self.method} | description
            if overwrite:
                self._clear(points)
            elif known := self.recall("sweep"):
                self._go_on_from(known, description, case, points)
            else:
                self._check_unused()
            self.remember("sweep", description | {"equations": EQUATIONS})
            yield

    def recall(self, name: str) -> Any:
        try:
            return json.loads((self._records / f"{name}.json").read_bytes())
        except (FileNotFoundError, ValueError):
            return None

    def remember(self, name: str, record: Any) -> None:
        with outputs.replacing(self._records / f"{name}.json") as draft:
            draft.write_text(json.dumps(record))

    def finished_row(self, point: Point, kind: type[AnyRow]) -> AnyRow | None:
        """Recall a point's row, unless it is stale or lacks a column, as an older version's may."""
        record = self.recall(point.name)
        if not record or record["case"] != _fingerprint(point):
            return None
        if set(record["row"]) != {field.name for field in fields(kind)}:
            return None
        if self.has_runs and not self.has_run(point):
            return None
        return kind(**record["row"] | {"parameters": point.parameters})

    def keep_row(self, point: Point, row: Row | Margin) -> None:
        self.remember(point.name, {"case": _fingerprint(point), "row": asdict(row)})

    def has_run(self, point: Point) -> bool:
        return (self.path / point.run_file).exists()

    def write_table(self, rows: Sequence[Row | Margin], path: Path | None = None) -> None:
        records = [columns_of(row) for row in rows]
        outputs.write_csv(
            path or self.table, list(records[0]), (list(each.values()) for each in records)
        )

    def _go_on_from(
        self, old: dict[str, Any], new: dict[str, Any], case: Case, points: list[Point]
    ) -> None:
        """Refuse another sweep, and warn of one whose answers have since been corrected."""
        cases = (point.case for point in points if isinstance(point.case, Case))
        is_outdated = is_earlier(old) and any(map(corrected_parts, cases))
        if is_outdated and not case.source.entries.get("grid"):  # The default has changed.
            old = old | {key: new[key] for key in ("grid.nx", "grid.ny") if key in new}
        self._check_same({key: old[key] for key in old if key != "equations"}, new)
        if is_outdated:
            (self._records / "drive.json").unlink(missing_ok=True)
            kept = "Its runs are kept, and marked in the table; --overwrite repeats them."
            fate = kept if self.has_runs else "Its margins are all found anew."
            warn(f"{self.path} {OUTDATED}. {fate}")

    def _check_same(self, old: dict[str, Any], new: dict[str, Any]) -> None:
        changes = [
            f"{key} was {old.get(key, 'not set')}, and is {new.get(key, 'not set')} now"
            for key in old | new
            if old.get(key) != new.get(key)
            and not (key == "time.end" and new.get(key, 0) > old.get(key, 0))
        ]
        if old.get("--method") != new.get("--method"):
            changes = [f"--method was {old.get('--method', 'simulation')}"]
        elif old["--over"] != new["--over"]:
            changes = changes[:1]  # The other differences follow from this one.
        if changes:
            raise InputError(
                "\n  ".join([f"{self.path} holds another sweep:", *changes]) + f"\n{REMEDY}"
            )

    def _check_unused(self) -> None:
        """Refuse another's results. Run files may stay, since a run refuses one of another case."""
        for path in (self.table, self.figure):
            if path.exists():
                raise InputError(f"{path} exists, and is from no sweep that can go on. {REMEDY}")

    def _clear(self, points: list[Point]) -> None:
        """Delete what sweeps made here, and nothing else."""
        names = {path.stem for path in self._records.glob("*=*.json")}
        for name in names | {point.name for point in points}:
            (self.path / "runs" / f"{name}.h5").unlink(missing_ok=True)
        for suffix in outputs.FIGURE_SUFFIXES:
            self.figure.with_suffix(suffix).unlink(missing_ok=True)
        shutil.rmtree(self._records, ignore_errors=True)

    def check_disk(self, points: list[Point], share: float = 1) -> None:
        """Refuse runs that would not fit. These points are this `share` of the sweep."""
        missing = (point.case for point in points if not self.has_run(point))
        needed = sum(sum(output_bytes(case)) for case in missing if isinstance(case, Case)) / share
        place = outputs.nearest_folder(self.table)
        free = shutil.disk_usage(place).free
        if needed > free * (1 if share == 1 else SAMPLE_SLACK):
            raise InputError(
                f"{self.path}: the runs need about {size_text(needed)}, and {size_text(free)} is "
                "free. Raise output.frame_interval or output.series_interval, or take fewer points."
            )


def columns_of(row: Row | Margin) -> dict[str, Any]:
    """Flatten a row into its swept keys, and then its results."""
    results = asdict(row)
    return results.pop("parameters") | results


def _description(case: Case, keys: list[str]) -> dict[str, Any]:
    """Return all that the points of one sweep have in common, as JSON would give it back."""
    entries = dict(flatten(tomllib.loads(case.to_toml())))
    for name, samples in case.maps.items():
        data = b"".join(part.tobytes() for part in samples.to_arrays().values())
        key = "field.map" if name == "field" else f"the map of {name}"
        entries[key] = f"a map with checksum {digest(data)[:12]}"
    common = {key: entries[key] for key in entries if key not in (*keys, "title")}
    return {"--over": ", ".join(keys), **common}


def _fingerprint(point: Point) -> str:
    assert isinstance(point.case, Case)
    revision = {"equations": EQUATIONS} if corrected_parts(point.case) else {}
    return digest(json.dumps(_description(point.case, []) | revision).encode())
