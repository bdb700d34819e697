"""Turn findings into one HTML file, which holds its pictures, has no script, and escapes text."""

import string
from collections.abc import Iterator, Sequence

import jinja2

from metalpad.reports import pictures, tables, words
from metalpad.reports.energy import CURRENT_EFFICIENCY
from metalpad.reports.findings import Findings
from simulator.cell.terms.horizontal_field import HorizontalField
from simulator.support.formatting import percent
from simulator.support.version import __version__

TAGS = string.ascii_uppercase[:8]
"""A letter tags each case. More than these would not fit side by side."""


def page(cases: Sequence[Findings]) -> str:
    tags = TAGS[: len(cases)]
    has_base_flow = any(each.case.model.has_base_flow for each in cases)
    is_pulled = any(each.pulled for each in cases)
    templates = jinja2.Environment(
        loader=jinja2.PackageLoader(__package__, "."),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    return templates.get_template("page.html").render(
        headline=words.headline(cases, tags),
        cases=[_card(each, tag) for each, tag in zip(cases, tags, strict=True)],
        margins=tables.margins(cases),
        distances=tables.distances(cases),
        levers=tables.levers(cases),
        inputs=tables.inputs(cases),
        fields=pictures.fields(cases),
        heaves=has_base_flow and pictures.heaves(cases),
        flows=has_base_flow and pictures.flows(cases),
        waves=[pictures.wave(each) for each in cases],
        leverages=pictures.leverages(cases),
        anodes=is_pulled and pictures.anodes(cases),
        pulled=tables.pulled(cases),
        limits=words.joined(list(_limits(cases, tags))),
        has_savings=any(each.savings[0] is not None for each in cases),
        efficiency=percent(CURRENT_EFFICIENCY),
        version=__version__,
    )


def _card(found: Findings, tag: str) -> dict[str, object]:
    case = found.case
    return {
        "tag": tag,
        "title": case.title or case.source.name,
        "source": case.source.name if case.title else "",
        "state": words.state(found),
        "label": words.label(found),
        "verdict": words.verdict(found),
        "distance": words.distance_verdict(found),
        "pulled": words.pulled_verdict(found) if found.pulled else "",
        "warnings": found.warnings,
    }


def _limits(cases: Sequence[Findings], tags: str) -> Iterator[str]:
    """List what the model can hold, and these cases leave out."""
    models = [each.case.model for each in cases]
    lacking = {
        "horizontal field": [not model.term(HorizontalField) for model in models],
        "channels or ledge": [model.anodes.is_even and model.cathode.is_even for model in models],
        "steady flow": [not model.has_base_flow for model in models],
    }
    for name, lacks in lacking.items():
        if names := [tag for tag, each in zip(tags, lacks, strict=True) if each]:
            who = "" if len(names) == len(cases) else f" in {words.joined(names)}"
            yield f"no {name}{who}"
