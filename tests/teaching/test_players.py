import os
import socket
import subprocess
import sys
import time
from itertools import pairwise

import nbformat
import numpy as np
import pytest
from hypothesis import given, settings

import hvrp
from hvrp import operators as op
from hvrp import viz
from hvrp.teaching.lessons import LESSONS
from hvrp.teaching.recorder import recorder_for
from tests.makers import line_instance, random_instance, route, seeds

NAME = "</script><img src=x onerror=alert(1)> $a$"


@pytest.fixture(scope="module")
def players():
    valley = hvrp.load("valley").replace(name=NAME)
    return [
        viz.player(operator, valley, seed=3).asking("Why?", "<b>So.</b>") for operator in LESSONS
    ]


def test_tracing_changes_no_plan():
    def routes(instance):
        rng = np.random.default_rng(7)
        a, b = op.initialise(instance, rng), op.initialise(instance, rng)
        a = op.local_search(op.repair(op.mutate(op.crossover(a, b, rng), rng), rng), rng)
        return op.insert(op.remove_strings(op.global_search(a, rng), rng), rng).routes

    recorder = recorder_for(hvrp.load("rs20"))
    assert routes(recorder.instance) == routes(hvrp.load("rs20"))
    assert all(call.events for call in recorder.calls)


def test_a_player_shows_any_function():
    def reverse_then_mend(solution, rng):
        first, *rest = solution.routes
        return op.repair(solution.with_routes([first[::-1], *rest]), rng)

    good = op.Solution(
        hvrp.load("valley"), ["3 6 8 10", "5 1 4+ 7+", "2 9+", "rescue: 5 3", "rescue: 8 10"]
    )
    kinds = [step.kind for step in viz.player(reverse_then_mend, plan=good).steps]
    assert (kinds[:3], kinds[-2:]) == (["start", "rewritten", "broken"], ["placed", "end"])
    steps = viz.player(lambda solution: op.remove(solution, [9]), plan=good).steps
    assert (steps[1].sentence[:17], steps[-1].waiting) == ("Site 9 is removed", ("9", "9+"))
    with pytest.raises(hvrp.InputError, match="returned None"):
        viz.player(lambda solution, rng: None)


def test_the_population_view_credits_the_operator_that_earned_a_gain():
    steps = viz.player(
        "iga", "rs20", generations=8, population=20, crossover=0, mutation=0, global_search=False
    ).steps
    assert {name for step in steps for name in step.credit} == {"local search"}
    assert 1 > steps[0].diversity > steps[-1].diversity > 0
    gains = sum(
        new < old
        for a, b in pairwise(steps)
        for old, new in zip(a.population, b.population, strict=True)
    )
    assert sum(step.credit.get("local search", 0) for step in steps) == gains


def test_the_papers_repair_example():
    valley = hvrp.load("valley")
    plan = hvrp.make_plan(valley, [route("transport", 2, 6, 4, 7)])
    sentence = "Site 4 is reached at 40, after its window closes at 35, so it is removed."
    assert viz.player("repair", valley, plan).steps[1].sentence == sentence


@pytest.mark.parametrize(
    ("changes", "routes", "why"),
    [
        (
            {"capacity": 9},
            [route("transport", 1, 2), route("rescue", 1, 2)],
            "capacity: the load is 10, above the capacity of 9",
        ),
        ({}, [route("transport", 3, -2, 1)], "seats: it has 4 casualties for 3 seats"),
        (
            {},
            [route("transport", 1, 2, 3), route("rescue", 2)],
            "half load: 8 is on board at the pickup at site 1, not below 5",
        ),
    ],
)
def test_refusals_are_explained(changes, routes, why):
    instance = line_instance(**changes)
    steps = viz.player("insertion", instance, hvrp.make_plan(instance, routes)).steps
    assert why in [f"{trial.rule}: {trial.why}" for trial in steps[-1].trials]


