// The rules of hvrp.check, for the plans that the editor can make. A test holds the two equal.

// A route with its times, its loads and the rules that it breaks. `faults` gets those in words.
function fly(world, route, faults) {
  const { capacity, seats } = world.fleet[route.kind], carries = route.kind === "transport";
  const unloads = route.stops.map((stop) => (carries ? world.supplies[stop.site] : 0));
  const flown = { ...route, capacity, seats, load: unloads.reduce((sum, amount) => sum + amount, 0), distance: 0, breaks: [] };
  const exceeds = (amount, limit) => amount > limit + world.tolerance, limit = world.pickup_below * capacity;
  const fault = (rule, text, stop) => {
    for (const where of stop ? [flown, stop] : [flown]) where.breaks.push(rule);
    faults.push({ rule, site: stop?.site ?? 0, text: `${route.name} ${text}.` });
  };
  let here = 0, clock = world.windows[0][0], load = flown.load, seated = 0;
  flown.stops = route.stops.map(({ site, pickup }, k) => {
    const [opens, closes] = world.windows[site], arrival = clock + world.legs[here][site], start = Math.max(arrival, opens);
    flown.distance += world.legs[here][site];
    [here, clock, load] = [site, start + world.service[site], Math.max(load - unloads[k], 0)];
    seated += pickup ? world.casualties[site] : 0;
    const stop = { site, pickup, arrival, start, departure: clock, load, seated, breaks: [] };
    if (exceeds(start, closes)) fault("window", `reaches site ${site} at ${short(start)}, after its window closes at ${short(closes)}`, stop);
    if (carries && pickup && load > limit - world.tolerance) {
      fault("half load", `picks up at site ${site} with ${short(load)} on board, which is not below ${short(limit)}`, stop);
    }
    return stop;
  });
  flown.distance += here ? world.legs[here][0] : 0;
  flown.landing = clock + (here ? world.legs[here][0] : 0);
  if (exceeds(flown.landing, world.windows[0][1])) fault("window", `is back at ${short(flown.landing)}, after the centre closes`);
  if (exceeds(flown.load, capacity)) fault("capacity", `carries ${short(flown.load)}, but its capacity is ${capacity}`);
  if (seated > seats) fault("seats", `takes ${seated} casualties, but has ${seats} seats`);
  return flown;
}

function judge(world, plan) {
  const faults = [], waiting = [], routes = plan.map((route) => fly(world, route, faults));
  const stops = (wanted) => new Set(plan.flatMap((route) => route.stops.filter((stop) => wanted(route, stop)).map((stop) => stop.site)));
  const visited = stops((route) => route.kind === "transport"), rescued = stops((_, stop) => stop.pickup);
  for (let site = 1; site < world.supplies.length; site++) {
    if (!visited.has(site) && (world.supplies[site] || !world.casualties[site])) {
      waiting.push(String(site));
      faults.push({ rule: world.supplies[site] ? "supplies" : "visits", site, text: `Site ${site} waits for a transport helicopter.` });
    }
    if (!rescued.has(site) && world.casualties[site]) {
      waiting.push(`${site}+`);
      faults.push({ rule: "casualties", site, text: `Nobody picks up the casualties of site ${site}.` });
    }
  }
  return { routes, waiting, faults, distance: routes.reduce((sum, route) => sum + route.distance, 0) };
}
