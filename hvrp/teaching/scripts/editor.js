// Route it yourself. A plan has a route for each helicopter, of which some may be empty.
const DRAG_FROM = 6; // pixels; less is a click

// The plan with a need at a place in a row, or null if it cannot go there. Beyond the rows, it waits.
function moved(world, plan, need, row, place) {
  const site = parseInt(need), isPeople = need.endsWith("+"), next = structuredClone(plan), target = next[row];
  const take = (kind) => {
    const route = next.find((one) => one.kind === kind && one.stops.some((stop) => stop.site === site));
    return route?.stops.splice(route.stops.findIndex((stop) => stop.site === site), 1)[0];
  };
  if (!isPeople) {
    if (target?.kind === "rescue") return null;
    const stop = take("transport") ?? { site, pickup: false };
    target?.stops.splice(place, 0, stop);
    return next;
  }
  take("rescue");
  if (target?.kind !== "transport") {
    target?.stops.splice(place, 0, { site, pickup: true });
    return next;
  }
  const delivery = target.stops.find((stop) => stop.site === site);
  if (delivery) delivery.pickup = true;
  else if (world.supplies[site]) return null;
  else target.stops.splice(place, 0, { ...take("transport"), site, pickup: true });
  return next;
}

// The plan in which a site's casualties board its delivery or, if they did, wait.
function switched(world, plan, site) {
  const row = plan.findIndex((route) => route.kind === "transport" && route.stops.some((stop) => stop.site === site));
  if (row < 0 || !world.casualties[site]) return null;
  const next = structuredClone(plan), stop = next[row].stops.find((one) => one.site === site);
  if (!stop.pickup) return moved(world, plan, `${site}+`, row, 0);
  stop.pickup = false;
  return next;
}

function placeOf(plan, need) {
  const placeIn = (route) => route.stops.findIndex((stop) => needOf(route, stop) === need);
  const row = plan.findIndex((route) => placeIn(route) >= 0);
  return row < 0 ? [plan.length, 0] : [row, placeIn(plan[row])];
}

function afterKey(world, plan, need, key) {
  const [row, place] = placeOf(plan, need), step = { ArrowUp: -1, ArrowDown: 1 }[key];
  if (key === "ArrowLeft" || key === "ArrowRight") return moved(world, plan, need, row, Math.max(0, place + (key === "ArrowLeft" ? -1 : 1)));
  if (!step) return switched(world, plan, parseInt(need));
  for (let to = row + step; to >= 0 && to <= plan.length; to += step) {
    const next = moved(world, plan, need, to, place);
    if (next) return next;
  }
  return null;
}

// The row and place under the pointer. Layout offsets stay put while the stops glide.
function targetInRows(rows, need, event) {
  const box = rows.getBoundingClientRect(), x = event.clientX - box.left, y = event.clientY - box.top;
  const row = [...rows.children].findIndex((node) => y >= node.offsetTop && y < node.offsetTop + node.offsetHeight);
  if (row < 0 || x < 0 || x > box.width) return null;
  const isBefore = (chip) => chip.offsetTop + chip.offsetHeight < y - 8 || (chip.offsetTop < y + 8 && chip.offsetLeft + chip.offsetWidth / 2 < x);
  return [row, [...rows.children[row].querySelectorAll(".gene")].filter((chip) => chip.dataset.need !== need && isBefore(chip)).length];
}

// The row and place of the nearest leg, in the plan without the need.
function targetOnMap(world, map, plan, need, event) {
  const { x, y } = new DOMPoint(event.clientX, event.clientY).matrixTransform(map.svg.getScreenCTM().inverse());
  const without = moved(world, plan, need, plan.length, 0), kind = need.endsWith("+") ? "rescue" : "transport";
  let best = null, least = 30;
  for (const leg of legsOf(without.filter((route) => route.kind === kind)).values()) {
    const [x1, y1] = map.at(leg.from), [x2, y2] = map.at(leg.to), dx = x2 - x1, dy = y2 - y1;
    const share = Math.min(Math.max(((x - x1) * dx + (y - y1) * dy) / (dx * dx + dy * dy || 1), 0.1), 0.8);
    const apart = Math.hypot(x - x1 - share * dx, y - y1 - share * dy);
    if (apart < least) [best, least] = [[without.indexOf(leg.route), leg.at], apart];
  }
  return best;
}

function standing(world, { faults, distance }) {
  if (faults.length) return `Broken: ${[...new Set(faults.map((fault) => fault.rule))].join(", ")}.`;
  if (distance < world.best_distance + 1e-6) return world.is_proven ? "This is the proven optimum." : "No shorter plan is known.";
  const gain = world.greedy_distance - distance;
  return gain > 1e-6 ? `You beat the greedy plan by ${gain.toFixed(1)}. A shorter one exists.` : `Can you beat the greedy ${world.greedy_distance.toFixed(1)}?`;
}

