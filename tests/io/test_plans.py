import pytest

import hvrp
from hvrp.io.text import replacing
from tests.makers import SAMPLES, route

PLAN = (SAMPLES / "plan-1.json").read_text()


def test_the_frozen_samples_of_format_1():
    plan = hvrp.load_plan(SAMPLES / "plan-1.json")
    assert hvrp.check(hvrp.load(SAMPLES / "instance-1.vrp"), plan) == []
    assert (plan.routes[0].sites, round(plan.distance, 2)) == ([3, 6, 8, 10], 151.77)
    day = hvrp.load_plan(SAMPLES / "plan-1-scenario.json")
    assert (day.routes[0].takeoff, day.unserved[0].name) == (360, "Far")


def test_json_round_trip(tmp_path):
    plan = hvrp.solve(hvrp.load("rs12").replace(vehicles=1, rescue_vehicles=0), iterations=200).plan
    hvrp.save_plan(plan, tmp_path / "plan.json")
    assert plan.unserved
    assert hvrp.load_plan(tmp_path / "plan.json") == plan


@pytest.mark.parametrize("rounding", ["exact", "dimacs"])
def test_sol_round_trip_finds_its_rounding(tmp_path, rounding):
    tiny = hvrp.load(SAMPLES / "tiny.txt")
    plan = hvrp.make_plan(
        tiny.replace(rounding=rounding), [route("transport", 2, 1), route("transport", 3)]
    )
    hvrp.save_plan(plan, path := tmp_path / "plan.sol")
    assert path.read_text().startswith("Route #1: 2 1\nRoute #2: 3\nCost 30.")
    again = hvrp.load_plan(path, tiny)
    assert (again.routes, again.rounding, hvrp.check(tiny, again)) == (plan.routes, rounding, [])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (PLAN[:200], r"line \d+: not valid JSON"),
        (PLAN.replace("plan/1", "plan/3"), "hvrp-plan/3"),
        (
            PLAN.replace('"site": 6', '"site": "six"'),
            'route 1, stop 2: "site" must be a whole number',
        ),
        (PLAN.replace('"site": 6', '"site": true'), '"site" must be a whole number'),
        (PLAN.replace('"site": 6', '"site": NaN'), '"site" must be a whole number'),
        ("[" * 100_000, "nested too deeply"),
        ("[1]", "expected an object"),
    ],
    ids=range(7),
)
def test_bad_plans(tmp_path, text, message):
    (path := tmp_path / "plan.json").write_text(text)
    with pytest.raises(hvrp.InputError, match=rf"plan\.json.*{message}"):
        hvrp.load_plan(path)


def test_a_failed_write_leaves_the_old_file(tmp_path):
    (path := tmp_path / "plan.json").write_text("old")
    with pytest.raises(hvrp.InputError, match="no space left"), replacing(path) as temporary:
        temporary.write_text("half")
        raise OSError(28, "No space left on device")
    assert [(file.name, file.read_text()) for file in tmp_path.iterdir()] == [("plan.json", "old")]
