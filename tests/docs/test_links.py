"""Every link within the documentation leads somewhere, and no page or picture is orphaned."""

import re
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
README = ROOT / "README.md"
PAGES = sorted((ROOT / "docs").glob("*.md"))


def prose(page):
    return re.sub(r"```.*?```", "", page.read_text(encoding="utf-8"), flags=re.DOTALL)


def links(page):
    """Each as its file and its anchor, which may be empty."""
    for target in re.findall(r"\]\((?!https?:)(\S+?)\)", prose(page)):
        name, _, anchor = target.partition("#")
        yield (page.parent / name).resolve() if name else page, anchor


def anchors(page):
    """As GitHub makes them of the headings."""
    headings = re.findall(r"^#+ (.*)", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", each.lower()).replace(" ", "-") for each in headings}


@pytest.mark.parametrize("page", [README, *PAGES], ids=lambda page: page.name)
def test_links_resolve(page):
    assert [
        f"{file.name}#{anchor}"
        for file, anchor in links(page)
        if not file.exists() or (anchor and anchor not in anchors(file))
    ] == []


def test_the_readme_links_every_page_and_example():
    assert {*PAGES, *ROOT.glob("examples/*.ipynb")} - {file for file, _ in links(README)} == set()


def test_every_picture_is_shown():
    shown = {file for page in [README, *PAGES] for file, _ in links(page)}
    assert set(ROOT.glob("docs/images/*")) - shown == set()
