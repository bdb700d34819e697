"""Write a page that hands on the margins of one case or several."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from metalpad.api.cases import CaseLike, load_case
from metalpad.api.result import Parts, Result, Table, keeps_warnings
from metalpad.reports import words
from metalpad.reports.anodes import Pulled, check_anodes, pull_each
from metalpad.reports.findings import Findings, study, within
from metalpad.reports.margin import Ends
from metalpad.reports.page import TAGS, page
from metalpad.workers.pool import check_workers
from simulator.case import Case
from simulator.support.errors import InputError, warn
from simulator.support.outputs import StrPath, check_output, replacing
from simulator.support.progress import Progress
from validation.linear.sensitivity import Lever

# Rough costs, in units of a box's study, so that the progress bar moves evenly.
_BASE_FLOW, _AN_ANODE, _A_CASES_PICTURES = 30.0, 2.0, 1.0


@dataclass(frozen=True)
class CaseReport:
    """A case's figures are in its own units, and None where they could not be found."""

    source: str
    title: str
    verdict: str
    stable: bool | None
    factor: float | None
    """This multiple of the current is critical, with Bz held unless the case has it follow."""
    factor_error: float | None
    critical_current: float | None
    critical_depth: float | None
    """The critical depth is the anode–cathode distance (ACD) at which the cell becomes unstable."""
    critical_depth_error: float | None
    levers: list[Lever]
    anodes: list[Pulled]
    warnings: list[str]
    potline_factor: float | None = None
    """This multiple of the current is critical, with Bz following it."""
    potline_factor_error: float | None = None
    potline_factor_range: Ends | None = None
    """An uncalibrated physical case has these rough factors, at half and twice its friction."""
    voltage_saved: float | None = None
    energy_saved: float | None = None
    """The critical depth would save these kWh per tonne of aluminium. A cost is negative."""
    froude_squared: float | None = None


@dataclass(frozen=True)
class ReportResult(Result):
    output: Path
    verdict: str
    cases: list[CaseReport]

    def _parts(self) -> Parts:
        rows = []
        for case in self.cases:  # A sentence to a line.
            first, *others = re.split(r"(?<=\.) (?=[A-Z])", case.verdict)
            rows += [(case.source, first), *(("", each) for each in others)]
        yield Table([*rows, ("report", str(self.output))], self.verdict)


@keeps_warnings
def report(
    cases: CaseLike | Sequence[CaseLike],
    output: StrPath,
    *,
    pull_anodes: bool = False,
    workers: int | None = None,
    scheduler: str | None = None,
    overwrite: bool = False,
    progress: Progress | None = None,
) -> ReportResult:
    """Write one self-contained HTML page, with the cases side by side.

    `pull_anodes` adds the margin with each anode out in turn, found by `workers` processes.
    """
    given = list(cases) if isinstance(cases, list | tuple) else [cases]
    if not 1 <= len(given) <= len(TAGS):
        raise InputError(
            f"A report takes 1 to {len(TAGS)} cases, not {len(given)}. "
            "For many, use `sweep --method linear`."
        )
    path = check_output(output, overwrite, (".html", ".htm"))
    check_workers(workers, scheduler)
    loaded = [load_case(each) for each in given]  # type: ignore[arg-type]
    for case in loaded if pull_anodes else ():
        check_anodes(case)

    tell = progress or (lambda done, total: None)
    costs = [_costs(case, pull_anodes) for case in loaded]
    total, done = sum(map(sum, costs)) + _A_CASES_PICTURES * len(loaded), 0.0
    findings = []
    tell(0, 1)
    for case, (studying, pulling) in zip(loaded, costs, strict=True):
        start, middle, done = done, done + studying / total, done + (studying + pulling) / total
        found = study(case, within(tell, start, middle))
        if pull_anodes:
            found.pulled = pull_each(case, workers, scheduler, within(tell, middle, done))
            found.warnings += words.pulled_warnings(found)
        known = case.warnings()
        warn(*(f"{case.source.name}: {each}" for each in found.warnings if each not in known))
        findings.append(found)
        tell(done, 1)
    with replacing(path) as draft:
        draft.write_text(page(findings), encoding="utf-8", errors="replace")
    tell(1, 1)
    verdict = words.headline(findings, TAGS[: len(findings)])
    return ReportResult(path, verdict, [_summary(each) for each in findings])


def _costs(case: Case, pull_anodes: bool) -> tuple[float, float]:
    anodes = case.model.anodes.rows * case.model.anodes.columns
    return _BASE_FLOW if case.model.has_base_flow else 1.0, pull_anodes * anodes * _AN_ANODE


def _summary(found: Findings) -> CaseReport:
    case, margin, potline, distance = found.case, found.margin, found.potline, found.distance
    factor, (voltage, energy) = margin.factor if margin else None, found.savings
    sentences = f"{words.label(found)}.", words.verdict(found), words.distance_verdict(found)
    has_current = factor and case.is_physical and case.scales.current
    return CaseReport(
        source=case.source.name,
        title=case.title,
        verdict=" ".join(filter(None, sentences)),
        stable=found.stable,
        factor=factor,
        factor_error=margin.error if margin else None,
        critical_current=(factor or 0) * case.scales.current if has_current else None,
        critical_depth=distance.critical_value if distance else None,
        critical_depth_error=distance.critical_error if distance else None,
        levers=found.levers,
        anodes=found.pulled,
        warnings=found.warnings,
        potline_factor=potline.factor if potline else None,
        potline_factor_error=potline.error if potline else None,
        potline_factor_range=potline.ends if potline else None,
        voltage_saved=voltage,
        energy_saved=energy,
        froude_squared=found.steady.figures["froude_squared"] if found.steady else None,
    )
