import numpy as np
import pytest

import hvrp
from hvrp import teaching
from hvrp.teaching.editor import editor_html, plan_of, world_of
from tests.teaching import gestures

VALLEY = hvrp.load("valley")


def random_rows(instance, world, rng):
    """Any plan that the editor can make: the best or the greedy one with some needs moved."""
    rows = [
        row | {"stops": list(map(dict, row["stops"]))}
        for row in world[rng.choice(["best", "greedy"])]
    ]
    for site in (
        1 + rng.permutation(instance.sites)[: rng.integers(instance.sites) ** 2 // instance.sites]
    ):
        for row in rows:
            row["stops"] = [stop for stop in row["stops"] if stop["site"] != site]
        taker = rng.choice(["transport", "rescue", "nobody"], p=[0.45, 0.45, 0.1])
        taker = taker if instance.casualties[site] else "nobody"
        for kind in ["transport"] * (rng.random() < 0.95) + ["rescue"] * (taker == "rescue"):
            stops = rng.choice([row for row in rows if row["kind"] == kind])["stops"]
            stop = {"site": int(site), "pickup": bool(taker == kind)}
            stops.insert(rng.integers(len(stops) + 1), stop)
    return rows


@pytest.mark.parametrize(
    "instance", [VALLEY, hvrp.load("ar101", "dimacs").first_sites(12)], ids=["valley", "ar101"]
)
def test_the_pages_verdict_is_the_checkers(page, instance):
    world, rng, seen = world_of(instance), np.random.default_rng(5), set()
    page.set_content(editor_html(instance, world))
    plans = [random_rows(instance, world, rng) for _ in range(300)]
    verdicts = page.locator(".hvrp-editor").evaluate(
        """(root, plans) => plans.map((plan) => {
            root.show(plan);
            const faults = [...root.querySelectorAll(".faults li")];
            const distance = root.querySelector(".distance").textContent;
            return [distance, faults.map((li) => [li.dataset.rule, +li.dataset.site])];
        })""",
        plans,
    )
    for rows, (distance, faults) in zip(plans, verdicts, strict=True):
        plan = plan_of(instance, rows)
        found = hvrp.check(instance, plan)
        assert sorted(rule for rule, _ in faults) == sorted(fault.rule for fault in found)
        assert float(distance) == pytest.approx(plan.distance, abs=0.0501)
        seen |= {fault.rule for fault in found} or {"none"}
    rules = {"none", "window", "supplies", "casualties"}
    assert seen >= (rules | {"capacity", "seats", "half load"} if instance is VALLEY else rules)


def test_the_keyboard_alone_does_it_all(page):
    page.set_content(teaching.route_it()._repr_html_())
    editor = page.locator(".hvrp-editor")
    editor.get_by_role("button", name="Show the optimum").press("Enter")
    editor.get_by_role("button", name="Site 3", exact=True).focus()
    page.keyboard.press("Space")
    assert ["half load", 3] in gestures.faults(editor)
    page.keyboard.press("Space")
    assert gestures.faults(editor) == [["casualties", 3]]
    for _ in range(2):
        editor.get_by_role("button", name="Undo").press("Enter")
    editor.get_by_role("button", name="Site 6", exact=True).focus()
    before = editor.locator(".row").all_inner_texts()
    for keys in (("ArrowLeft", "ArrowRight"), ("ArrowDown", "ArrowUp")):
        page.keyboard.press(keys[0])
        assert editor.locator(".row").all_inner_texts() != before
        page.keyboard.press(keys[1])
        assert editor.locator(".row").all_inner_texts() == before


def test_a_site_is_dragged_onto_a_leg_of_the_map(page):
    page.set_content(teaching.route_it()._repr_html_())
    editor = page.locator(".hvrp-editor")
    editor.get_by_role("button", name="Show the optimum").click()
    six, four, seven = (gestures.centre(editor.locator(".site").nth(site)) for site in (6, 4, 7))
    gestures.drag(page, six, np.add(four, seven) / 2, touch=False)
    row = editor.locator(".row", has=page.locator('[data-need="6"]'))
    assert row.locator(".gene").all_inner_texts() == ["5", "1", "4+", "6", "7+"]


def test_the_editor_starts_from_a_valid_plan_that_can_be_beaten():
    editor = teaching.route_it()
    assert hvrp.check(VALLEY, editor.plan) == []
    assert editor.world["is_proven"] and editor.world["best_distance"] < editor.plan.distance
    with pytest.raises(hvrp.InputError, match="1 to 30 sites"):
        teaching.route_it("ac101")
