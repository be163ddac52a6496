"""A researcher's own solver: equal terms, tuning, instances, figures and tables."""

import functools
import itertools
import time

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest

import hvrp
from hvrp import operators as op
from hvrp import viz
from hvrp.study import Study, costs, read_runs, stats, taguchi
from tests.makers import ROOT


def mine(instance, seconds, seed, removed=3, start="random"):
    rng = np.random.default_rng(seed)
    solution = op.initialise(instance, rng, start)
    while True:
        yield solution
        solution = min(solution, op.local_search(solution, rng, neighbours=removed))


def stepping(instance, seconds, seed, steps=0):
    return next(itertools.islice(mine(instance, seconds, seed), steps, None))


mine.version = stepping.version = 1


@pytest.fixture
def study(tmp_path):
    return Study(root=tmp_path)


@pytest.fixture(scope="module")
def runs(tmp_path_factory):
    instances = [hvrp.generate(25, seed=seed) for seed in range(7)]
    solvers = {"mine": mine, "$idle$": (mine, {"removed": 0}), "sisr": "sisr"}
    return Study(root=tmp_path_factory.mktemp("runs")).run(
        instances, solvers, seeds=[1, 2], seconds=0.03
    )


def test_a_generator_is_stopped_and_its_best_and_history_kept(study):
    (run,) = study.run(["ar101"], [(mine, {"removed": 8})], seeds=[4], iterations=200).itertuples()
    solutions = list(itertools.islice(mine(hvrp.load("ar101"), None, 4, 8), 200))
    assert (run.iterations, run.cost) == (200, pytest.approx(solutions[-1].distance))
    found = list(dict.fromkeys(round(each.distance, 3) for each in solutions))
    assert run.result.history.distance.tolist() == pytest.approx(found, abs=1e-3)
    assert run.processor


def test_waiting_is_no_cpu_time(study):
    def sleepy(instance, seconds, seed):
        time.sleep(10 * seconds)
        return op.initialise(instance, order="window")

    assert study.run(["rs4"], [sleepy], seconds=0.1).seconds[0] < 0.5


def test_ours_through_a_users_function_is_itself(study):
    def wrapped(instance, seconds, seed, iterations):
        return hvrp.solve(instance, "iga", iterations=iterations, seed=seed)

    table = costs(study.run(["rs12", "rs20"], ["iga", wrapped], seeds=[1, 2], iterations=3))
    assert table.iga.equals(table.wrapped)
    assert stats.paired(table, "iga").p.tolist() == [1]


def test_parameters_are_part_of_the_key(tmp_path):
    study = Study(root=tmp_path, keep_old_runs=True)
    specs = (
        functools.partial(stepping, steps=0),
        functools.partial(stepping, steps=500),
        (stepping, {"steps": 500}),
    )
    none, many, again = (study.run(["ac101"], [spec], seconds=5).cost[0] for spec in specs)
    assert none > 1.2 * many == 1.2 * again
    assert read_runs(tmp_path).algorithm.tolist() == ["stepping", "stepping (2)", "stepping (3)"]


def test_a_run_of_one_model_is_never_served_for_another(study):
    plain = hvrp.load("rs8")
    models = {k: plain.replace(cost=lambda route, k=k: k * route.distance) for k in (2.0, 3.0)}
    for _ in range(2):
        table = study.run({1.0: plain} | models, ["iga"], iterations=20)
        assert table.cost.tolist() == pytest.approx((table.distance * [1, 2, 3]).tolist())
    assert len(read_runs(study.root)) == 5


def test_stored_runs_open_whatever_made_them():
    table = read_runs(ROOT / "data" / "runs" / "long" / "sa")
    assert len(table) == 168
    assert table.cost.equals(table.distance) and table.cost.notna().all()


def test_a_large_instance_has_a_dense_history():
    assert len(hvrp.solve(hvrp.generate(400), iterations=30_000).history) > 8


@pytest.mark.parametrize(
    "levels", [[2] * 7, [3] * 4, [4] * 5, [5, 5, 5], [2, 3, 4], [6, 2], [3] * 6, [3]]
)
def test_an_array_is_orthogonal_for_any_factors(levels):
    array = taguchi.design({f"f{k}": range(count) for k, count in enumerate(levels)})
    assert array.nunique().tolist() == levels
    for one, other in itertools.combinations(array, 2):
        met = pd.crosstab(array[one], array[other]).to_numpy()
        assert (met * len(array) == np.outer(met.sum(1), met.sum(0))).all()
    assert len(array) <= 49


def test_taguchi_finds_the_factor_that_matters(study):
    factors = {"removed": [0, 8], "start": ["random", "distance"]}
    responses = taguchi.responses(study, ["ar101", "ar102"], mine, factors, iterations=300)
    assert taguchi.best_levels(responses)["removed"] == 8
    assert taguchi.factor_anova(responses).p["removed"] < 0.01
    assert len(taguchi.main_effects(responses)) == 4