// `changed(plan)` hears of every edit. `root.show(plan)` shows another plan.
function mountEditor(root, world, changed = () => {}) {
  takeOver(root, world.title);
  const history = [], controls = add(root, "div", { class: "controls" });
  let plan = world.plan, drag = null, map, rows;
  const undo = button(controls, "Undo", () => history.length && commit(history.pop(), null));
  button(controls, "Start again", () => commit(world.greedy));
  button(controls, world.is_proven ? "Show the optimum" : "Show the best known", () => commit(world.best));
  const status = add(root, "div", { class: "status", "aria-live": "polite" }), picture = add(root, "div", { class: "panels editor" });

  function draw() {
    const verdict = judge(world, plan), view = { ...verdict, marked: drag?.isMoving ? [parseInt(drag.need)] : [] };
    status.replaceChildren("Distance ");
    add(status, "b", { class: "distance" }, verdict.distance.toFixed(1)).after(". ");
    add(status, "span", { class: verdict.faults.length ? "wrong" : "" }, standing(world, verdict));
    undo.setAttribute("aria-disabled", !history.length);
    picture.replaceChildren();
    const left = add(picture, "div", { class: "plan" }), right = add(picture, "div");
    map = drawMap(left, view, world.xy);
    map.sites.forEach((node, site) => site && (node.dataset.drags = site + (world.supplies[site] || !world.casualties[site] ? "" : "+")));
    rows = drawChromosome(left, view);
    for (const chip of rows.querySelectorAll(".gene")) {
      const need = (chip.dataset.drags = chip.dataset.need), site = parseInt(need);
      chip.classList.toggle("hurt", world.casualties[site] > 0);
      makeClickable(chip, need.endsWith("+") ? `Casualties of site ${site}` : `Site ${site}`, chip.textContent.endsWith("+"), () => {});
      chip.onkeydown = null;
    }
    verdict.routes.forEach((route, k) => {
      const seats = `${route.stops.at(-1)?.seated ?? 0}/${route.seats} seats`;
      if (route.stops.length) add(rows.children[k], "small", {}, route.kind === "rescue" ? seats : `${short(route.load)}/${route.capacity}, ${seats}`);
    });
    const list = add(left, "ul", { class: "faults" });
    for (const { rule, site, text } of verdict.faults) add(list, "li", { "data-rule": rule, "data-site": site }, `${rule}: ${text}`);
    add(left, "div", { class: "key" }, "Drag a stop to another place, in the rows or on the map. Click one with a dot to switch its pickup (+). Or use Tab, the arrow keys and Space.");
    const day = [world.windows[0][0], Math.max(...verdict.routes.map((route) => route.landing))];
    drawTimeline(right, verdict.routes.filter((route) => route.stops.length), { day, windows: world.windows }, view.marked);
  }
  root.show = (next) => {
    plan = next;
    redraw(picture, draw);
  };
  function commit(next, before = plan) {
    if (!next) return;
    if (before && JSON.stringify(next) !== JSON.stringify(before)) history.push(before);
    root.show(next);
    changed(plan);
  }
  const focusOn = (need) => {
    const chip = rows.querySelector(`[data-need="${need}"]`) ?? rows.querySelector(`[data-need="${parseInt(need)}"]`);
    chip?.focus({ preventScroll: true });
  };

  picture.onpointerdown = (event) => {
    const need = event.target.closest("[data-drags]")?.dataset.drags;
    if (!need || drag || event.button) return;
    event.preventDefault();
    drag = { need, from: plan, x: event.clientX, y: event.clientY, isMoving: false, pointer: event.pointerId };
    picture.setPointerCapture(event.pointerId);
  };
  picture.onpointermove = (event) => {
    if (drag?.pointer !== event.pointerId) return;
    if (!(drag.isMoving ||= Math.hypot(event.clientX - drag.x, event.clientY - drag.y) > DRAG_FROM)) return;
    const target = targetInRows(rows, drag.need, event) ?? targetOnMap(world, map, drag.from, drag.need, event);
    if (String(target) === drag.target) return;
    drag.target = String(target);
    root.show((target && moved(world, drag.from, drag.need, ...target)) || drag.from);
  };
  picture.onpointerup = picture.onpointercancel = (event) => {
    if (drag?.pointer !== event.pointerId) return;
    const { need, from, isMoving } = drag;
    drag = null;
    commit(event.type === "pointercancel" ? from : isMoving ? plan : switched(world, plan, parseInt(need)), from);
    focusOn(need);
  };
  picture.onkeydown = (event) => {
    const need = event.target.dataset.need;
    if (!need || event.ctrlKey || event.metaKey || event.altKey || event.shiftKey || !/^(Arrow.*| |Enter|\+)$/.test(event.key)) return;
    event.preventDefault();
    event.stopPropagation();
    commit(afterKey(world, plan, need, event.key));
    focusOn(need);
  };
  draw();
}
