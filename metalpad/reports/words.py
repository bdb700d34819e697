"""Put a report's findings into words."""

import math
from collections.abc import Iterator, Sequence

from metalpad.reports.findings import Findings
from metalpad.reports.margin import Margin, whole_percent
from simulator.support.formatting import as_given, quoted, rough_percent, rounded, told_apart

NARROW = 0.05
"""A potline's margin below this is within the usual errors of the field and the depths."""
_LABELS = {
    "stable": "Stable",
    "narrow": "Stable, but only just",
    "close": "Too close to call",
    "unstable": "Unstable",
    "unknown": "No verdict",
}


def state(found: Findings) -> str:
    """Class a case as stable, narrow, close, unstable or unknown."""
    margin = found.potline or found.margin
    if found.contact:
        return "unstable"
    if margin is None:
        return "unknown"
    if abs(margin.factor - 1) <= margin.error or (margin.factor > 1 and not found.stable):
        return "close"
    if not found.stable:
        return "unstable"
    return "stable" if margin.factor > 1 + NARROW and not margin.hangs_on_friction else "narrow"


def label(found: Findings) -> str:
    if found.contact:
        return "No steady state"
    if found.potline and found.potline.hangs_on_friction and state(found) != "close":
        return f"{'Stable' if found.stable else 'Unstable'} at this friction"
    return _LABELS[state(found)]


def verdict(found: Findings) -> str:
    """Explain a case's margin, in the sentences that follow its label."""
    margin, case = found.potline, found.case
    if margin is None:
        return "Its margin could not be found. The warnings below say why."
    if math.isinf(margin.factor):
        return "It has no current or no magnetic field, so nothing drives a wave."
    if case.is_physical:
        critical, own = margin.currents(case.scales.current)
        facts = f"It carries {own}. With Bz following the current, as in a potline,"
    else:
        betas = [case.model.beta, abs(case.model.beta) * margin.factor**2]
        own, critical = told_apart(betas, digits=4)
        facts = f"It has β = {own}. With Bz following the current,"
    facts += f" {found.event} at {critical}."
    if state(found) == "close":
        facts += " The two differ by less than the numerical error."
    elif found.stable and margin.factor < 1:
        facts += " It lies in a calm window above that, so a lower current would be unstable."
    else:
        facts += f" The current {_room(margin)}."
    contact = f"At its own current {found.contact} " if found.contact else ""
    return contact + facts + _over_friction(margin)


def _room(margin: Margin) -> str:
    share = abs(margin.factor - 1)
    size = f"about {whole_percent(share)}" if margin.is_rough else rough_percent(share)
    return f"could rise by {size}" if margin.factor > 1 else f"would have to fall by {size}"


def _over_friction(margin: Margin) -> str:
    span = margin.range_text()
    return f" From half to twice the friction, the margin is roughly {span}." if span else ""


def distance_verdict(found: Findings) -> str:
    """Give the least anode–cathode distance (ACD), and what it is worth."""
    if not (least := found.least_depth):
        return ""
    own, (voltage, energy) = found.case.scales.depth, found.savings
    is_rough = bool(found.potline and found.potline.is_rough)
    shown, _ = told_apart([least, own], lambda x, n: quoted(rounded(x, n), "m", 6), 3 - is_rough)
    name = "electrolyte depth" if found.case.top_metal else "ACD"
    text = f"Its {name} is {quoted(own, 'm')}, and the least that is stable is "
    text += f"about {shown} at this friction." if is_rough else f"{shown}."
    if voltage is None:
        return f"{text} Give bath.conductivity to learn what that is worth."
    worth = f"{two_digits(1000 * abs(voltage))} mV"
    worth += f", or {two_digits(abs(energy))} kWh per tonne" if energy else ""
    return f"{text} Going there would {'save' if voltage > 0 else 'cost'} about {worth}."


def two_digits(value: float) -> str:
    return as_given(rounded(value, 2))


def _sole_headline(found: Findings) -> str:
    margin = found.potline
    if margin is None or math.isinf(margin.factor) or (found.stable and margin.factor < 1):
        return f"{label(found)}."
    whose = "a potline's" if found.case.is_physical else "with Bz following it, the"
    room = "" if state(found) == "close" else f": {whose} current {_room(margin)}"
    return f"{label(found)}{room}.{_over_friction(margin)}"


def headline(cases: Sequence[Findings], tags: Sequence[str]) -> str:
    if len(cases) == 1:
        return _sole_headline(cases[0])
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
    tagged = zip(tags, (each.potline for each in cases), strict=True)
    if unsure := [tag for tag, margin in tagged if margin and margin.hangs_on_friction]:
        sentences += [f"Half or twice the friction could reverse that for {joined(unsure)}."]
    return " ".join([*sentences, *_best(cases, tags)])


def joined(names: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))


def _best(cases: Sequence[Findings], tags: Sequence[str]) -> Iterator[str]:
    """Name the case with the best margin, if it leads by more than the errors."""
    tagged = zip(tags, (each.potline for each in cases), strict=True)
    known = [(margin.factor, margin.error, tag) for tag, margin in tagged if margin]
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
    held = "" if found.case.model.follows_current else " and Bz held"
    text = (
        f"With one anode out{held}, the least margin is {least}, at {place}."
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
