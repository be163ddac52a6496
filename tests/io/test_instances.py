import numpy as np
import pytest
import vrplib

import hvrp
from hvrp.io.benchmarks import NAMES
from hvrp.study.fingerprint import instance_fingerprint as content
from tests.makers import SAMPLES, random_instance

SOLOMON, VRPLIB = ((SAMPLES / name).read_text() for name in ("tiny.txt", "instance-1.vrp"))
TRIANGLE = (
    "NAME: t\nTYPE: CVRP\nDIMENSION: 3\nCAPACITY: 5\n{}\nDEMAND_SECTION\n1 0\n2 1\n3 1\nEOF\n"
)
POINTS = "NODE_COORD_SECTION\n1 0 0\n2 1 1\n3 3 4"


@pytest.fixture
def read(tmp_path):
    def read(text):
        (path := tmp_path / "file.txt").write_bytes(
            text if isinstance(text, bytes) else text.encode()
        )
        return hvrp.load(path)

    return read


def test_benchmark_names():
    ac101 = hvrp.load("AC101")
    assert (ac101.casualties[1:7].tolist(), ac101.casualties.sum()) == ([4, 2, 0, 4, 0, 3], 221)
    assert (ac101.vehicles, ac101.rescue_vehicles, ac101.transport_seats, ac101.rescue_seats) == (
        25,
        25,
        10,
        20,
    )
    assert hvrp.load("rs7").casualties.tolist() == ac101.casualties[:8].tolist()
    assert {hvrp.load(name).sites for name in NAMES if name[0] in "ac" or name[1] in "12c"} == {
        100,
        200,
    }


def test_solomon_values(read):
    tiny = read(SOLOMON)
    assert (tiny.name, tiny.vehicles, tiny.capacity, tiny.leg(0, 1)) == ("tiny", 2, 20, 5)
    assert tiny.to_frame().loc[2].tolist() == [1, 1, 7.5, 0, 0, 80, 15]


def test_the_frozen_sample_of_format_1(read):
    valley = read(VRPLIB)
    assert (valley.sites, valley.rescue_vehicles, valley.rescue_seats, valley.pickup_below) == (
        10,
        2,
        6,
        0.5,
    )
    assert valley.to_frame().loc[4].tolist() == [-18, 8, 8, 1, 20, 35, 2]


@pytest.mark.parametrize("text", [SOLOMON, VRPLIB], ids=["solomon", "vrplib"])
@pytest.mark.parametrize(
    "saved",
    [
        lambda text: text.encode("utf-8-sig"),
        lambda text: text.encode("utf-16"),
        lambda text: ("\ufeff" + text).encode("utf-16-be"),
        lambda text: text.replace("\n", "\r\n"),
        lambda text: text.replace("\n", "\r"),
        lambda text: text.replace(" ", "\t"),
        lambda text: text.replace("\n", "\n \n"),
        lambda text: "My own instance\n" + text,
        str.lower,
        str.rstrip,
    ],
)
def test_files_as_people_save_them(read, text, saved):
    assert content(read(saved(text))) == content(read(text))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "line 1: the file is empty"),
        (SOLOMON[:-25], "line 13: expected 7 numbers"),
        (SOLOMON[:-2], "line 13: the file seems cut off"),
        (SOLOMON.replace("7.5", "NaN"), "line 12: 'NaN' is not a number"),
        (SOLOMON.replace("7.5", "-7"), "line 12: supplies of site 2 must not be negative"),
        (
            SOLOMON.replace(" 50 ", " 9 "),
            "line 11: the window of site 1 closes at 9, before it opens at 10",
        ),
        (VRPLIB.partition("TIME_WINDOW")[0], "the file seems cut off"),
        (VRPLIB.replace("11 8 15\n", ""), "line 22: NODE_COORD_SECTION ends after 10 of 11"),
        (VRPLIB.replace("DIMENSION : 11", "DIMENSION : 99999999"), "line 4: .* limit of 10,000"),
        (VRPLIB.replace("CAPACITY", "CAPACTY"), "line 5: CAPACTY .*did you mean capacity"),
        (VRPLIB.replace("1\n-1", "1\n2\n-1"), "several depots"),
        (VRPLIB.replace("CASUALTY_", "BACKHAUL_"), "backhauls"),
        (VRPLIB.replace("HVRPTW", "PDPTW"), "TYPE PDPTW is not supported"),
        (VRPLIB.replace("instance/1", "instance/3"), "newer than this version"),
        (b"\x89PNG\0\0\1\2" * 9, "not text"),
    ],
)
def test_bad_files_name_the_line_and_cause(read, text, message):
    with pytest.raises(hvrp.InputError, match=rf"file\.txt.*{message}"):
        read(text)


