import pytest

import hvrp
from tests.makers import SAMPLES, awkward_scenario


def opened(page, tmp_path, scenario, plan):
    hvrp.save_report(scenario, plan, tmp_path / "plan.html")
    page.goto((tmp_path / "plan.html").as_uri())


def test_the_example_in_a_browser(page, tmp_path):
    scenario = hvrp.load_scenario(*hvrp.example_files())
    plan = hvrp.solve(scenario, iterations=20_000).plan
    opened(page, tmp_path, scenario, plan)
    assert "97 of 99" in page.inner_text("#totals")
    assert f"{plan.distance:,.1f}".removesuffix(".0") + " km" in page.inner_text("#totals")
    assert "out of range" in page.inner_text("#unserved")
    assert all(
        word in page.inner_text(".caution") for word in ("weather", "terrain", "altitude", "fuel")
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
    assert page.pdf().startswith(b"%PDF")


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
