"""The editor and the player as widgets, which talk to a running kernel. Needs anywidget."""

from __future__ import annotations

from typing import Any

import anywidget
import traitlets

from hvrp.model.instance import Instance
from hvrp.model.plan import Plan
from hvrp.teaching.editor import editor_html, plan_of, world_of
from hvrp.teaching.screens import STYLE, script_of

_RENDER = """
export default {
  render({ model, el }) {
    const root = add(el, "div", { class: "hvrp tex2jax_ignore mathjax_ignore" });
    const send = (name) => (value) => { model.set(name, value); model.save_changes(); };
    %s
  },
};
"""
_EDITOR = """
    mountEditor(root, { ...model.get("world"), plan: model.get("rows") }, send("rows"));
    model.on("change:rows", () => root.show(model.get("rows")));
"""
_PLAYER = """
    root.classList.add("hvrp-player");
    function show() {
      const trace = model.get("trace");
      if (trace.steps) redraw(root, () => mountPlayer(root, trace, send("picked")));
      else {
        root.replaceChildren();
        add(root, "pre", { style: "white-space:pre-wrap" }, trace.error);
      }
    }
    model.on("change:trace", show);
    show();
"""


class Editor(anywidget.AnyWidget):
    """`plan` is what the student has made so far."""

    _esm = script_of("editor") + _RENDER % _EDITOR
    _css = STYLE
    world: Any = traitlets.Dict().tag(sync=True)
    rows: Any = traitlets.List().tag(sync=True)

    def __init__(self, instance: Instance) -> None:
        world = world_of(instance)
        super().__init__(world=world, rows=world["plan"])
        self.instance = instance

    @property
    def plan(self) -> Plan:
        return plan_of(self.instance, self.rows)

    def _repr_html_(self) -> str:
        """For a notebook that is read without its kernel."""
        return editor_html(self.instance, self.world | {"plan": self.rows})

    def __repr__(self) -> str:
        return f"<{self.world['title']}>"


class Screen(anywidget.AnyWidget):
    """Shows a `trace`, or its `error`. The student's clicks come back as `picked`."""

    _esm = script_of("player") + _RENDER % _PLAYER
    _css = STYLE
    trace: Any = traitlets.Dict({"error": ""}).tag(sync=True)
    picked: Any = traitlets.List().tag(sync=True)
