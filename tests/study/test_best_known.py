import dataclasses
import json

import pandas as pd
import pytest

import hvrp
from hvrp import cli
from hvrp.io.benchmarks import HELICOPTER
from hvrp.study.best_known import bounds_table, certified, index_page, record, record_bound
from tests.makers import ROOT

FOLDER = ROOT / "data" / "best_known"


@pytest.mark.parametrize("name", HELICOPTER)
def test_each_published_plan_is_valid_and_complete(name):
    plan = hvrp.load_plan(FOLDER / f"{name}.json")
    assert (hvrp.check(hvrp.load(name), plan, "exact"), plan.unserved) == ([], ())


def test_the_table_is_that_of_the_plans():
    assert (FOLDER / "README.md").read_text() == index_page(FOLDER)
    assert (FOLDER / "bounds.csv").read_text() == bounds_table(FOLDER)


def test_every_plan_has_a_bound_below_it():
    table, plans = pd.read_csv(FOLDER / "bounds.csv", index_col="instance"), certified(FOLDER)
    assert (list(table), tuple(table.index)) == (["lower_bound", "optimal", "seconds"], HELICOPTER)
    gap = plans.distance - table.lower_bound
    assert (gap > -1e-6).all()
    assert (gap < 1e-3).equals(table.optimal)


def test_a_published_command_repeats_its_proof(capsys):
    bound = json.loads((FOLDER / "ar101.json").read_text())["bound"]
    assert cli.run(bound["command"].split()[1:]) == 0
    assert f"proven optimal: lower bound {bound['lower_bound']:.2f}" in capsys.readouterr().out


def test_a_bound_outlives_its_plan_and_a_false_one_is_refused(tmp_path):
    good = hvrp.load_plan(FOLDER / "ac201.json")
    poor = hvrp.solve(hvrp.load("ac201"), iterations=1)
    record_bound(dataclasses.replace(poor, lower_bound=good.distance + 1), tmp_path)
    with pytest.raises(RuntimeError, match="shorter than the proven bound"):
        record(good, "me", tmp_path)
    record_bound(dataclasses.replace(poor, lower_bound=1000.0), tmp_path)
    record(good, "me", tmp_path)
    assert certified(tmp_path).loc["ac201"].tolist()[:3] == [good.distance, 1000, False]


def test_only_a_better_valid_plan_is_recorded(tmp_path):
    poor, good = (
        hvrp.solve(hvrp.load("ac201"), iterations=1).plan,
        hvrp.load_plan(FOLDER / "ac201.json"),
    )
    assert ["new record" in record(plan, "me", tmp_path) for plan in (poor, good, poor)] == [
        True,
        True,
        False,
    ]
    with pytest.raises(hvrp.InputError, match="breaks a rule"):
        record(hvrp.Plan("ac201", good.routes[1:], 1.0), "me", tmp_path)
    assert hvrp.load_plan(tmp_path / "ac201.json").distance == good.distance
