import dataclasses

import pytest

from hvrp.study import PROFILES, Study, read_runs, recording

NAMES = "c101", "c102", "r101"


@pytest.fixture
def root(tmp_path, monkeypatch):
    """With profiles of three instances, and runs of an instant."""
    for name, seconds in (("long", 0.02), ("standard", 0.01), ("quick", 0.01)):
        small = {"solomon": NAMES, "sample": ("c102",), "seeds": (1,), "taguchi_runs": 1}
        changed = dataclasses.replace(PROFILES[name], seconds=seconds, budgets=(0.005,), **small)
        monkeypatch.setitem(PROFILES, name, changed)
    return tmp_path


def test_the_families_grow_together():
    names = "c101", "c102", "c103", "r101", "r102", "r103"
    assert recording.in_turn(names, ["r103"]) == ["r103", "c101", "r101", "c102", "r102", "c103"]


def test_the_recording_costs_what_it_says(root):
    recording.record(study := Study("long", root=root, workers=1))
    runs = read_runs(root).sort_values("budget")
    assert runs.budget.value_counts().to_dict() == {0.02: 3 * 7 + 3 * 5 + 16, 0.005: 7}
    assert runs.budget.sum() == pytest.approx(study.profile.cpu_seconds)


def test_an_instance_counts_as_recorded_once_it_has_every_solver(root):
    study = Study("long", root=root, workers=1)
    study.run(NAMES[:2], ["ts"])
    study.run(NAMES[1:], ["sa"])
    study.run(NAMES[:1], ["sa"], seconds=0.01)
    assert study.recorded(NAMES, ["ts", "sa"]) == ["c102"]
