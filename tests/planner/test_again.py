"""Planning again."""

import pandas as pd
import pytest
from hypothesis import given, settings

import hvrp
from tests.makers import seeds
from tests.planner.days import aftershock, case, rich_day, zones_file

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def started(plan, now):
    return sorted(
        (r.helicopter, s.name, s.supplies, s.casualties, s.start)
        for r in plan.routes
        for s in r.stops
        if s.start < now
    )


@settings(max_examples=100)
@given(seed=seeds)
def test_what_has_been_flown_stands(seed, tmp_path_factory):
    sites, fleet, zones = rich_day(seed, 2 + seed % 12)
    zones = zones_file(tmp_path_factory.getbasetemp() / "again.geojson", *zones)
    plan = hvrp.plan_day(hvrp.load_scenario(sites, fleet, zones), iterations=300, seed=seed).plan
    zones.with_name("again.json").unlink(missing_ok=True)
    for now in (380 + seed % 300, 700 + seed % 100):
        hvrp.save_plan(plan, path := zones.with_name("again.json"))
        earlier = hvrp.load_plan(path)
        if plan.version == 1:
            sites, fleet = aftershock(seed, sites, fleet, now)
        scenario = hvrp.load_scenario(sites, fleet, zones)
        plan = hvrp.plan_day(scenario, after=earlier, at=now, iterations=300, seed=seed).plan
        hvrp.save_plan(plan, path)
        assert hvrp.check(scenario, hvrp.load_plan(path)) == []
        assert started(plan, now) == started(earlier, now)


@pytest.fixture
def morning():
    """Lift-1 leaves at 06:00 for A, 30 km out, where it is from 06:08:54 to 06:18:54."""
    sites, fleet = (pd.read_csv(path, dtype=str) for path in case("retime-drops-delay"))
    return sites, fleet, hvrp.plan_day(hvrp.load_scenario(sites, fleet), iterations=50).plan


def again(sites, fleet, plan, at):
    return hvrp.plan_day(hvrp.load_scenario(sites, fleet), after=plan, at=at, iterations=300).plan


def with_row(sites, **cells):
    return pd.concat(
        [sites, pd.DataFrame([{"name": "New", "latitude": 27.92, "longitude": 85.5} | cells])]
    )


def test_a_helicopter_that_is_out_is_sent_elsewhere_with_what_it_has(morning):
    sites, fleet, plan = morning
    sites.loc[1, "latest"] = "06:05"
    (sortie,) = again(with_row(sites, supplies_kg=200, casualties=1), fleet, plan, "06:05").routes
    called_off, new = sortie.stops
    assert (called_off.supplies, called_off.casualties, called_off.departure) == (
        0,
        0,
        called_off.start,
    )
    assert (sortie.loaded, new.name, new.supplies, new.casualties, new.load) == (
        300,
        "New",
        200,
        1,
        100,
    )


def test_it_cannot_unload_more_than_it_took_off_with(morning):
    sites, fleet, plan = morning
    assert [
        route.supplies
        for route in again(with_row(sites, supplies_kg=200), fleet, plan, "06:05").routes
    ] == [300, 200]


def test_a_grounded_helicopter_comes_down_and_starts_no_other_sortie(morning):
    sites, fleet, plan = morning
    new = again(with_row(sites, supplies_kg=200), fleet.assign(until="06:10"), plan, "06:10")
    assert (len(new.routes), [left.name for left in new.unserved], new.version) == (1, ["New"], 2)


def test_orders_stand_unless_new_ones_are_clearly_better():
    scenario = hvrp.load_scenario(*hvrp.example_files())

    def orders(plan):
        return [
            (r.helicopter, [(s.site, s.supplies, s.casualties) for s in r.stops])
            for r in plan.routes
        ]

    good, poor = (hvrp.plan_day(scenario, iterations=n) for n in (40_000, 1))
    kept, changed = (
        hvrp.plan_day(scenario, after=r.plan, at="07:00", iterations=20_000, seed=2)
        for r in (good, poor)
    )
    assert orders(kept.plan) == orders(good.plan)
    assert changed.score <= 0.98 * poor.score


def test_what_has_been_used_must_stay_in_the_tables(morning):
    sites, fleet, plan = morning
    for tables, message in (
        ((sites.replace("A", "Other"), fleet), "A is no longer in the tables.*latest to 06:30"),
        (
            (sites, fleet.replace("Lift", "Other")),
            "Lift-1 is no longer in the tables.*until to 06:30",
        ),
        (
            (sites.replace("300", "100"), fleet),
            "A has 100 kg in the table, but 300 have been flown",
        ),
    ):
        with pytest.raises(hvrp.InputError, match=message):
            again(*tables, plan, "06:30")
    with pytest.raises(
        hvrp.InputError,
        match="Lift-1 is at or bound for A with 2 casualties aboard, and has no way home",
    ):
        again(sites.assign(beds=[0, None]), fleet, plan, "06:10")
