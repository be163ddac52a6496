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
        (PLAN.replace("plan/1", "plan/4"), "hvrp-plan/4"),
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


@pytest.mark.parametrize(
    "text",
    [
        (SAMPLES / "sintef-solution" / "plan.txt").read_text(),
        "Route 1 : 1 2 \nRoute 2 : 3 \n",
        "tiny, Cost: 0_300\nThe tours traveled by the 3 salesmen are:\n"
        "1 2 3 1 (#2)  Cost: 200\n1 1 (#0)  Cost: 0\n1 4 1 (#1)  Cost: 100\n",
        "NAME : tiny.300.tour\nTYPE : TOUR\nDIMENSION : 5\nTOUR_SECTION\n1\n2\n3\n5\n4\n-1\nEOF\n",
    ],
    ids=["SINTEF", "no cost", "LKH-3", "tour"],
)
def test_other_programs_solutions(tmp_path, text):
    tiny = hvrp.load(SAMPLES / "sintef-solution" / "tiny.txt")
    (path := tmp_path / "plan.txt").write_text(text)
    plan = hvrp.load_plan(path, tiny)
    assert ([r.sites for r in plan.routes], plan.distance, hvrp.check(tiny, plan)) == (
        [[1, 2], [3]],
        30,
        [],
    )
