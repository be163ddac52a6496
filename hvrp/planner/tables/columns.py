"""The columns of the two tables: their names, and what else people call them."""

from __future__ import annotations

from typing import NamedTuple

from hvrp.planner.tables.units import HOUR, KG, KM, KMH, MINUTE, Unit


class Column(NamedTuple):
    meaning: str
    spellings: str = ""  # that count as its name
    synonyms: str = ""  # that are read unless a column has its name
    hints: str = ""  # words that make an unknown column look like it
    unit: Unit | None = None
    tags: str = ""  # HXL


Columns = dict[str, Column]

SITE_COLUMNS = {
    "name": Column(
        "Any text. Planning again finds places by their names.",
        "site, site name, village, place",
        "location, location name, place name, village name, settlement, community, title, "
        "landing zone, lz",
        tags="#loc+name #loc #name",
    ),
    "role": Column(
        "centre (an airfield), hospital or fuel; blank for a site with needs. "
        "The first centre's window is the flying day.",
        hints="role type kind category function",
        tags="#loc+type",
    ),
    "latitude": Column(
        "Degrees, such as -13.535, 13°32.1'S or 133206S.",
        "lat, latitude deg, lat deg",
        "y",
        tags="#geo+lat",
    ),
    "longitude": Column(
        "Degrees, such as -71.94, 71°56.4'W or 0715624W.",
        "lon, long, lng, longitude deg, lon deg",
        "x",
        tags="#geo+lon",
    ),
    "position": Column(
        "Latitude and longitude in one cell, or MGRS.",
        "",
        "coordinates, coordinate, coords, gps, gps coordinates, gps location, gps position, "
        "geopoint, geolocation, geometry, wkt, mgrs, grid, "
        "grid reference, grid ref, lat lon, lat long, lat lng, latitude longitude, lon lat, "
        "long lat, lng lat, longitude latitude",
        tags="#geo+coord #geo+mgrs #geo",
    ),
    "supplies_kg": Column(
        "Supplies to deliver in the whole day, in kg. Blank is 0.",
        "supplies, supply, supply kg, kg, demand, demand kg",
        "cargo, weight, cargo weight, supplies weight, supplies needed, load",
        "supplies supply cargo weight load food water freight goods kg lb lbs tonnes",
        KG,
        "#item #supplies",
    ),
    "casualties": Column(
        "People to fly out in the whole day. Blank is 0.",
        "casualty, cas, injured, patients",
        "wounded, evacuees, number of casualties, no of casualties, casualty count, number injured",
        "casualties casualty injured wounded patients evacuees victims",
        tags="#affected+injured #casualties",
    ),
    "earliest": Column(
        "When service may start, and time to care begins. Blank is the start of the flying day.",
        "opens, open, from, start, window start, earliest time",
        "start time, opening time, open from, opens at, available from, not before, "
        "earliest arrival, window open, window opens, time from, from time",
        "earliest start starts open opens opening from begin begins after available time window "
        "eta",
        tags="#date+start",
    ),
    "latest": Column(
        "The last start of service. Blank is the end of the flying day.",
        "closes, close, until, to, end, window end, latest time",
        "end time, closing time, open until, closes at, available until, not after, deadline, "
        "latest arrival, window close, window closes, time to, to time",
        "latest end ends close closes closing until till deadline due before finish cutoff",
        tags="#date+end",
    ),
    "window": Column(
        "Both ends in one cell, such as 08:00-12:00.",
        "",
        "time window, opening hours, hours, landing window",
    ),
    "date": Column("The date of a row's times. It is read only if --column says so."),
    "service_min": Column(
        "Minutes on the ground at every landing. Blank is 10.",
        "service, service minutes, service mins, service time, service time min",
        "ground time, time on ground, time on the ground, time on site, unloading time, stop time, "
        "service duration",
        "service ground unloading unload loading dwell duration handling minutes",
        MINUTE,
    ),
    "priority": Column(
        "A higher number comes first, or a triage word: immediate (9), urgent (3), routine (1). "
        "Blank is 1.",
        "prio, pri",
        "priority level, urgency, triage, triage category, triage level, priority rank, rank, "
        "precedence",
        "priority prio urgency urgent triage severity rank importance",
        tags="#priority #severity",
    ),
    "beds": Column(
        "How many casualties a centre or hospital takes in the day. Blank is no limit.",
        "",
        "free beds, beds available, available beds, bed capacity",
        "beds bed capacity",
        tags="#capacity+beds",
    ),
    "fuel": Column(
        "yes if a hospital has fuel.",
        "",
        "fuel available, has fuel, refuelling, refueling",
        "fuel refuel",
    ),
    "types": Column(
        "The helicopter types that may land, as Medium|Medevac. Blank is all.",
        "",
        "allowed types, types allowed, helicopter types, aircraft types",
        "types type aircraft helicopter helicopters allowed",
    ),
    "supplies_ready": Column(
        "The sortie with this site's supplies takes off no earlier. Blank is the start of the day.",
        "",
        "supplies ready at, cargo ready, release time",
        "ready release",
    ),
}
FLEET_COLUMNS = {
    "type": Column(
        "A name; its helicopters are Heavy-1, Heavy-2 and so on.",
        "model, helicopter, aircraft",
        "name, aircraft type, helicopter type, callsign",
    ),
    "kind": Column(
        "transport or rescue. A rescue helicopter carries no supplies.",
        "role",
        "mission",
        "kind role category",
    ),
    "count": Column(
        "How many. Blank is 1.",
        "number, quantity, qty, n",
        "number of aircraft, number of helicopters, no of aircraft, no of helicopters, "
        "aircraft count, airframes, how many, number available",
        "count number quantity qty num nr no available units amount fleet helicopters",
    ),
    "speed_kmh": Column(
        "Cruising speed in km/h.",
        "speed, speed kph, kmh",
        "cruise, cruise speed, cruising speed",
        "speed cruise",
        KMH,
    ),
    "payload_kg": Column(
        "Of supplies, in kg.",
        "payload, capacity, capacity kg",
        "max payload, max load, useful load, cargo capacity",
        "payload load cargo",
        KG,
    ),
    "seats": Column(
        "For casualties.",
        "seat",
        "stretchers, litters, passengers, pax, casualty seats",
        "seats stretchers litters passengers pax",
    ),
    "range_km": Column(
        "From one refuelling to the next, in km, with the reserve taken off.",
        "range",
        "max range",
        "range endurance",
        KM,
    ),
    "turnaround_min": Column(
        "Minutes at a centre between sorties. Blank is 20.",
        "turnaround, turnaround minutes, turnaround mins",
        "turnaround time, turn time, turnround, ground time",
        "turnaround turn turnround ground refuel refuelling refueling reload reloading",
        MINUTE,
    ),
    "base": Column(
        "The centre where its day begins and ends. Blank is the first centre.",
        "",
        "home base, based at",
        "base home airfield station location",
    ),
    "from": Column(
        "Its first take-off. Blank is the start of the flying day.",
        "",
        "available from, first takeoff, earliest, start, start time",
        "from start earliest begin",
    ),
    "until": Column(
        "Its last landing. Blank is the end of the flying day.",
        "",
        "available until, last landing, latest, end, end time",
        "until till to end latest finish",
    ),
    "flight_hours": Column(
        "The most hours in the air, for each helicopter. Blank is no limit.",
        "",
        "flying hours, max flight hours, flight time, max flight time, max hours",
        "hours flight duty",
        HOUR,
    ),
}

# A stranger that only resembles one of these is refused if its cells could be that column's.
SELDOM_MEANT = {
    "role",
    "beds",
    "fuel",
    "types",
    "supplies_ready",
    "base",
    "from",
    "until",
    "flight_hours",
}
