"""Findings in words, and in numbers with the digits that they deserve."""

import math
from collections.abc import Iterator, Sequence

from metalpad.reports.findings import Findings
from simulator.render.style import quantity

NARROW = 0.1
"""A margin that the usual doubt about the friction would use up."""
MOST_DIGITS = 4


def with_error(value: float, error: float, unit: str = "", sign: str = "") -> str:
    """Such as "257.3 ± 0.4 kA". An error below the last digit shown is rounded up to it."""
    decimals = MOST_DIGITS - 1 - math.floor(math.log10(abs(value) or 1))
    if unit == "%":
        decimals = min(decimals, 1)
    if error > 0:
        decimals = min(decimals, -math.floor(math.log10(error)))
    step, shown = 10.0**-decimals, max(decimals, 0)
    error = max(math.ceil(error / step - 1e-9), 1) * step
    text = f"{round(value, decimals):{sign}.{shown}f} ± {error:.{shown}f} {unit}"
    return text.strip().replace("-", "−").replace(" ", "\xa0").replace("\xa0±", " ±")


def percent(share: float, sign: str = "") -> str:
    size = 100 * abs(share)
    return f"{100 * share:{sign}.{0 if size >= 9.95 else 1}f}%".replace("-", "−")


def state(found: Findings) -> str:
    """One of stable, narrow, close, unstable and unknown."""
    if found.factor is None:
        return "unknown"
    if abs(found.factor - 1) <= found.error:
        return "close"
    if not found.stable:
        return "unstable"
    return "stable" if found.factor > 1 + NARROW else "narrow"


def label(found: Findings) -> str:
    return {
        "stable": "Stable",
        "narrow": "Stable, but only just",
        "close": "Too close to call",
        "unstable": "Unstable",
        "unknown": "No verdict",
    }[state(found)]


def verdict(found: Findings) -> str:
    """What follows the label."""
    factor, case = found.factor, found.case
    if factor is None or found.threshold is None:
        return "Its margin could not be found. The warnings below say why."
    if math.isinf(factor):
        return "It has no current or no magnetic field, so nothing drives a wave."
    what = (
        "a wave starts to grow" if found.threshold.kind == "wave" else "the steady flow gives way"
    )
    if case.is_physical:
        own, critical = (quantity(case.scales.current * each, "A") for each in (1, factor))
        facts = f"It carries {own}, and {what} at {critical}."
    else:
        facts = f"It has β = {case.model.beta:.4g}, and {what} at {found.threshold.beta_c:.4g}."
    if state(found) == "close":
        return f"{facts} The two differ by less than the error."
    if factor > 1:
        return f"{facts} The current could rise by {percent(factor - 1)}."
    if found.stable:
        return f"{facts} It lies in a calm window above that, so a lower current would be unstable."
    return f"{facts} The current would have to fall by {percent(1 - factor)}."


def headline(cases: Sequence[Findings], tags: Sequence[str]) -> str:
    if len(cases) == 1:
        return {
            "stable": "This cell is stable.",
            "narrow": "This cell is stable, but only just.",
            "close": "This cell is on the edge of instability.",
            "unstable": "This cell is unstable.",
            "unknown": "No verdict could be reached for this cell.",
        }[state(cases[0])]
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
    """The case with the best margin, if it leads by more than the errors."""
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
    text = (
        f"With one anode out, the least margin is {percent((worst.factor or 0) - 1, '+')}, at row "
        f"{worst.row}, column {worst.column}. It is below zero for {upsetting or 'none'} of the "
        f"{len(found.pulled)} anodes."
    )
    missing = len(found.pulled) - len(known)
    return text + f" For {missing} no margin could be found." * bool(missing)


def pulled_warnings(found: Findings) -> list[str]:
    places: dict[str, list[str]] = {}
    for anode in found.pulled:
        for problem in anode.problems:
            places.setdefault(problem, []).append(f"({anode.row}, {anode.column})")
    return [
        f"With the anode out at (row, column) {joined(names)}: {problem}"
        for problem, names in places.items()
        if problem not in found.warnings
    ]
