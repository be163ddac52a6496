import dataclasses

import pandas as pd
import pytest
from hypothesis import given, settings

import hvrp
from hvrp.planner.tables.scenarios import example_files
from tests.makers import HEURISTICS, random_tables, seeds


def small(sites, **aircraft):
    """Sites are (latitude, supplies, casualties, priority), all due north of the centre."""
    rows = [("Base", "centre", 0, 0, 0, 0, "06:00", aircraft.pop("until", "18:00"), 1)]
    rows += [(f"S{k}", "", lat, 0, kg, n, "", "", p) for k, (lat, kg, n, p) in enumerate(sites, 1)]
    columns = [
        "name",
        "role",
        "lat",
        "lon",
        "supplies_kg",
        "casualties",
        "earliest",
        "latest",
        "priority",
    ]
    fleet = {
        "type": "H",
        "kind": "transport",
        "speed_kmh": 200,
        "payload_kg": 1000,
        "seats": 6,
        "range_km": 300,
    }
    return hvrp.load_scenario(pd.DataFrame(rows, columns=columns), pd.DataFrame([fleet | aircraft]))


def left_of(scenario):
    plan = hvrp.solve(scenario, iterations=3000).plan
    return {(left.name, left.need): left.amount for left in plan.unserved}


@settings(max_examples=120)
@given(seeds)
def test_served_plus_unserved_is_the_need(seed):
    scenario = hvrp.load_scenario(*random_tables(seed, 1 + seed % 12))
    plan = hvrp.solve(
        scenario, iterations=2000 if seed % 3 else 100, seed=seed, threads=1 + seed % 2
    ).plan
    assert hvrp.check(scenario, plan) == []
    stops = [stop for route in plan.routes for stop in route.stops]
    assert all(stop.supplies or stop.casualties for stop in stops)
    for need in ("supplies", "casualties"):
        for site, amount in enumerate(getattr(scenario, need)):
            served = sum(getattr(stop, need) for stop in stops if stop.site == site)
            left = sum(u.amount for u in plan.unserved if (u.site, u.need) == (site, need))
            assert served + left == pytest.approx(amount)


@pytest.mark.parametrize("shift", [0, 251.9])
def test_the_example_at_home_and_across_longitude_180(shift):
    sites, fleet = map(pd.read_csv, example_files())
    sites["longitude"] = (sites.longitude + shift + 180) % 360 - 180
    plan = hvrp.solve(hvrp.load_scenario(sites, fleet), iterations=100_000).plan
    assert plan.distance <= 1353
    assert {(left.name, left.reason[:12]) for left in plan.unserved} == {
        ("Nevado Lejano", "out of range")
    }


def test_a_large_need_is_split_over_sorties_with_turnarounds():
    plan = hvrp.solve(small([(0.5, 2500, 0, 1)], turnaround_min=30), iterations=500).plan
    assert sorted(route.supplies for route in plan.routes) == [500, 1000, 1000]
    assert plan.distance == pytest.approx(3 * 111.195, abs=0.01)
    assert plan.routes[1].takeoff == pytest.approx(plan.routes[0].landing + 30)


def test_priority_comes_first_then_casualties_then_distance():
    """The day has time for one sortie to one site."""
    assert left_of(small([(0.5, 0, 6, 1), (-0.5, 10, 0, 2)], until="07:00")) == {
        ("S1", "casualties"): 6
    }
    assert left_of(small([(0.6, 0, 1, 1), (-0.4, 999, 0, 1)], until="07:00")) == {
        ("S2", "supplies"): 999
    }


def test_room_that_is_left_is_filled_with_part_of_a_need():
    assert sum(left_of(small([(0.5, 0, 4, 1), (0.51, 0, 4, 1)], until="07:00")).values()) == 2


def test_reasons_and_remedies():
    scenario = small([(1.0, 10, 0, 1), (2.0, 10, 0, 1)], until="06:20")
    early, far = hvrp.solve(scenario, iterations=10).plan.unserved
    assert early.reason == "window too early: closes at 06:20, cannot be reached before 06:33"
    assert early.remedy.startswith("keep the site open until 06:34")
    assert far.reason == "out of range: the round trip is 444.8 km, and the longest range is 300 km"
    (busy,) = hvrp.solve(small([(0.5, 5000, 0, 1)], until="07:00"), iterations=10).plan.unserved
    assert (busy.amount, busy.reason[:18]) == (4000, "no helicopter free")


def test_a_warm_start_survives_the_loss_of_a_helicopter():
    scenario = hvrp.load_scenario(*example_files())
    plan = hvrp.solve(scenario, iterations=20_000).plan
    assert hvrp.solve(scenario, iterations=1, initial=plan).plan.distance <= plan.distance + 1e-9
    repaired = hvrp.solve(scenario.with_count("Heavy", 0), iterations=2000, initial=plan).plan
    assert "Heavy" not in {route.type for route in repaired.routes}
    shuffled = dataclasses.replace(plan, routes=plan.routes[::-1])
    assert hvrp.check(scenario, hvrp.solve(scenario, iterations=1, initial=shuffled).plan) == []


@pytest.mark.parametrize("algorithm", [*HEURISTICS[:-1], "milp"])
def test_other_solvers_refuse_by_name(algorithm):
    with pytest.raises(hvrp.InputError, match=f"{algorithm} cannot solve a scenario"):
        hvrp.solve(small([(0.5, 10, 0, 1)]), algorithm)
