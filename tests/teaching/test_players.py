import os
import socket
import subprocess
import sys
import time

import nbformat
import pytest
from hypothesis import given, settings

import hvrp
from hvrp import viz
from hvrp.kernels import iga_operators
from hvrp.kernels.layout import Span
from hvrp.kernels.strings import Parameters, anneal
from hvrp.solvers.sisr.annealer import Annealer
from hvrp.solvers.budget import Budget
from hvrp.teaching.lessons import LESSONS
from hvrp.teaching.recorder import Recorder
from tests.makers import line_instance, random_instance, route, seeds

NAME = "</script><img src=x onerror=alert(1)> $a$"


@pytest.fixture(scope="module")
def players():
    valley = hvrp.load("valley").replace(name=NAME)
    return [
        viz.player(operator, valley, seed=3).asking("Why?", "<b>So.</b>") for operator in LESSONS
    ]


def test_tracing_changes_no_plan():
    def chromosomes(traced):
        recorder = Recorder(hvrp.load("rs20"), 7, traced)
        encoding, rng = recorder.encoding, recorder.rng
        parents = recorder.individual(), recorder.individual()
        annealer = Annealer(encoding, Budget(None, 1), Parameters()).focused()
        recorder.data, twin = annealer.data, encoding.new_state(recorder.state.log)
        run = annealer.settings(1.0, 1.0, encoding.needs), annealer.pools[0]
        for operator, *arguments in [
            (iga_operators.crossover, rng, *parents, encoding.new_genes()),
            (iga_operators.mutate, rng),
            (iga_operators.local_search, rng, 2),
            (iga_operators.global_search, rng, 2),
            *[(anneal, twin, encoding.new_best(), rng, Parameters(), *run, Span(0, 1, 0.0, 0.0))]
            * 30,
        ]:
            assert bool(recorder.record(operator, *arguments)) == traced
            yield recorder.genes().tolist()

    assert list(chromosomes(True)) == list(chromosomes(False))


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
    for operator in LESSONS if Recorder(instance, 1).encoding.needs else ():
        player = viz.player(operator, instance, seed=seed)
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


def test_inside_jupyterlab(browser, players, tmp_path):
    """The notebook is run in a real kernel. Its stored, untrusted output shows a still first."""
    cells = [
        nbformat.v4.new_code_cell(f"from hvrp import viz\nviz.player({name!r}, seed=3)")
        for name in LESSONS
    ]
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
        assert errors == []
    finally:
        server.terminate()
        server.wait()
