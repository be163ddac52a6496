import dataclasses

import pytest

from hvrp import InputError
from hvrp.io.benchmarks import SMALL
from hvrp.replication import budgets, recording, with_budget
from hvrp.replication.readings import CAUTIOUS, READINGS
from hvrp.study import PROFILES, Study, read_runs, taguchi
from tests.makers import ROOT

NAMES = "c101", "c102", "r101"


@pytest.fixture
def root(tmp_path, monkeypatch):
    """With profiles of three instances, and runs of an instant."""
    for name, seconds in (("long", 0.02), ("standard", 0.01), ("quick", 0.01)):
        small = {"solomon": NAMES, "sample": ("c102",), "seeds": (1,), "taguchi_runs": 1}
        changed = dataclasses.replace(PROFILES[name], seconds=seconds, **small)
        monkeypatch.setitem(PROFILES, name, changed)
    monkeypatch.setattr(budgets, "PAPERS_TIME", 0.02)
    return tmp_path


@pytest.fixture
def other_levels(monkeypatch):
    """Runs of an instant could pick the paper's levels, which need no confirmation."""
    levels = taguchi.PAPERS_CHOICE | {"Ps": 50}
    monkeypatch.setattr(taguchi, "best_levels", lambda runs: levels)
    return levels


def test_the_families_grow_together():
    names = "c101", "c102", "c103", "r101", "r102", "r103"
    assert recording.in_turn(names, ["r103"]) == ["r103", "c101", "r101", "c102", "r102", "c103"]


def test_the_recording_costs_what_it_says(root, other_levels):
    recording.record(study := Study("long", root=root, workers=1))
    runs = read_runs(root)
    assert runs.budget.value_counts().to_dict() == {0.02: 3 * 11 + 3 * 8 + 9 + 16 + 1}
    assert runs.budget.sum() == pytest.approx(recording.cpu_seconds(study.profile))


def test_an_instance_counts_as_recorded_once_it_has_every_solver(root):
    study = Study("long", root=root, workers=1)
    study.run(NAMES[:2], ["ts"])
    study.run(NAMES[1:], ["sa"])
    study.run(NAMES[:1], ["sa"], seconds=0.01)
    assert study.recorded(NAMES, ["ts", "sa"]) == ["c102"]
    assert study.recorded(NAMES, {"one": "ts", "other": "sa"}) == ["c102"]
    study.run(NAMES[:1], ["ts"], seeds=[2])
    assert study.recorded(NAMES, ["ts"], seeds=iter([1, 2])) == ["c101"]


def full(root, **options):
    return with_budget(Study("standard", root=root, workers=1, **options), 0.02, seeds=1)


def test_missing_runs_are_named_and_nothing_stands_in(root, capsys):
    long = Study("long", root=root, workers=1)
    long.run(NAMES, ["iga", "ts"])
    long.run(NAMES[:1], ["hga-2opt"])
    runs = full(root).run(NAMES, {"iga": "iga", "hga": "hga-2opt", "ts": "ts"})
    assert runs.algorithm.value_counts().to_dict() == {"iga": 3, "ts": 3}
    told = capsys.readouterr().out
    assert "on c101 to r101 are missing or out of date: 2 of 3 of `hga-2opt`." in told
    assert len(read_runs(root)) == 7
    assert list(full(root).run("c101", ["ts"]).instance) == ["c101"]


def test_the_recording_takes_instances_with_labels(root):
    Study("long", root=root, workers=1).run(NAMES[:2], ["ts"])
    runs = full(root).run({1: "c101", "c101": "c102"}, ["ts"])
    assert list(runs.instance) == [1, "c101"]
    assert list(runs.distance) == list(full(root).run(NAMES[:2], ["ts"]).distance)


def test_runs_of_older_code_are_taken_only_if_asked(root):
    Study("long", root=root, workers=1).run(NAMES, ["iga", "ts"])
    for path in root.glob("data/runs/long/iga/*"):
        path.rename(path.with_name(f"{path.name.rpartition('-')[0]}-older.json.gz"))
    with pytest.raises(InputError, match="missing or out of date: 3 of 3 of `iga`"):
        full(root).run(NAMES, ["iga", "ts"])
    assert len(full(root, keep_old_runs=True).run(NAMES, ["iga", "ts"])) == 6


@pytest.mark.parametrize(
    ("profile", "seconds", "expected"),
    [
        ("quick", 100, ("quick", 0.3, 1)),
        ("quick", 1, ("quick", 0.15, 1)),
        ("quick", 0.13, ("quick", 0.13, 1)),
        ("standard", 100, ("long", 100, 3)),
        ("standard", 0.13, ("effort", 0.13, 3)),
        ("paper", 100, ("paper", 100, 5)),
    ],
)
def test_each_profile_has_its_budgets(profile, seconds, expected):
    found = with_budget(Study(profile), seconds, seeds=3).profile
    assert (found.name, found.seconds, len(found.seeds)) == expected


def test_a_table_of_the_array_names_the_profile_of_its_runs(root):
    runs, study = taguchi.responses(Study("long", root=root, workers=1)), Study(root=root)
    study.save_table(taguchi.design(), "array", "The array", runs)
    assert "(profile long: 0.02 CPU s a run" in (study.figures / "array.tex").read_text()


def test_the_stored_long_runs_had_their_time():
    runs = read_runs(ROOT / "data/runs/long").query("budget == 100")
    assert runs.seconds.between(99, 101).all() and runs.distance.notna().all()


@pytest.mark.parametrize("solvers", READINGS.values(), ids=READINGS)
def test_each_stored_rival_shares_a_processor_with_the_others(solvers):
    study = Study("long", keep_old_runs=True, root=ROOT)
    names = [*study.profile.solomon, *study.profile.helicopter]
    alone = {label: len(study.recorded(names, [solver])) for label, solver in solvers.items()}
    together = study.stored(names, solvers).algorithm.value_counts()
    assert together.reindex(solvers, fill_value=0).to_dict() == alone


def test_no_run_of_the_stored_recording_is_lost():
    study = Study("long", keep_old_runs=True, root=ROOT)
    eight = ["iga", "ts", "aco-plain", "sa", "hga-2opt", "hga", "aco", "sa-restarts"]
    every = {name: name for name in [*eight, "iga-nl", "iga-ng"]} | {"cautious": CAUTIOUS}
    assert len(study.recorded(study.profile.helicopter, every)) == 56
    assert len(study.recorded(SMALL, ["iga"])) == 9
    assert len(study.recorded(study.profile.solomon, eight)) == 56