def test_a_cut_anywhere_is_noticed_or_harmless(read):
    whole = content(read(VRPLIB))
    for length in range(len(VRPLIB)):
        try:
            instance = read(VRPLIB[:length])
        except hvrp.InputError:
            continue
        assert content(instance) == whole, VRPLIB[:length][-30:]


def test_a_near_miss_gets_a_suggestion():
    with pytest.raises(hvrp.InputError, match="did you mean ac101"):
        hvrp.load("ac1o1")


@pytest.mark.parametrize(
    ("weights", "legs"),
    [
        (f"EDGE_WEIGHT_TYPE: EXACT_2D\n{POINTS}", (2**0.5, 2**0.5)),
        (f"EDGE_WEIGHT_TYPE: FLOOR_2D\nSCALE: 10\n{POINTS}", (1.4, 1.4)),
        (f"EDGE_WEIGHT_TYPE: FLOOR_2D\nSCALE: 100\n{POINTS}", (1.41, 1.41)),
        ("EDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_SECTION\n0 7 8 9\n0 1 2 3 0", (7, 9)),
        (
            "EDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: "
            "LOWER_ROW\nEDGE_WEIGHT_SECTION\n7\n8 9",
            (7, 7),
        ),
    ],
)
def test_kinds_of_distance(read, weights, legs):
    instance = read(TRIANGLE.format(weights))
    assert (instance.leg(0, 1), instance.leg(1, 0)) == pytest.approx(legs)


@pytest.mark.parametrize("seed", range(8))
def test_export_reads_back_here_and_in_vrplib(tmp_path, seed):
    instance = random_instance(seed, 6)
    hvrp.save_instance(instance, path := tmp_path / "out.vrp")
    again = hvrp.load(path)
    assert again.to_frame().equals(instance.to_frame())
    assert (again.fleet, again.pickup_below) == (instance.fleet, instance.pickup_below)
    assert np.array_equal(again.distances(), instance.distances())
    assert (
        vrplib.read_instance(path, compute_edge_weights=False)["casualty"].tolist()
        == instance.casualties.tolist()
    )


@pytest.mark.parametrize(
    ("section", "cause"),
    [
        ("CAPACITY", "different capacities"),
        ("VEHICLES_UNIT_DISTANCE_COST", "different costs per distance"),
        ("VEHICLES_MAX_DISTANCE", "a limit on route length"),
    ],
)
def test_a_refused_section_is_named_for_what_it_asks(tmp_path, section, cause):
    text = (
        (SAMPLES / "instance-1.vrp")
        .read_text()
        .replace("DEPOT_SECTION", f"{section}_SECTION\n1 5\nDEPOT_SECTION")
    )
    (path := tmp_path / "i.vrp").write_text(text)
    with pytest.raises(hvrp.InputError, match=f"{section}_SECTION asks for .*{cause}"):
        hvrp.load(path)


def test_the_frozen_sample_of_format_2():
    instance = hvrp.load(SAMPLES / "instance-2.vrp")
    assert (instance.rounding, instance.distances()[0].tolist(), instance.leg(1, 2)) == (
        "nearest",
        [0, 5, 1, 5],
        4,
    )


def test_a_cvrp_file_has_whole_legs_and_says_so(cli):
    file = SAMPLES / "cvrplib-rounded-sol" / "i.vrp"
    out = cli("solve", file, "--iterations", 200)[1]
    assert "distance 20.00, 2 transport and 0 rescue routes; rounding nearest" in out
    cli("solve", file, "--iterations", 200, "--rounding", "exact", "--out", "p.json")
    assert cli("check", file, "p.json")[1:] == ("valid, distance 20.7901\n", "rounding exact\n")
    cli("export", file, "--rounding", "exact", "--out", "mine.vrp")
    assert hvrp.load("mine.vrp").rounding == "exact"


@pytest.mark.parametrize("saved", [str, str.lower, lambda text: text.replace(",", ";") + ";;;\n"])
def test_solomons_tables_as_csv(cli, tmp_path, saved):
    folder = SAMPLES / "solomon-csv"
    (tmp_path / "t.csv").write_text(saved((folder / "tiny.csv").read_text()))
    status, _, err = cli("check", "t.csv", folder / "plan.sol")
    assert (status, "--capacity" in err) == (2, True)
    assert (
        cli("check", "t.csv", folder / "plan.sol", "--capacity", 20)[1]
        == "valid, distance 30.0000\n"
    )
