import json
from pathlib import Path

import pytest

import hvrp
from tests.makers import SAMPLES
from tests.planner.days import case

DAY = [SAMPLES / "sites.csv", "--fleet", SAMPLES / "fleet.csv"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["solve", DAY[0]], "--fleet"),
        (["plan", DAY[0]], "--fleet"),
        (["solve", *DAY, "--out", DAY[0]], "would be overwritten"),
        (["solve", *DAY, "--algorithm", "ts"], "ts cannot solve a scenario"),
        (["plan", *DAY, "--at", "11:30"], "both --after PLAN and --at TIME"),
        (["plan", *DAY, "--column", "nonsense"], "Their name=earliest"),
        (["plan", *DAY, "--column", "Nope=earliest"], "has a column Nope"),
        (["plan", *DAY, "--date", "03/04/2026"], "not a clear date"),
        (["solve", "rs4", "--avoid", "z.geojson"], "goes with a relief day"),
    ],
)
def test_bad_input_gets_one_line_and_exit_2(cli, arguments, message):
    status, out, err = cli(*arguments)
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert message in err


def test_plan_first_says_what_it_understood_and_check_only_that(cli):
    sites, fleet = case("ignored-columns")
    status, reading, _ = cli("check", sites, "--fleet", fleet)
    assert (status, "start time as earliest" in reading, "4 helicopters" in reading) == (
        0,
        True,
        True,
    )
    assert cli("plan", sites, "--fleet", fleet, "--iterations", 100)[1].startswith(
        reading + "sites: distance"
    )


def test_two_bases_from_the_workbook_planned_again_and_checked(cli):
    assert cli("example", "day", "--template", "two_bases")[0] == 0
    day, budget = ["day/day.xlsx", "--avoid", "day/zones.geojson"], ["--iterations", 3000]
    assert cli("plan", *day, *budget, "--out", "p.json")[0] == 0
    again = ["--after", "p.json", "--at", "1130"]
    assert cli("plan", *day, *budget, *again, "--out", "new.json", "--report", "new.html")[0] == 0
    assert cli("check", *day, *again, "new.json")[0] == 0
    assert "What changes for each crew from 11:30" in Path("new.html").read_text()
    assert cli("plan", day[0], *budget, "--out", "blind.json")[0] == 0
    status, out, _ = cli("check", *day, "blind.json")
    assert (status, "zone: " in out) == (1, True)
    assert "history: " in cli("check", day[0], "blind.json", *again)[1]


def test_retime_names_the_takeoffs_that_it_moves_or_keeps_them(cli):
    sites, fleet = case("retime-drops-delay")
    command = [
        "check",
        sites,
        sites.with_name("late.json"),
        "--fleet",
        fleet,
        "--retime",
        "--out",
        "p.json",
    ]
    assert "take-off of Lift-1, sortie 1, moves from 09:00 to 06:00" in cli(*command)[1]
    assert "moves" not in cli(*command, "--keep-takeoffs")[1]
    assert json.loads(Path("p.json").read_text())["routes"][0]["stops"][0]["arrival"] == "09:08:54"


def test_a_multi_trip_file(cli):
    """One vehicle must reload, and site 2's goods come late."""
    file = SAMPLES / "multi-trip.vrp"
    assert (
        cli(
            "solve",
            file,
            "--rounding",
            "dimacs",
            "--iterations",
            200,
            "--out",
            "p.sol",
            "--out",
            "p.json",
        )[0]
        == 0
    )
    assert Path("p.sol").read_text() == "Route #1: 1 0 2\nCost 12.8\n"
    assert hvrp.load_plan("p.json").routes[1].takeoff == 50
    assert cli("check", file, "p.json")[:2] == (0, "valid, distance 12.8000\n")
    Path("p.sol").write_text("Route #1: 1 0 2\nCost: 128\nOptimal: True\n")
    assert cli("check", file, "p.sol")[:2] == (0, "valid, distance 12.8000\n")
    Path("p.sol").write_text("Route #1: 2 0 1\nCost: 128\n")
    assert cli("check", file, "p.sol")[1].startswith("window: ")


def test_the_example_as_a_template(cli):
    assert (cli("example", "day")[0], cli("example", "day")[0]) == (0, 2)
    day = ["day/sites.csv", "--fleet", "day/fleet.csv"]
    status, out, _ = cli(
        "solve", *day, "--iterations", 20_000, "--out", "p.json", "--report", "p.html"
    )
    assert (status, "Nevado Lejano" in out) == (3, True)
    assert cli("check", day[0], "p.json", *day[1:])[0] == 0


def edited(tmp_path, change):
    plan = json.loads((SAMPLES / "plan-1-scenario.json").read_text())
    change(plan)
    (tmp_path / "edited.json").write_text(json.dumps(plan))
    return DAY[0], "edited.json", *DAY[1:]


@pytest.mark.parametrize(
    ("change", "rule"),
    [
        (lambda plan: plan["routes"][0]["stops"][0].update(supplies=1200), "capacity"),
        (lambda plan: plan["routes"][0]["stops"][0].update(casualties=7), "seats"),
        (lambda plan: plan["routes"][0]["stops"][0].update(start="14:00"), "window"),
        (lambda plan: plan["routes"][1].update(takeoff="06:10"), "times"),
        (lambda plan: plan["routes"][0].update(helicopter="Other-1"), "unknown"),
        (lambda plan: plan["routes"][0].update(kind="rescue"), "fleet"),
        (lambda plan: plan["routes"][0]["stops"].append({"site": 3, "supplies": 0}), "range"),
        (
            lambda plan: plan["routes"][0]["stops"].insert(0, {"site": 2, "casualties": 1}),
            "half load",
        ),
        (lambda plan: plan["unserved"].clear(), "supplies"),
    ],
)
def test_an_edited_flight_plan_is_checked(cli, tmp_path, change, rule):
    status, out, _ = cli("check", *edited(tmp_path, change))
    assert status == 1
    assert rule in [line.partition(":")[0] for line in out.splitlines()]


def test_retime_after_a_sound_edit(cli, tmp_path):
    arguments = edited(tmp_path, lambda plan: plan["routes"].reverse())
    assert cli("check", *arguments)[0] == 1
    assert cli("check", *arguments, "--retime", "--out", "new.json")[0] == 0
    assert cli("check", DAY[0], "new.json", *DAY[1:])[0] == 0