@pytest.mark.parametrize("layout", ["random", "clustered", "mixed"])
@pytest.mark.parametrize(
    ("sites", "windows", "casualties"), [(1, 0, 20), (60, 0.01, 5), (60, 1, 0)]
)
def test_generated_instances_are_feasible(layout, sites, windows, casualties):
    how = {"layout": layout, "windows": windows, "casualties": casualties}
    instance = hvrp.generate(sites, seed=3, **how)
    assert instance.equals(hvrp.generate(sites, seed=3, **how))
    assert hvrp.solve(instance, iterations=10, rounding="nearest").plan.unserved == ()
    assert np.ptp(instance.windows[1:], axis=1) == pytest.approx(
        windows * instance.windows[0, 1], abs=2
    )


def test_from_frame_is_the_inverse_of_to_frame():
    instance = hvrp.load("rs12")
    fleet = {
        name: getattr(instance, name)
        for name in ("capacity", "vehicles", "rescue_vehicles", "transport_seats", "rescue_seats")
    }
    assert hvrp.Instance.from_frame(instance.to_frame(), "rs12", **fleet).equals(instance)
    with pytest.raises(hvrp.InputError, match=r"it has .*demand"):
        hvrp.Instance.from_frame(instance.to_frame().assign(demand=1), capacity=1)


@pytest.mark.parametrize("name", ["ranks", "profile", "time_to_target", "convergence"])
def test_each_figure_is_one_call(runs, name):
    ax = getattr(viz, f"plot_{name}")(runs)
    ax.figure.canvas.draw()
    texts = [*ax.texts, *(ax.get_legend().get_texts() if ax.get_legend() else ())]
    assert sum("$idle$" in text.get_text() and not text.get_parse_math() for text in texts) == 1
    plt.close(ax.figure)
    with pytest.raises(hvrp.InputError):
        getattr(viz, f"plot_{name}")(runs.drop(columns="instance"))


def test_a_logarithmic_axis_has_plain_labels_under_the_theme(runs):
    with plt.rc_context():
        viz.use_theme()
        (ax := viz.plot_convergence(runs)).figure.draw_without_rendering()
        labels = {label.get_text() for label in ax.get_xticklabels(which="both")}
    assert any(label.startswith("0.") for label in labels) and not any(
        "$" in label for label in labels
    )


def test_a_method_keeps_its_colour_beside_its_variant():
    assert viz.colours_of(["iga-descent", "iga"])["iga"] == viz.colour_of("iga")


def test_the_primal_integral_by_hand():
    plan = hvrp.Plan("i", (), 100.0)
    result = hvrp.Result(
        plan,
        "a",
        1,
        4.0,
        0,
        {},
        ((0.5, 0, 9.0, False), (1.0, 1, 200.0, True), (3.0, 2, 100.0, True)),
    )
    row = {
        "instance": "i",
        "algorithm": "a",
        "budget": 4.0,
        "seconds": 4.0,
        "cost": 100.0,
        "result": result,
    }
    assert stats.primal_integral(pd.DataFrame([row])).loc["i", "a"] == (1 + 2 * 0.5) / 4


def test_own_families_ties_and_colours(runs):
    halves = stats.by_family(costs(runs), "mine", families=lambda name: int(name[-1]) % 2)
    assert halves.n.tolist() == [4, 4, 3, 3]
    ties = pd.DataFrame({name: [1.1, 2.7, 3.3] for name in "abc"})
    assert stats.tests(ties).p.tolist() == ["1", "1", "1"]
    for names in (
        [f"s{k}" for k in range(10)],
        ["iga", "iga-descent", "aco", "aco-plain", *"abcdef"],
    ):
        assert len(set(viz.colours_of(names).values())) == 10


def test_a_table_goes_into_a_paper_unchanged(study):
    table = pd.DataFrame({"a_b": [1.0, 4.0], "c": [2.0, 3.0], "p": [2e-7, 0.04]}, ["50% <x>", "y"])
    study.save_table(table, "t", r"With $\alpha_1$ & 5%", best=True, stamp=False)
    text = (study.figures / "t.tex").read_text()
    assert (
        r"\caption{With $\alpha_1$ \& 5\%}" in text
        and r"\label{tab:t}" in text
        and r"\toprule" in text
    )
    assert r"50\% \textless{}x\textgreater{} & \textbf{1.00} & 2.00 & $<$0.001" in text
    assert r"y & 4.00 & \textbf{3.00} & 0.040" in text
    assert pd.read_csv(study.figures / "t.csv").p.tolist() == [2e-7, 0.04]


@pytest.mark.parametrize(
    "changes",
    [
        {"instances": []},
        {"instances": [3]},
        {"solvers": [7]},
        {"solvers": [(mine, {"nope": 1})]},
        {"seeds": 3},
        {"seeds": [-1]},
        {"seconds": 0},
        {"seconds": 1, "iterations": 1},
        {"solvers": [stepping], "iterations": 5},
    ],
)
def test_bad_arguments(study, changes):
    with pytest.raises(hvrp.InputError):
        study.run(**{"instances": ["rs4"], "solvers": [mine]} | changes)
