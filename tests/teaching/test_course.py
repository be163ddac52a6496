import pytest

from hvrp import operators as op
from hvrp import teaching
from hvrp.teaching.words import LESSONS
from tests.makers import ROOT


def test_the_page_is_a_lesson_with_cases(page, tmp_path):
    teaching.save_course(path := tmp_path / "operators.html")
    page.goto(path.as_uri())
    for section, (name, lesson) in zip(page.locator("section").all(), LESSONS.items(), strict=True):
        assert lesson["idea"] in section.inner_text()
        for number in (2, 3, 1):
            section.locator("select").select_option(index=number - 1)
            shown, player = section.locator(".case:visible"), teaching.case(name, number)
            question, screen = shown.get_by_text(player.question), shown.locator(".hvrp-player")
            assert question.bounding_box()["y"] < screen.bounding_box()["y"]
            step, _, sentence = player.answer.removeprefix("Step ").partition(": ")
            screen.get_by_role("slider").fill(str(int(step) - 1))
            assert screen.locator(".sentence").inner_text() == sentence


def test_no_step_of_decoding_is_empty():
    assert all(step.routes and step.sentence for step in teaching.case("decoding").steps)


def test_the_crossover_figure_shows_the_gift_and_the_copies_that_go():
    child = teaching.figure("crossover").axes[2]
    genes = [
        (text.get_text(), patch) for text, patch in zip(child.texts, child.patches, strict=True)
    ]
    assert [gene for gene, patch in genes if patch.get_linestyle() == "--"] == ["10", "4", "7"]
    assert [gene for gene, patch in genes if patch.get_linewidth() == 2] == ["4", "7", "10"]


@pytest.mark.parametrize(
    ("exercise", "function", "hint"),
    [
        ("shortest route", lambda s, rng: None, "Begin with solution.routes"),
        ("shortest route", lambda s: s, "called as f(solution, rng)"),
        ("shortest route", lambda s, rng: s, "came back as it was"),
        ("shortest route", lambda s, rng: op.remove(s, max(s.routes, key=len)), "key=len"),
        ("shortest route", lambda s, rng: op.remove(s, min(s.routes, key=len)), "Right"),
        ("worst site", lambda s, rng: [3], "a list, not a Solution"),
        ("worst site", lambda s, rng: op.remove(s, [1, 2]), "exactly one"),
        (
            "worst site",
            lambda s, rng: max((op.remove(s, [k]) for k in range(1, 21)), key=lambda x: x.distance),
            "saves the least",
        ),
        ("route crossover", lambda a, b, rng: op.remove(a, b.routes[0]), "on no route"),
        ("route crossover", lambda a, b, rng: b, "not a without those sites"),
    ],
)
def test_a_wrong_answer_gets_a_hint(exercise, function, hint):
    verdict = teaching.check(exercise, function)
    assert (hint in repr(verdict), bool(verdict)) == (True, hint == "Right")


def test_the_wing_stays_small():
    assert (
        sum(len(path.read_text().splitlines()) for path in ROOT.glob("hvrp/teaching/*.py")) <= 1300
    )
