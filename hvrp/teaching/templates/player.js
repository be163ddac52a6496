(() => {
  const WIDTH = 340;
  const SVG_TAGS = new Set(["svg", "line", "path", "rect", "circle", "text"]);

  // All text goes in as text nodes, never as markup.
  function add(parent, tag, attributes = {}, text = "") {
    const node = SVG_TAGS.has(tag) ? document.createElementNS("http://www.w3.org/2000/svg", tag) : document.createElement(tag);
    for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
    node.textContent = text;
    return parent.appendChild(node);
  }
  const canvas = (parent, height, label) => add(parent, "svg", { viewBox: `0 0 ${WIDTH} ${height}`, role: "img", "aria-label": label });
  const scale = (low, high, from, to) => (value) => from + ((value - low) / (high - low || 1)) * (to - from);
  const gene = (stop) => stop.site + (stop.pickup ? "+" : "");
  const short = (value) => String(+value.toFixed(1));

  function legsOf(routes) {
    const legs = new Map();
    for (const route of routes) {
      const sites = [0, ...route.stops.map((stop) => stop.site), 0];
      sites.slice(1).forEach((to, k) => legs.set(`${route.kind} ${sites[k]} ${to}`, [route.kind, sites[k], to]));
    }
    return legs;
  }

  function drawChromosome(parent, step) {
    add(parent, "div", { class: "heading" }, "Chromosome (+ is a pickup)");
    const rows = [...step.routes, ...step.aside].map((route) => [route.name, route.kind, route.stops.map(gene)]);
    if (step.waiting.length) rows.push(["waiting", "", step.waiting]);
    const old = legsOf(step.base);
    for (const [name, kind, genes] of rows) {
      const row = add(parent, "div", { class: "row" });
      add(row, "b", {}, name);
      genes.forEach((text, k) => {
        const site = parseInt(text);
        const changed = step.marked.length
          ? step.marked.includes(site) && (!kind || !step.focus.length || step.focus.includes(name))
          : kind && name !== "gift" && !old.has(`${kind} ${k ? parseInt(genes[k - 1]) : 0} ${site}`);
        add(row, "span", { class: `gene ${kind}${changed ? " marked" : ""}` }, text);
      });
    }
  }

  function drawMap(parent, step, trace) {
    const xs = trace.xy.map((p) => p[0]), ys = trace.xy.map((p) => p[1]);
    const left = Math.min(...xs), top = Math.max(...ys), wide = Math.max(...xs) - left, tall = top - Math.min(...ys);
    const zoom = Math.min((WIDTH - 32) / (wide || 1e-9), 270 / (tall || 1e-9));
    const at = (site) => [WIDTH / 2 + (xs[site] - left - wide / 2) * zoom, 16 + (top - ys[site]) * zoom];
    const svg = canvas(parent, tall * zoom + 32, "Map of the routes"), few = xs.length <= 31;
    const now = legsOf(step.routes), old = legsOf(step.base);
    for (const [id, [kind, from, to]] of new Map([...old, ...now])) {
      const fate = !now.has(id) ? "removed" : !old.has(id) ? "added" : kind;
      const [x1, y1] = at(from), [x2, y2] = at(to), colour = `var(--${fate})`;
      const dashes = fate === "removed" ? "2 4" : kind === "rescue" ? "8 4" : "none";
      const width = { added: 4, removed: 2.5 }[fate] || 1.6;
      add(svg, "line", { class: fate, x1, y1, x2, y2, style: `stroke:${colour}`, "stroke-width": width, "stroke-dasharray": dashes });
      const turn = (Math.atan2(y2 - y1, x2 - x1) * 180) / Math.PI, tip = `translate(${x1 + 0.58 * (x2 - x1)} ${y1 + 0.58 * (y2 - y1)}) rotate(${turn})`;
      if (few && fate !== "removed") add(svg, "path", { d: "M6 0L-4 5V-5z", style: `fill:${colour}`, transform: tip });
    }
    xs.forEach((_, site) => {
      const [x, y] = at(site), marked = step.marked.includes(site), named = few || marked || !site, r = named ? 11 : 2.5;
      const look = { style: "fill:var(--paper)", stroke: "currentColor", "stroke-width": marked ? 3 : 1 };
      add(svg, "rect", { x: x - r, y: y - r, width: 2 * r, height: 2 * r, rx: site ? r : 2, ...look });
      if (named) add(svg, "text", { x, y: y + 4, "text-anchor": "middle" }, site);
    });
    const key = add(parent, "div", { class: "key" });
    for (const [name, line] of [["transport", "2px solid"], ["rescue", "2px dashed"], ["added", "4px solid"], ["removed", "3px dotted"]]) {
      const entry = add(key, "span");
      add(entry, "i", { style: `border-top:${line} var(--${name})` });
      entry.append(name);
    }
  }

  function drawTimeline(parent, step, trace) {
    const focus = step.routes.filter((route) => step.focus.includes(route.name));
    const routes = focus.length ? focus : step.routes;
    add(parent, "div", { class: "heading" }, "Timeline (grey is the window)");
    const rows = routes.reduce((sum, route) => sum + route.stops.length + 1.3, 0);
    const svg = canvas(add(parent, "div", { class: "scroll" }), 22 + 17 * rows, "Stops against their windows");
    const x = scale(...trace.day, 34, 250), end = "end";
    const span = trace.day[1] - trace.day[0] || 1, unit = 10 ** Math.floor(Math.log10(span / 5));
    const tick = unit * [1, 2, 5, 10].find((factor) => factor * unit * 5 >= span);
    for (let time = Math.ceil(trace.day[0] / tick) * tick; time <= trace.day[1]; time += tick) {
      add(svg, "text", { x: x(time), y: 12, "text-anchor": "middle" }, +time.toPrecision(10));
    }
    add(svg, "text", { x: 298, y: 12, "text-anchor": end }, "load");
    add(svg, "text", { x: WIDTH, y: 12, "text-anchor": end }, "seats");
    let y = 12;
    const amount = (right, text, wrong) =>
      add(svg, "text", { x: right, y, "text-anchor": end, "font-weight": wrong ? 700 : 400 }, (wrong ? "✕" : "") + text);
    for (const route of routes) {
      const colour = `var(--${route.kind})`, carries = route.kind === "transport";
      y += 22;
      add(svg, "text", { x: 0, y, "font-weight": 700 }, route.name);
      add(svg, "text", { x: 34, y }, (carries ? `capacity ${route.capacity}, ` : "") + `${route.seats} seats, back at ${short(route.landing)}`);
      if (carries) amount(298, route.load, route.breaks.includes("capacity"));
      let left = trace.day[0];
      for (const stop of route.stops) {
        const [opens, closes] = trace.windows[stop.site];
        y += 17;
        add(svg, "text", { x: 28, y, "text-anchor": end, "font-weight": step.marked.includes(stop.site) ? 700 : 400 }, gene(stop));
        add(svg, "rect", { x: x(opens), y: y - 11, width: x(closes) - x(opens), height: 14, style: "fill:var(--faint)" });
        add(svg, "line", { x1: x(left), x2: x(stop.arrival), y1: y - 4, y2: y - 4, style: `stroke:${colour}` });
        add(svg, "line", { x1: x(stop.arrival), x2: x(stop.start), y1: y - 4, y2: y - 4, stroke: "currentColor", "stroke-dasharray": "1 3" });
        add(svg, "rect", { x: x(stop.start), y: y - 9, width: Math.max(3, x(stop.departure) - x(stop.start)), height: 10, style: `fill:${colour}` });
        if (stop.breaks.includes("window")) {
          const room = x(stop.departure) < 220;
          add(svg, "text", { x: room ? x(stop.departure) + 4 : x(left) - 3, y, "text-anchor": room ? "start" : end, "font-weight": 700 }, "✕ late");
        }
        if (carries) amount(298, stop.load, stop.breaks.includes("half load"));
        amount(WIDTH, stop.seated, route.breaks.includes("seats") && stop === route.stops.at(-1));
        left = stop.departure;
      }
    }
  }

  function drawTrials(parent, step) {
    add(parent, "div", { class: "heading" }, "Positions tried, and what each adds");
    const list = add(parent, "div", { class: "scroll" });
    for (const trial of step.trials) {
      const row = add(list, "div", { class: trial.chosen ? "trial chosen" : "trial" });
      add(row, "span", {}, `${trial.helicopter} ${trial.position}`);
      add(row, "span", {}, trial.cost.toFixed(1));
      add(row, "span", {}, trial.rule ? `✕ ${trial.rule}: ${trial.why}` : trial.chosen ? "✓ chosen" : "✓ allowed");
    }
    const current = list.querySelector(".chosen") || list.lastChild;
    list.scrollTop = current.getBoundingClientRect().bottom - list.getBoundingClientRect().bottom;
  }

  function drawPopulation(parent, index, steps) {
    add(parent, "div", { class: "heading" }, "Each dot is an individual; the line is the best ever");
    const all = steps.flatMap((step) => [...step.population, +step.distance]), low = Math.min(...all), high = Math.max(...all);
    const svg = canvas(parent, 210, "The population's distances by generation");
    const x = scale(0, steps.length - 1, 50, WIDTH - 10), y = scale(low, high, 175, 10);
    for (const value of [low, (low + high) / 2, high]) add(svg, "text", { x: 40, y: y(value) + 4, "text-anchor": "end" }, Math.round(value));
    for (const k of [0, steps.length - 1]) add(svg, "text", { x: x(k), y: 198, "text-anchor": "middle" }, k + 1);
    add(svg, "text", { x: x((steps.length - 1) / 2), y: 198, "text-anchor": "middle" }, "generation");
    const shown = steps.slice(0, index + 1);
    shown.forEach((step, k) => {
      const d = step.population.map((value, n) => `M${x(k) + (n % 5) - 2} ${y(value)}h.1`).join("");
      add(svg, "path", { d, style: "stroke:var(--transport)", "stroke-width": 2.5, "stroke-linecap": "round", opacity: k === index ? 1 : 0.45 });
    });
    add(svg, "path", { d: "M" + shown.map((step, k) => `${x(k)} ${y(+step.distance)}`).join("L"), fill: "none", stroke: "currentColor", "stroke-width": 2 });
  }

  function drawDiversity(parent, index, steps) {
    add(parent, "div", { class: "heading" }, "Diversity: the legs in which two individuals differ");
    const svg = canvas(parent, 80, "Diversity by generation");
    const x = scale(0, steps.length - 1, 50, WIDTH - 10), y = scale(0, 1, 70, 8);
    for (const share of [0, 0.5, 1]) {
      add(svg, "text", { x: 40, y: y(share) + 4, "text-anchor": "end" }, `${100 * share}%`);
      add(svg, "path", { d: `M46 ${y(share)}H${WIDTH - 6}`, style: "stroke:var(--faint)" });
    }
    const d = "M" + steps.slice(0, index + 1).map((step, k) => `${x(k)} ${y(step.diversity)}`).join("L") + "h.1";
    add(svg, "path", { d, fill: "none", style: "stroke:var(--rescue)", "stroke-width": 2.5, "stroke-linecap": "round" });
  }

  function drawCredit(parent, index, steps) {
    add(parent, "div", { class: "heading" }, "Improvements so far, by the operator that earned them");
    const sum = (name, shown) => shown.reduce((total, step) => total + (step.credit[name] || 0), 0);
    const names = [...new Set(steps.flatMap((step) => Object.keys(step.credit)))].sort((a, b) => sum(b, steps) - sum(a, steps));
    const svg = canvas(parent, 20 * names.length + 4, "Improvements by operator"), x = scale(0, sum(names[0], steps), 0, 170);
    names.forEach((name, k) => {
      const count = sum(name, steps.slice(0, index + 1)), now = steps[index].credit[name];
      add(svg, "text", { x: 84, y: 20 * k + 14, "text-anchor": "end" }, name);
      add(svg, "rect", { x: 90, y: 20 * k + 3, width: x(count), height: 14, style: "fill:var(--added)" });
      add(svg, "text", { class: "credit", x: 94 + x(count), y: 20 * k + 14 }, now ? `${count} (+${now})` : count);
    });
  }

  function start(root) {
    if (root.querySelector(".controls")?.live) return;
    // A page saved from a browser holds the old controls, without their handlers.
    root.querySelectorAll(".controls, .sentence, .so-far, .panels, .hvrp-still").forEach((node) => node.remove());
    const trace = JSON.parse(root.dataset.trace), last = trace.steps.length - 1;
    for (const step of trace.steps) for (const key of ["routes", "base", "aside"]) step[key] = step[key].map((k) => trace.routes[k]);
    const attributes = { tabindex: 0, role: "group", "aria-label": root.dataset.title, "data-lm-suppress-shortcuts": "true" };
    for (const [name, value] of Object.entries(attributes)) root.setAttribute(name, value);
    const controls = Object.assign(add(root, "div", { class: "controls" }), { live: true });
    const [previous, next, play] = ["Previous", "Next", "Play"].map((name) => add(controls, "button", { type: "button" }, name));
    const slider = add(controls, "input", { type: "range", min: 0, max: last, value: 0, "aria-label": "Step" });
    const counter = add(controls, "span", { class: "counter" });
    const sentence = add(root, "div", { class: "sentence", "aria-live": "polite" });
    const distance = add(add(root, "div", { class: "so-far" }, "Distance so far: "), "b", { class: "distance" });
    const panels = add(root, "div", { class: "panels" });
    let index = 0, timer = null;

    function show(wanted) {
      index = slider.value = Math.max(0, Math.min(last, wanted));
      const step = trace.steps[index];
      counter.textContent = `Step ${index + 1} of ${last + 1}`;
      sentence.textContent = step.sentence;
      distance.textContent = step.distance;
      // Not `disabled`, which would drop the keyboard's focus at either end.
      previous.setAttribute("aria-disabled", index === 0);
      next.setAttribute("aria-disabled", index === last);
      panels.replaceChildren();
      const left = add(panels, "div"), right = add(panels, "div");
      drawMap(left, step, trace);
      drawChromosome(left, step);
      if (step.population.length) [drawPopulation, drawDiversity, drawCredit].forEach((draw) => draw(right, index, trace.steps));
      else if (step.routes.length) drawTimeline(right, step, trace);
      if (step.trials.length) drawTrials(right, step);
    }
    function pause() {
      timer = clearInterval(timer) || null;
      play.textContent = "Play";
    }
    function go(wanted) {
      pause();
      show(wanted);
    }
    previous.onclick = () => go(index - 1);
    next.onclick = () => go(index + 1);
    slider.oninput = () => go(+slider.value);
    play.onclick = () => {
      if (timer) return pause();
      show(index === last ? 0 : index + 1);
      play.textContent = "Pause";
      timer = setInterval(() => {
        show(index + 1);
        if (index === last || !root.isConnected) pause();
      }, 1600);
    };
    root.addEventListener("keydown", (event) => {
      const wanted = { ArrowLeft: index - 1, ArrowRight: index + 1, Home: 0, End: last }[event.key];
      if (wanted === undefined || event.altKey || event.ctrlKey || event.metaKey || event.shiftKey) return;
      event.preventDefault();
      event.stopPropagation();
      go(wanted);
    });
    // JupyterLab hands the focus to the cell on a click, and the arrow keys would go with it.
    root.addEventListener("click", (event) => (event.target.closest("button, input") || root).focus({ preventScroll: true }));
    show(0);
  }

  document.querySelectorAll(".hvrp-player[data-trace]").forEach(start);
})();
