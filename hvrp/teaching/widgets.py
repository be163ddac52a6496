"""A player whose instance, seed and choices are widgets. It needs a running JupyterLab."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

from hvrp import operators as op
from hvrp.errors import InputError, optional
from hvrp.io.instances import load
from hvrp.model.instance import Instance
from hvrp.teaching.players import player, start_of
from hvrp.teaching.words import LESSONS, chosen

INSTANCES = ("valley", "rs12", "rs20", "rs30")


def _controls(
    ui: Any, name: str, instance: Instance, seed: int, ranges: dict[str, Any]
) -> dict[str, Any]:
    """The choices of one operator. Routes are those of the plans that this seed gives."""
    controls = {
        key: (ui.FloatSlider if isinstance(value, float) else ui.IntSlider)(
            value, min=least, max=most, description=key, continuous_update=False
        )
        for key, (least, value, most) in (LESSONS.get(name, {}).get("sliders", {}) | ranges).items()
    }
    if name in ("insertion", "mutation", "local search"):
        controls["sites"] = ui.SelectMultiple(
            options=range(1, instance.sites + 1), description="sites", rows=5
        )
    if name == "crossover":
        rng = np.random.default_rng(seed)
        a, b = (start_of(instance, None, rng).routes for _ in "AB")
        pairs = [
            (f"A {x} ← B {y}", (i, j))
            for i, x in enumerate(a)
            for j, y in enumerate(b)
            if x.kind == y.kind
        ]
        controls["routes"] = ui.Dropdown(
            options=[("at random", None), *pairs], description="routes", layout={"width": "40em"}
        )
    return controls


def explore(
    operator: str | Callable[..., op.Solution] = "local search",
    instance: Instance | str = "valley",
    **ranges: Any,
) -> Any:
    """A player under widgets for the operator, the instance, the seed and the operator's choices.

    For a function of your own, `ranges` give its keywords sliders: `size=(1, 3, 8)` is from 1 to 8,
    starting at 3. With no site selected, sites are chosen at random.
    """
    ui = optional("ipywidgets", "explore", "notebooks")
    first = load(instance) if isinstance(instance, str) else instance
    instances = {first.name: first} | {name: load(name) for name in INSTANCES if name != first.name}
    own = [(getattr(operator, "__name__", "yours"), operator)] * callable(operator)
    start = operator if callable(operator) else chosen(operator, LESSONS, "operator")
    which = ui.Dropdown(
        options=[*own, *zip(LESSONS, LESSONS, strict=True)], value=start, description="operator"
    )
    where = ui.Dropdown(options=list(instances), description="instance")
    seed = ui.BoundedIntText(1, max=10**6, description="seed")
    box, screen, controls = ui.Box(layout={"flex_flow": "row wrap"}), ui.Output(), dict[str, Any]()

    def show(_: object = None) -> None:
        choices = {
            key: control.value
            for key, control in controls.items()
            if control.value not in ((), None)
        }
        try:
            shown = {
                "text/html": player(
                    which.value, instances[where.value], seed=seed.value, **choices
                )._repr_html_()
            }
        except Exception as error:  # a widget's callback would lose it in the log
            shown = {"text/plain": str(error) if isinstance(error, InputError) else repr(error)}
        screen.outputs = ({"output_type": "display_data", "data": shown, "metadata": {}},)

    def rebuild(change: Any = None) -> None:
        if not (change and change.owner is seed) or which.value == "crossover":
            controls.clear()
            controls.update(
                _controls(
                    ui,
                    which.value,
                    instances[where.value],
                    seed.value,
                    ranges if which.value == start else {},
                )
            )
            for control in controls.values():
                control.observe(show, "value")
            box.children = (which, where, seed, *controls.values())
        show()

    for control in (which, where, seed):
        control.observe(rebuild, "value")
    rebuild()
    return ui.VBox([box, screen])
