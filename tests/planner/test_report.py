import shutil
import subprocess

import pytest

import hvrp
from tests.makers import SAMPLES, awkward_scenario
from tests.planner.days import case


def opened(page, tmp_path, scenario, plan, **options):
    hvrp.save_report(scenario, plan, tmp_path / "plan.html", **options)
    page.goto((tmp_path / "plan.html").as_uri())


def test_the_example_in_a_browser(page, tmp_path):
    scenario = hvrp.load_scenario(*hvrp.example_files())
    plan = hvrp.solve(scenario, iterations=20_000).plan
    opened(page, tmp_path, scenario, plan)
    assert "97 of 99" in page.inner_text("#totals")
    assert f"{plan.distance:,.1f}".removesuffix(".0") + " km" in page.inner_text("#totals")
    assert "out of range" in page.inner_text("#unserved")
    assert all(
        word in page.inner_text("body > .caution")
        for word in ("weather", "terrain", "altitude", "fuel")
    )
    assert (
        page.locator(".sortie").count() == page.locator("#map polyline").count() == len(plan.routes)
    )
    boxes = page.locator("#map .name").evaluate_all(
        "all => all.map(t => t.getBBox()).map(b => [b.x, b.y, b.width])"
    )
    assert len(boxes) == 42
    for k, (x, y, width) in enumerate(boxes):
        assert not [
            b
            for b in boxes[:k]
            if abs(b[1] - y) < 10 and b[0] < x + width - 3 and x < b[0] + b[2] - 3
        ]
    page.set_viewport_size({"width": 375, "height": 700})
    assert page.evaluate("document.documentElement.scrollWidth") == 375
    assert page.locator("#map .badge").count() == len(plan.routes) < page.locator(".arrow").count()


def test_names_stay_text(page, tmp_path):
    opened(page, tmp_path, awkward_scenario(), hvrp.load_plan(SAMPLES / "plan-1-scenario.json"))
    assert all(name in page.inner_text("body") for name in ("=1+1", "<b>$x$</b>", "<i>H</i>-1"))
    assert page.locator("i").count() == 0


def test_a_day_without_flights(page, tmp_path):
    scenario = awkward_scenario().with_count("<i>H</i>", 0)
    opened(page, tmp_path, scenario, hvrp.solve(scenario, iterations=1).plan)
    assert page.locator("#unserved td b").count() == 4


def test_no_report_for_a_broken_plan(tmp_path):
    with pytest.raises(hvrp.InputError, match="breaks a rule"):
        hvrp.save_report(awkward_scenario(), hvrp.Plan("day", (), 0.0), tmp_path / "plan.html")


def test_people_come_first_and_a_wait_aboard_is_flagged(page, tmp_path):
    scenario = hvrp.load_scenario(*case("casualties-held-aboard"))
    opened(
        page, tmp_path, scenario, hvrp.plan_day(scenario, objective="distance", iterations=200).plan
    )
    assert page.inner_text("#care tbody tr").split() == ["9", "4", "0", "621", "621"]
    assert "4 from Critical (priority 9) wait 579 min aboard Lift-1" in page.inner_text("#held")
    assert "2 helicopters" in page.inner_text("#reading")


def test_a_leg_in_aviation_units(page, tmp_path):
    """From 27.7, 85.3 to 27.9, 85.5 is 29.7 km, on a course of 41°."""
    scenario = hvrp.load_scenario(*case("hxl-row"), date="2026-03-01")
    opened(page, tmp_path, scenario, hvrp.plan_day(scenario, iterations=10).plan, units="aviation")
    cells = page.locator(".crew tr.stop td").all_inner_texts()
    assert cells[:8] == [
        "Alpha",
        "27°54.00′N 085°30.00′E",
        "041°T",
        "16.0",
        "9",
        "661",
        "0",
        "06:08",
    ]
    assert all(
        words in page.inner_text(".crew .head")
        for words in ("2026-03-01 · plan version 1", "108 kt", "2,205 lb")
    )


def test_two_helicopters_on_one_site_are_flagged(page, tmp_path):
    scenario = hvrp.load_scenario(*case("hxl-row")).with_count("Lift", 2)
    stops = hvrp.Stop(1, False, 300, 0), hvrp.Stop(1, True, 0, 2)
    routes = [hvrp.Route("transport", (stop,), f"Lift-{k}") for k, stop in enumerate(stops, 1)]
    opened(page, tmp_path, scenario, hvrp.make_plan(scenario, routes))
    assert "Alpha" in page.inner_text("#crowded")
    assert page.inner_text("#places").count("at the same time as Lift-") == 2


@pytest.mark.skipif(not shutil.which("pdftotext"), reason="poppler is not installed")
def test_every_printed_page_of_a_crew_stands_alone(page, tmp_path):
    scenario = hvrp.load_scenario(*hvrp.example_files("two_bases"), date="2026-03-01")
    opened(page, tmp_path, scenario, hvrp.plan_day(scenario, iterations=3000).plan)
    assert (page.locator("#map .zone").count(), page.locator("#map .hospital").count()) == (2, 2)
    page.pdf(path=tmp_path / "plan.pdf", prefer_css_page_size=True)
    pages = subprocess.check_output(
        ["pdftotext", "-layout", tmp_path / "plan.pdf", "-"], text=True
    ).split("\f")[:-1]
    assert all("2026-03-01 · plan version 1" in text for text in pages)
    crews = [text for text in pages if "°T" in text]
    assert len(crews) >= 5
    assert all(
        "Crews must check" in text and "Course" in text and "based at" in text for text in crews
    )
