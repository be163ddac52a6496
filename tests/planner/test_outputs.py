import csv
import json

import openpyxl
import pyogrio.raw
import pytest
import shapely
from matplotlib.figure import Figure

import hvrp
from hvrp import viz
from hvrp.drawing import fonts
from hvrp.planner.output.measures import position
from tests.makers import SAMPLES, awkward_scenario
from tests.planner.days import case


def test_the_frozen_samples():
    assert hvrp.check(awkward_scenario(), hvrp.load_plan(SAMPLES / "plan-1-scenario.json")) == []
    plan, folder = hvrp.load_plan(SAMPLES / "plan-2" / "plan.json"), SAMPLES / "plan-2"
    day = hvrp.load_scenario(
        *(folder / name for name in ("sites.csv", "fleet.csv", "zones.geojson"))
    )
    assert hvrp.check(day, plan) == []
    assert (plan.made_at, plan.version, plan.routes[0].loaded, plan.routes[0].destination) == (
        365,
        2,
        300,
        0,
    )
    assert [route.sites for route in plan.routes] == [[1, 2, 3]]
    assert len(plan.routes[0].stops[0].via) == 2


@pytest.fixture
def written(tmp_path):
    def write(suffix):
        hvrp.save_plan(
            hvrp.load_plan(SAMPLES / "plan-1-scenario.json"),
            tmp_path / f"p{suffix}",
            awkward_scenario(),
        )
        return tmp_path / f"p{suffix}"

    return write


def test_csv_keeps_names_as_text(written):
    rows = list(csv.DictReader(written(".csv").read_text("utf-8-sig").splitlines()))
    assert {row["name"] for row in rows} == {"Base", "'=1+1", "<b>$x$</b>", "Far"}
    assert sum(float(row["supplies_kg"] or 0) for row in rows) == 1600
    assert (rows[0]["departure"], rows[-1]["event"]) == ("06:00", "unserved")


def test_xlsx_keeps_names_as_text(written):
    book = openpyxl.load_workbook(written(".xlsx"))
    cells = [cell for row in book["Schedule"].iter_rows() for cell in row]
    assert {cell.data_type for cell in cells if cell.value == "=1+1"} == {"s"}
    assert (str(book["Schedule"]["L2"].value), book["Unserved"]["B2"].value) == ("06:00:00", "Far")


def test_geojson_is_cut_at_longitude_180(written):
    features = json.loads(written(".geojson").read_text())["features"]
    assert (features[1]["properties"]["name"], features[1]["geometry"]["coordinates"]) == (
        "=1+1",
        [-179.8, -17.0],
    )
    lines = [
        line
        for f in features
        if f["geometry"]["type"] == "MultiLineString"
        for line in f["geometry"]["coordinates"]
    ]
    assert lines
    assert all(max(x for x, _ in line) - min(x for x, _ in line) < 1 for line in lines)


def test_the_workbook_prints_on_a4(written):
    for sheet in openpyxl.load_workbook(written(".xlsx")):
        setup = sheet.page_setup
        assert (setup.paperSize, setup.orientation, setup.fitToHeight) == (9, "landscape", 0)
        assert (sheet.sheet_properties.pageSetUpPr.fitToPage, sheet.print_title_rows) == (
            True,
            "$1:$1",
        )


@pytest.mark.parametrize(
    ("suffix", "places", "sorties"),
    [(".gpx", "waypoints", "routes"), (".kml", "Places", "Sorties")],
)
def test_gdal_reads_the_maps(written, suffix, places, sorties):
    day, path = awkward_scenario(), written(suffix)
    meta, _, shapes, fields = pyogrio.raw.read(path, layer=places)
    assert tuple(fields[[name.lower() for name in meta["fields"]].index("name")]) == day.names
    assert shapely.get_coordinates(shapely.from_wkb(shapes)).tolist() == day.points.tolist()
    assert len(pyogrio.raw.read(path, layer=sorties)[2]) == len(
        hvrp.load_plan(SAMPLES / "plan-1-scenario.json").routes
    )


def test_positions_as_crews_enter_them():
    assert position(27.904166, 85.5) == "27°54.25′N 085°30.00′E"
    assert position(-13.99999, -0.5) == "14°00.00′S 000°30.00′W"


def test_names_are_not_read_as_formulas():
    ax = viz.plot_routes(
        awkward_scenario(), hvrp.load_plan(SAMPLES / "plan-1-scenario.json"), Figure().add_subplot()
    )
    assert [text.get_parse_math() for text in ax.texts if "$" in text.get_text()] == [False]


def test_a_name_in_devanagari_is_drawn_or_its_font_is_named_once(capsys, monkeypatch):
    day, font = hvrp.load_scenario(*case("plot-non-latin")), "Noto Sans Devanagari"
    if font in fonts._installed():
        assert font in viz.plot_routes(day, ax=Figure().add_subplot()).texts[0].get_fontfamily()
        assert capsys.readouterr().err == ""
    fonts._say_missing.cache_clear()
    monkeypatch.setattr(fonts, "_installed", list)
    for _ in range(2):
        viz.plot_routes(day, ax=Figure().add_subplot())
    assert capsys.readouterr().err.count(font) == 1
