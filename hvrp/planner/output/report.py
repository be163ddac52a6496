"""A scenario's plan as one HTML page that works offline and prints well."""

from __future__ import annotations

import math
from typing import Any

from hvrp.errors import InputError
from hvrp.planner.output.schedule import numbered, sortie_rows
from hvrp.io.text import PathLike, write_text
from hvrp.model.check import check
from hvrp.model.plan import Plan
from hvrp.model.problem import number
from hvrp.planner.model.scenario import Scenario, clock_time
from hvrp.model.timetable import make_plan
from hvrp.planner.output.chart import chart
from hvrp.io.pages import TEMPLATES

# As in the figures' theme, which is not imported because matplotlib is slow to load.
COLOURS = ("#0072B2", "#B87C00", "#009E73", "#CC79A7", "#D55E00", "#332288", "#77771F", "#882255")


def _helicopters(scenario: Scenario, plan: Plan) -> list[dict[str, Any]]:
    sorties = [
        {"number": k, "route": route, "rows": sortie_rows(scenario, route)}
        for k, route in numbered(plan)
    ]
    return [
        {
            "name": name,
            "aircraft": aircraft,
            "colour": COLOURS[k % len(COLOURS)],
            "sorties": [
                sortie for sortie in sorties if getattr(sortie["route"], "helicopter", "") == name
            ],
        }
        for k, (name, aircraft) in enumerate(scenario.helicopters.items())
    ]


def report_html(scenario: Scenario, plan: Plan) -> str:
    if not isinstance(scenario, Scenario):
        raise InputError("a report needs a scenario; for an instance use hvrp.viz.plot_routes")
    if faults := check(scenario, plan):
        raise InputError(f"no report is made for a plan that breaks a rule: {faults[0]}")
    plan = make_plan(scenario, plan.routes, plan.unserved, keep_times=True)
    first_hour = math.floor(scenario.windows[0, 0] / 60)
    last_hour = max(math.ceil(scenario.windows[0, 1] / 60), first_hour + 1)
    return TEMPLATES.get_template("report.html").render(
        scenario=scenario,
        plan=plan,
        helicopters=_helicopters(scenario, plan),
        map=chart(scenario, plan),
        hours=range(first_hour, last_hour + 1),
        clock=lambda time: "" if time is None else clock_time(time),
        amount=lambda value: number(value) if value else "",
        number=lambda value: f"{value:,.1f}".removesuffix(".0"),
    )


def save_report(scenario: Scenario, plan: Plan, path: PathLike) -> None:
    """Write the flight plan: totals, unserved needs, a map, timelines, and a sheet per sortie."""
    write_text(path, report_html(scenario, plan))
