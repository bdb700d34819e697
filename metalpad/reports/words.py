"""Put a report's findings into words."""

import math
from collections.abc import Iterator, Sequence

from metalpad.reports.findings import Findings
from simulator.support.formatting import quantity, rough_percent, told_apart

NARROW = 0.1
"""The usual uncertainty of the friction would use up this margin."""
_STATES = {
    "stable": ("Stable", "This cell is stable."),
    "narrow": ("Stable, but only just", "This cell is stable, but only just."),
    "close": ("Too close to call", "This cell is on the edge of instability."),
    "unstable": ("Unstable", "This cell is unstable."),
    "unknown": ("No verdict", "No verdict could be reached for this cell."),
}


def state(found: Findings) -> str:
    """Class a case as stable, narrow, close, unstable or unknown."""
    if found.factor is None:
        return "unknown"
    if abs(found.factor - 1) <= found.error:
        return "close"
    if not found.stable:
        return "unstable"
    return "stable" if found.factor > 1 + NARROW else "narrow"


def label(found: Findings) -> str:
    return _STATES[state(found)][0]


def verdict(found: Findings) -> str:
    """Explain a case's margin, in the sentences that follow its label."""
    factor, case = found.factor, found.case
    if factor is None or found.threshold is None:
        return "Its margin could not be found. The warnings below say why."
    if math.isinf(factor):
        return "It has no current or no magnetic field, so nothing drives a wave."
    is_wave = found.threshold.kind == "wave"
    what = "a wave starts to grow" if is_wave else "the steady flow becomes unstable"
    if case.is_physical:
        currents = case.scales.current, factor * case.scales.current
        own, critical = told_apart(currents, lambda current, digits: quantity(current, "A", digits))
        facts = f"It carries {own}, and {what} at {critical}."
    else:
        own, critical = told_apart([case.model.beta, found.threshold.beta_c], digits=4)
        facts = f"It has β = {own}, and {what} at {critical}."
    if state(found) == "close":
        return f"{facts} The two differ by less than the error."
    if factor > 1:
        return f"{facts} The current could rise by {rough_percent(factor - 1)}."
    if found.stable:
        return f"{facts} It lies in a calm window above that, so a lower current would be unstable."
    return f"{facts} The current would have to fall by {rough_percent(1 - factor)}."


def headline(cases: Sequence[Findings], tags: Sequence[str]) -> str:
    if len(cases) == 1:
        return _STATES[state(cases[0])][1]
    kinds = {
        "stable": ("stable", "narrow"),
        "too close to call": ("close",),
        "unstable": ("unstable",),
        "without a verdict": ("unknown",),
    }
    sentences = []
    for words, states in kinds.items():
        names = [tag for tag, each in zip(tags, cases, strict=True) if state(each) in states]
        if len(names) == len(cases):
            sentences += [f"{'Both' if len(cases) == 2 else 'All'} cases are {words}."]
        elif names:
            sentences += [f"{joined(names)} {'is' if len(names) == 1 else 'are'} {words}."]
    return " ".join([*sentences, *_best(cases, tags)])


def joined(names: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))


def _best(cases: Sequence[Findings], tags: Sequence[str]) -> Iterator[str]:
    """Name the case with the best margin, if it leads by more than the errors."""
    known = [
        (each.factor, each.error, tag) for tag, each in zip(tags, cases, strict=True) if each.factor
    ]
    if len(known) == len(cases):
        (best, error, tag), (second, other, _) = sorted(known, reverse=True)[:2]
        if best - second > max(error + other, 1e-3):
            yield f"{tag} {'has the widest margin' if best > 1 else 'comes nearest to stability'}."


def pulled_verdict(found: Findings) -> str:
    known = [each for each in found.pulled if each.factor is not None]
    if not known:
        return "With an anode out, no margin could be found."
    worst = min(known, key=lambda each: each.factor or 0)
    upsetting = sum((each.factor or 0) < 1 for each in known)
    place = f"row {worst.row}, column {worst.column}"
    least = rough_percent((worst.factor or 0) - 1, "+")
    text = (
        f"With one anode out, the least margin is {least}, at {place}."
        f" It is below zero for {upsetting or 'none'} of the {len(found.pulled)} anodes."
    )
    missing = len(found.pulled) - len(known)
    return text + f" For {missing} no margin could be found." * bool(missing)


def pulled_warnings(found: Findings) -> list[str]:
    places: dict[str, list[str]] = {}
    for anode in found.pulled:
        for warning in anode.problems:
            places.setdefault(warning, []).append(f"({anode.row}, {anode.column})")
    return [
        f"With the anode out at (row, column) {joined(names)}: {warning}"
        for warning, names in places.items()
        if warning not in found.warnings
    ]
