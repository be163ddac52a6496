import highspy
import pandas as pd
import pytest
from hypothesis import given, settings

import hvrp
from tests.makers import ROOT, brute_force, random_instance, score, seeds

OPTIMA = pd.read_csv(ROOT / "data/reference/small_optima.csv", index_col=0).distance


@pytest.fixture
def poor_start(monkeypatch):
    """So that the model finds the optimum, and not the heuristic that starts it."""
    monkeypatch.setattr("hvrp.solvers.exact.milp.START_ITERATIONS", 1e-9)


@settings(max_examples=40)
@given(seed=seeds)
def test_equal_to_brute_force(poor_start, seed):
    instance = random_instance(seed, 2 + seed % 4, roomy=seed % 3 == 0)
    result = hvrp.solve(instance, "milp", iterations=10**6)
    assert result.optimal
    assert score(result.plan) == pytest.approx(brute_force(instance))


def test_equal_to_brute_force_where_the_half_load_rule_binds(poor_start):
    binding = 0
    for seed in range(8):
        instance = random_instance(seed, 6, metric=True, roomy=True).replace(
            pickup_below=0.5, transport_seats=6, rounding="exact"
        )
        optimum = brute_force(instance)
        assert score(hvrp.solve(instance, "milp", iterations=10**6).plan) == pytest.approx(optimum)
        binding += (
            hvrp.solve(instance.replace(pickup_below=1), iterations=5000).plan.distance
            < optimum[2] - 1e-6
        )
    assert binding >= 2


@pytest.mark.parametrize("name", ["rs4", "rs6", "rs8", "rs10", "rs12"])
def test_published_optima_are_proven(name):
    result = hvrp.solve(hvrp.load(name), "milp", iterations=10**6)
    assert (result.optimal, result.gap, result.backend) == (True, 0, "HiGHS")
    assert result.plan.distance == pytest.approx(OPTIMA[name], abs=1e-4)


def test_sites_on_one_spot_make_no_detached_loop():
    instance = hvrp.Instance(coordinates=[(0, 0), *[(30, 40)] * 3], supplies=[0] * 4, capacity=1)
    result = hvrp.solve(instance, "milp", iterations=10**6)
    assert (result.optimal, result.lower_bound) == (True, 100)


def test_a_limit_returns_the_best_plan_and_says_so():
    result = hvrp.solve(hvrp.load("rs20"), "milp", iterations=1)
    assert not result.optimal
    assert 0 < result.lower_bound < OPTIMA["rs20"] <= result.plan.distance + 1e-4
    assert "not proven" in result.summary()


def test_a_large_instance_is_refused_with_advice():
    large = hvrp.Instance(coordinates=[(k, 0) for k in range(301)], supplies=[0] * 301, capacity=1)
    with pytest.raises(hvrp.InputError, match=r"300 sites.*sisr"):
        hvrp.solve(large, "milp")


@pytest.mark.parametrize("suffix", [".lp", ".mps"])
def test_an_exported_model_has_the_same_optimum(tmp_path, suffix):
    hvrp.save_model(hvrp.load("rs8"), path := tmp_path / f"model{suffix}")
    solver = highspy.Highs()
    solver.silent()
    solver.readModel(str(path))
    solver.run()
    assert solver.getObjectiveValue() == pytest.approx(OPTIMA["rs8"], abs=1e-3)


def test_cplex_agrees_until_its_community_limit():
    pytest.importorskip("cplex")
    result = hvrp.solve(hvrp.load("rs10"), "milp", backend="cplex", iterations=10**6)
    assert (result.backend, result.optimal) == ("CPLEX", True)
    assert result.plan.distance == pytest.approx(OPTIMA["rs10"], abs=1e-4)
    with pytest.raises(hvrp.InputError, match="community edition stops at 1,000"):
        hvrp.solve(hvrp.load("rs30"), "milp", backend="cplex", iterations=1)