@settings(max_examples=25)
@given(seeds)
def test_every_player_ends_on_a_sound_plan_for_any_instance(seed):
    instance = random_instance(seed, 1 + seed % 8, roomy=seed % 2).replace(vehicles=2)
    for operator in LESSONS if recorder_for(instance).encoding.needs else ():
        player = viz.player(
            operator, instance, seed=seed, **{"generations": 3} if operator == "iga" else {}
        )
        plan = hvrp.make_plan(instance, player.steps[-1].routes)
        assert {fault.rule for fault in hvrp.check(instance, plan)} <= {
            "supplies",
            "casualties",
            "visits",
        }
        assert player.steps[-1].distance == pytest.approx(plan.distance)
        assert len(player.trace()["steps"]) > max(player.key_steps())


def shows(element, step):
    texts = element.evaluate(
        "root => ['.sentence', '.distance'].map(s => root.querySelector(s).textContent)"
    )
    assert texts == [step.sentence, f"{step.distance:.1f}"]


def step_through(page, element, player):
    """Forwards by button, and back by key."""
    button = element.get_by_role("button", name="Next")
    for step in player.steps[:-1]:
        shows(element, step)
        button.click()
    assert button.is_disabled()
    for step in reversed(player.steps):
        shows(element, step)
        page.keyboard.press("ArrowLeft")


def test_the_page_offline(page, players, tmp_path):
    viz.save_players(players, path := tmp_path / "operators.html")
    assert path.stat().st_size < 5e6
    page.goto(path.as_uri())
    elements = page.locator(".hvrp-player").all()
    for element, player in zip(elements, players, strict=True):
        step_through(page, element, player)
    elements[0].get_by_role("slider").fill("3")
    elements[0].get_by_role("button", name="Previous").click()
    shows(elements[0], players[0].steps[2])
    shows(elements[1], players[1].steps[0])
    elements[1].get_by_role("button", name="Play").click()
    elements[1].get_by_text(players[1].steps[2].sentence).wait_for()
    assert (NAME in page.inner_text("h2"), page.locator("img").count()) == (False, 0)
    assert NAME in elements[0].get_attribute("aria-label")
    page.set_viewport_size({"width": 375, "height": 700})
    assert page.evaluate("document.documentElement.scrollWidth") == 375


def test_without_scripts_a_still_and_a_hint_show(browser, players):
    page = browser.new_context(java_script_enabled=False, offline=True).new_page()
    page.set_content(players[0]._repr_html_())
    assert page.locator("img").bounding_box()["width"] > 300
    assert "This is a still" in page.inner_text("body")


EXPLORE = "from hvrp import teaching\nteaching.explore('local search', 'rs12')"
OWN_OPERATOR = """size = {size}
import hvrp
from hvrp import operators as op
def mine(solution, rng):
    return op.insert(op.remove(solution, 1 + rng.permutation(30)[:size]), rng)
steps = {{"local_search": mine}}
run = hvrp.solve(hvrp.load("rs30"), "iga", iterations=9, population=4, operators=steps)
print("The run gives", round(run.plan.distance, 2))"""


def scroll_to(page, cell):
    page.evaluate(
        "k => window.jupyterapp.shell.currentWidget.content.scrollToItem(k, 'start')", cell
    )


def try_the_widgets(page, cell):
    def wait_for(player):
        element = page.get_by_role("group", name=f"{player.title} on rs12")
        element.get_by_text(player.steps[0].sentence).wait_for()
        element.get_by_text(f"Step 1 of {len(player.steps)}").wait_for()
        element.get_by_role("button", name="Next").click()
        shows(element, player.steps[1])

    scroll_to(page, cell)
    wait_for(viz.player("local search", "rs12", neighbours=1))
    page.get_by_label("seed").fill("4")
    page.get_by_label("seed").press("Enter")
    wait_for(viz.player("local search", "rs12", seed=4, neighbours=1))
    page.get_by_label("sites", exact=True).select_option(["3", "7", "9"])
    wait_for(viz.player("local search", "rs12", seed=4, sites=[3, 7, 9]))
    page.get_by_label("operator", exact=True).select_option("crossover")
    wait_for(viz.player("crossover", "rs12", seed=4))
    page.get_by_label("routes", exact=True).select_option(index=1)
    wait_for(viz.player("crossover", "rs12", seed=4, routes=(0, 0)))


