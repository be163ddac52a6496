"""Relief days for tests."""

import json

import numpy as np
import pandas as pd

from tests.makers import SAMPLES, clock, random_tables


def case(name):
    folder = SAMPLES / "days" / name
    return next(folder.glob("sites.*")), folder / "fleet.csv"


def box(west, south, east, north):
    return [[west, south], [east, south], [east, north], [west, north], [west, south]]


def zones_file(path, *polygons):
    shapes = [{"type": "Polygon", "coordinates": rings} for rings in polygons]
    features = [{"type": "Feature", "properties": {}, "geometry": shape} for shape in shapes]
    path.write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    return path


def rich_day(seed, size, helicopters=None):
    """Tables that use every column, and zones cut at longitude 180."""
    rng, (sites, fleet) = np.random.default_rng([seed, 1]), random_tables(seed, size, helicopters)
    x, y = sites.longitude[0], sites.latitude[0]
    roles = ["centre", "hospital", "hospital", "fuel", "fuel"]
    extra = {
        "name": ["Strip", "Clinic", "Ward", "Drums", "Depot"],
        "role": roles,
        "latitude": y + rng.uniform(-0.6, 0.6, 5),
        "longitude": (x + rng.uniform(-0.6, 0.6, 5) + 180) % 360 - 180,
        "earliest": [clock(t) for t in rng.choice([360, 360, 480], 5)],
        "latest": [clock(t) for t in rng.choice([1080, 1080, 840], 5)],
        "beds": [*rng.choice(["", "0", "4", "15"], 3), "", ""],
        "fuel": ["", rng.choice(["yes", "no"]), "", "", ""],
    }
    sites = pd.concat(
        [sites.assign(beds=[rng.choice(["", "", "0", "9"])] + [""] * size), pd.DataFrame(extra)],
        ignore_index=True,
    )
    sites["types"] = ["", *rng.choice(["", "", "", "Light|Medevac", "Heavy"], size + 5)]
    sites["supplies_ready"] = ["", *rng.choice(["", "", "09:00"], size), *[""] * 5]
    sites["casualties"] = sites.casualties.astype("Int64")
    fleet["base"] = rng.choice(["Site 0", "Strip"], 3)
    fleet["from"], fleet["until"] = rng.choice(["", "07:30"], 3), rng.choice(["", "", "15:00"], 3)
    fleet["flight_hours"] = rng.choice(["", "3", "6.5"], 3)
    zones = []
    for west, south in rng.uniform(0.03, 0.3, (2, 2)) * [[1, -1], [-1, 1]] + [[x, y], [x - 0.2, y]]:
        for turn in (0, -360):
            if max(west + turn, -180) < min(west + turn + 0.2, 180):
                zones.append(
                    [box(max(west + turn, -180), south, min(west + turn + 0.2, 180), south + 0.25)]
                )
    return sites.astype(object).where(sites.notna(), ""), fleet, zones


def aftershock(seed, sites, fleet, now):
    """New casualties in a row that moves the others, a closed site and a grounded type."""
    rng, sites, fleet = np.random.default_rng([seed, 2]), sites.copy(), fleet.copy()
    closed = rng.choice(sites.index[sites.role == ""])
    sites.loc[closed, ["earliest", "latest"]] = [
        min(sites.earliest[closed], clock(now)),
        clock(now),
    ]
    fleet.loc[rng.integers(3), "until"] = clock(now) if seed % 2 else ""
    new = dict.fromkeys(sites, "") | {
        "name": "New",
        "casualties": 5,
        "priority": 9,
        "earliest": clock(now),
    }
    new |= {"latitude": sites.latitude[0] + 0.4, "longitude": sites.longitude[0]}
    return pd.concat([sites[:1], pd.DataFrame([new]), sites[1:]], ignore_index=True), fleet
