"""The built site, offline in a browser."""

import re
import subprocess
import sys
from html import unescape
from urllib.parse import unquote, urlsplit

import pytest

from tests.makers import ROOT


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("built")
    command = [
        sys.executable,
        "-m",
        "sphinx",
        "-q",
        "-W",
        "-c",
        "docs",
        "-d",
        folder / "trees",
        ".",
        folder / "site",
    ]
    subprocess.run(command, cwd=ROOT, check=True)
    return folder / "site"


def test_every_link_inside_the_site_leads_somewhere(site):
    pages = {page.resolve(): page.read_text("utf-8") for page in site.rglob("*.html")}
    assert len(pages) > 25
    for page, text in pages.items():
        for link in map(
            urlsplit,
            map(
                unescape,
                re.findall(r'<(?:a|img|link|script)\b[^>]*? (?:href|src)="([^"]{1,300})"', text),
            ),
        ):
            target = (page.parent / unquote(link.path)).resolve() if link.path else page
            if not link.scheme:
                assert target.exists(), f"{page.name}: {link.path}"
                assert not link.fragment or f'id="{unquote(link.fragment)}"' in pages[target], (
                    f"{page.name}: {link}"
                )


def test_the_players_step(page, site):
    page.goto((site / "notebooks/02_operator_demos.html").as_uri())
    players = page.locator(".hvrp-player").all()
    assert len(players) == 10
    for player in players:
        before = player.locator(".sentence").inner_text()
        player.get_by_role("button", name="Next").click()
        assert player.locator(".sentence").inner_text() != before


def test_search_finds_the_model(browser, site):
    page = browser.new_context(offline=True).new_page()
    page.goto((site / "index.html").as_uri())
    page.get_by_role("textbox", name="Search").fill("half-load")
    page.keyboard.press("Enter")
    page.locator("#search-results").get_by_role("link", name="The model", exact=True).first.click()
    assert "strictly below" in page.inner_text("article")