def edit_an_operator(page, cell):
    scroll_to(page, cell)
    output = page.locator(".jp-OutputArea-output", has_text="The run gives")
    before = output.inner_text()
    page.locator(".cm-content", has_text="def mine").click()
    page.keyboard.press("Control+Home")
    page.keyboard.press("End")
    page.keyboard.press("Backspace")
    page.keyboard.type("9")
    page.keyboard.press("Control+Enter")
    output.filter(has_not_text=before.strip()).wait_for()
    assert float(output.inner_text().split()[-1]) < float(before.split()[-1])


def test_inside_jupyterlab(browser, players, tmp_path):
    """The notebook is run in a real kernel. Its stored, untrusted output shows a still first."""
    cells = [
        nbformat.v4.new_code_cell(f"from hvrp import viz\nviz.player({name!r}, seed=3)")
        for name in LESSONS
    ]
    cells += map(nbformat.v4.new_code_cell, [EXPLORE, OWN_OPERATOR.format(size=1)])
    cells[0].outputs = [
        nbformat.v4.new_output("display_data", {"text/html": players[0]._repr_html_()})
    ]
    kernel = {"name": "python3", "display_name": "Python 3"}
    nbformat.write(
        nbformat.v4.new_notebook(cells=cells, metadata={"kernelspec": kernel}),
        tmp_path / "demo.ipynb",
    )
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    options = [
        "--no-browser",
        "--allow-root",
        "--ip=127.0.0.1",
        f"--port={port}",
        "--IdentityProvider.token=test",
        "--expose-app-in-browser",
    ]
    options += [
        "--LabApp.news_url=",
        "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
        "--LabApp.extension_manager=readonly",
    ]
    folders = {
        f"JUPYTER_{name}_DIR": str(tmp_path / name) for name in ("CONFIG", "DATA", "RUNTIME")
    }
    with open(tmp_path / "log", "w") as log:
        server = subprocess.Popen(
            [sys.executable, "-m", "jupyterlab", *options],
            cwd=tmp_path,
            env=os.environ | folders,
            stderr=log,
        )
    try:
        while "is running at" not in (tmp_path / "log").read_text():
            assert server.poll() is None
            time.sleep(0.2)
        page, errors = browser.new_page(viewport={"width": 1300, "height": 1000}), []
        page.set_default_timeout(180_000)
        page.on("pageerror", lambda error: errors.append(str(error)))
        page.on("console", lambda message: message.type == "error" and errors.append(message.text))
        page.goto(f"http://127.0.0.1:{port}/lab/tree/demo.ipynb?token=test")
        page.get_by_text("This is a still").wait_for()
        assert page.locator(".hvrp-still img").bounding_box()["width"] > 300
        page.wait_for_function(
            "window.jupyterapp.shell.currentWidget?.sessionContext?.session?.kernel?.status === "
            "'idle'"
        )
        errors.clear()
        page.evaluate("window.jupyterapp.commands.execute('notebook:run-all-cells')")
        for k, player in enumerate(players):
            page.evaluate(
                "k => window.jupyterapp.shell.currentWidget.content.scrollToItem(k, 'start')", k
            )
            element = page.get_by_role("group", name=f"{player.title} on valley")
            element.wait_for()
            step_through(page, element, player)
            element.locator(".sentence").click()
            page.keyboard.press("ArrowRight")
            shows(element, player.steps[1])
        try_the_widgets(page, len(players))
        edit_an_operator(page, len(players) + 1)
        assert errors == []
    finally:
        server.terminate()
        server.wait()
