"""The page as headless Chromium shows it."""

import shutil
from pathlib import Path

import pytest

playwright = pytest.importorskip("playwright.sync_api", reason="playwright is not installed")

CUT_OFF = """() => [...document.querySelectorAll("body *")].filter(each => {
    const box = each.getBoundingClientRect();
    const spills = each.clientWidth && each.scrollWidth > each.clientWidth + 1;
    return box.width && (box.left < 0 || box.right > innerWidth + 0.5 || spills);
}).map(each => each.outerHTML.slice(0, 80))"""
A4_BETWEEN_MARGINS = 680


@pytest.fixture
def browser():
    with playwright.sync_playwright() as driver:
        names = ("chromium", "chromium-browser", "google-chrome", driver.chromium.executable_path)
        if not (path := next(filter(None, map(shutil.which, names)), None)):
            pytest.skip("no Chromium here: install it, or run `playwright install chromium`")
        yield driver.chromium.launch(executable_path=path)


@pytest.mark.slow
def test_the_page_is_whole_quiet_and_fits(browser, result, title, tmp_path):
    alone = Path(shutil.copy(result.output, tmp_path)).as_uri()
    page, noises, requests = browser.new_page(offline=True), [], []
    for event in ("console", "pageerror", "dialog"):
        page.on(event, lambda noise: noises.append(noise))
    page.on("request", lambda request: requests.append(request.url))
    page.goto(alone)

    for media, width in (
        ("screen", 1280),
        ("screen", 700),
        ("screen", 320),
        ("print", A4_BETWEEN_MARGINS),
    ):
        page.emulate_media(media=media)
        page.set_viewport_size({"width": width, "height": 800})
        assert page.evaluate(CUT_OFF) == [], (media, width)
    sizes = page.evaluate(
        "Promise.all([...document.images].map(i => i.decode().then(() => i.naturalWidth)))"
    )
    assert len(sizes) == 7
    assert min(sizes) > 0

    assert title in page.locator("article h2").first.inner_text()
    assert title in page.title()
    assert "<b>a</b>.toml" in page.locator("footer").inner_text()
    assert page.locator("script, b").count() == 0
    assert noises == []
    assert [url for url in requests if not url.startswith("data:")] == [alone]
