// A whole run of the IGA: its population, their diversity, and which operator earned the gains.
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
    add(svg, "path", { d, style: `stroke:${COLOURS.T[0]}`, "stroke-width": 2.5, "stroke-linecap": "round", opacity: k === index ? 1 : 0.45 });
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
  add(svg, "path", { d, fill: "none", style: `stroke:${COLOURS.T[1]}`, "stroke-width": 2.5, "stroke-linecap": "round" });
}

function drawCredit(parent, index, steps) {
  add(parent, "div", { class: "heading" }, "Improvements so far, by the operator that earned them");
  const sum = (name, shown) => shown.reduce((total, step) => total + (step.credit[name] || 0), 0);
  const names = [...new Set(steps.flatMap((step) => Object.keys(step.credit)))].sort((a, b) => sum(b, steps) - sum(a, steps));
  const svg = canvas(parent, 20 * names.length + 4, "Improvements by operator"), x = scale(0, sum(names[0], steps), 0, 170);
  names.forEach((name, k) => {
    const count = sum(name, steps.slice(0, index + 1)), now = steps[index].credit[name];
    add(svg, "text", { x: 84, y: 20 * k + 14, "text-anchor": "end" }, name);
    add(svg, "rect", { x: 90, y: 20 * k + 3, width: x(count), height: 14, style: `fill:${COLOURS.T[2]}` });
    add(svg, "text", { class: "credit", x: 94 + x(count), y: 20 * k + 14 }, now ? `${count} (+${now})` : count);
  });
}
