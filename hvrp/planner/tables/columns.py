"""The columns of the two tables: their names, and what else people call them."""

from __future__ import annotations

from typing import NamedTuple

from hvrp.planner.tables.units import HOUR, KG, KM, KMH, MINUTE, Unit


class Column(NamedTuple):
    meaning: str
    names: str = ""  # besides its own. A heading is on this list, or it is not this column.
    hints: str = ""  # words that make another heading resemble it
    unit: Unit | None = None
    tags: str = ""  # HXL


Columns = dict[str, Column]

SITE_COLUMNS = {
    "name": Column(
        "Any text. Planning again finds places by their names.",
        names="site, site name, village, place, location, location name, place name, village "
        "name, settlement, community, title, landing zone, lz",
        tags="#loc+name #loc #name",
    ),
    "role": Column(
        "centre (an airfield), hospital or fuel; blank for a site with needs. The first "
        "centre's window is the flying day.",
        hints="role type kind category function",
        tags="#loc+type",
    ),
    "latitude": Column(
        "Degrees, such as -13.535, 13°32.1'S or 133206S.",
        names="lat, latitude deg, lat deg, y",
        hints="latitude lat northing",
        tags="#geo+lat",
    ),
    "longitude": Column(
        "Degrees, such as -71.94, 71°56.4'W or 0715624W.",
        names="lon, long, lng, longitude deg, lon deg, x",
        hints="longitude lon lng long easting",
        tags="#geo+lon",
    ),
    "position": Column(
        "Latitude and longitude in one cell, or MGRS.",
        names="coordinates, coordinate, coords, gps, gps coordinates, gps location, gps position,"
        " geopoint, geolocation, geometry, wkt, mgrs, grid, grid reference, grid ref, lat "
        "lon, lat long, lat lng, latitude longitude, lon lat, long lat, lng lat, longitude "
        "latitude",
        tags="#geo+coord #geo+mgrs #geo",
    ),
    "supplies_kg": Column(
        "Supplies to deliver in the whole day, in kg. Blank is 0.",
        names="supplies, supply, supply kg, kg, demand, demand kg, cargo, weight, cargo weight, "
        "supplies weight, supplies needed, load",
        hints="supplies supply cargo weight load food water freight goods kg lb lbs tonnes",
        unit=KG,
        tags="#item #supplies",
    ),
    "casualties": Column(
        "People to fly out in the whole day. Blank is 0.",
        names="casualty, cas, injured, patients, wounded, evacuees, number of casualties, no of "
        "casualties, casualty count, number injured",
        hints="casualties casualty injured wounded patients evacuees victims injuries hurt sick "
        "evacuate evacuation medevac",
        tags="#affected+injured #affected+wounded #casualties",
    ),
    "earliest": Column(
        "When service may start, and time to care begins. Blank is the start of the flying day.",
        names="opens, open, from, start, window start, earliest time, start time, opening time, "
        "open from, opens at, available from, not before, earliest arrival, window open, "
        "window opens, time from, from time, opening",
        hints="earliest start starts open opens opening from begin begins after available time "
        "window eta first since",
        tags="#date+start",
    ),
    "latest": Column(
        "The last start of service. Blank is the end of the flying day.",
        names="closes, close, until, to, end, window end, latest time, end time, closing time, "
        "open until, closes at, available until, not after, deadline, latest arrival, "
        "window close, window closes, time to, to time, open to, available to, closing, "
        "latest start",
        hints="latest end ends close closes closing until till deadline due before finish cutoff "
        "to by last shuts expires time",
        tags="#date+end",
    ),
    "window": Column(
        "Both ends in one cell, such as 08:00-12:00.",
        names="time window, opening hours, hours, landing window",
    ),
    "date": Column(
        "The date of a row's times. It is read only if --column says so.", hints="date day"
    ),
    "service_min": Column(
        "Minutes on the ground at every landing. Blank is 10.",
        names="service, service minutes, service mins, service time, service time min, ground "
        "time, time on ground, time on the ground, time on site, unloading time, stop time,"
        " service duration",
        hints="service ground unloading unload loading dwell duration handling minutes",
        unit=MINUTE,
    ),
    "priority": Column(
        "A higher number comes first, or a triage word: immediate (9), urgent (3), routine (1)."
        " Blank is 1.",
        names="prio, pri, priority level, urgency, triage, triage category, triage level, "
        "priority rank, rank, precedence",
        hints="priority prio urgency urgent triage severity rank importance",
        tags="#priority #severity",
    ),
    "beds": Column(
        "How many casualties a centre or hospital takes in the day. Blank is no limit.",
        names="free beds, beds available, available beds, bed capacity",
        hints="beds bed capacity",
        tags="#capacity+beds",
    ),
    "fuel": Column(
        "yes if a hospital has fuel.",
        names="fuel available, has fuel, refuelling, refueling",
        hints="fuel refuel",
    ),
    "types": Column(
        "The helicopter types that may land, as Medium|Medevac. Blank is all.",
        names="allowed types, types allowed, helicopter types, aircraft types",
        hints="types type aircraft helicopter helicopters allowed",
    ),
    "supplies_ready": Column(
        "The sortie with this site's supplies takes off no earlier. Blank is the start of the day.",
        names="supplies ready at, cargo ready, release time",
        hints="ready release",
    ),
}
FLEET_COLUMNS = {
    "type": Column(
        "A name; its helicopters are Heavy-1, Heavy-2 and so on.",
        names="model, helicopter, aircraft, name, aircraft type, helicopter type, callsign",
    ),
    "kind": Column(
        "transport or rescue. A rescue helicopter carries no supplies.",
        names="role, mission",
        hints="kind role category",
    ),
    "count": Column(
        "How many. Blank is 1.",
        names="number, quantity, qty, n, number of aircraft, number of helicopters, no of "
        "aircraft, no of helicopters, aircraft count, airframes, how many, number available",
        hints="count number quantity qty num nr no available units amount fleet helicopters",
    ),
    "speed_kmh": Column(
        "Cruising speed in km/h.",
        names="speed, speed kph, kmh, cruise, cruise speed, cruising speed",
        hints="speed cruise",
        unit=KMH,
    ),
    "payload_kg": Column(
        "Of supplies, in kg.",
        names="payload, capacity, capacity kg, max payload, max load, useful load, cargo capacity",
        hints="payload load cargo",
        unit=KG,
    ),
    "seats": Column(
        "For casualties.",
        names="seat, stretchers, litters, passengers, pax, casualty seats",
        hints="seats stretchers litters passengers pax",
    ),
    "range_km": Column(
        "From one refuelling to the next, in km, with the reserve taken off.",
        names="range, max range",
        hints="range endurance",
        unit=KM,
    ),
    "turnaround_min": Column(
        "Minutes at a centre between sorties. Blank is 20.",
        names="turnaround, turnaround minutes, turnaround mins, turnaround time, turn time, "
        "turnround, ground time",
        hints="turnaround turn turnround ground refuel refuelling refueling reload reloading",
        unit=MINUTE,
    ),
    "base": Column(
        "The centre where its day begins and ends. Blank is the first centre.",
        names="home base, based at",
        hints="base home airfield station location",
    ),
    "from": Column(
        "Its first take-off. Blank is the start of the flying day.",
        names="available from, first takeoff, earliest, start, start time",
        hints="from start earliest begin",
    ),
    "until": Column(
        "Its last landing. Blank is the end of the flying day.",
        names="available until, last landing, latest, end, end time",
        hints="until till to end latest finish",
    ),
    "flight_hours": Column(
        "The most hours in the air, for each helicopter. Blank is no limit.",
        names="flying hours, max flight hours, flight time, max flight time, max hours",
        hints="hours flight duty",
        unit=HOUR,
    ),
}
TABLES = {"sites": SITE_COLUMNS, "fleet": FLEET_COLUMNS}

NEEDS = ("supplies_kg", "casualties")  # several columns may add up to one of these
TIMES = ("earliest", "latest", "window", "supplies_ready", "from", "until")
