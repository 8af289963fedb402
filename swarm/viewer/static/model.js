// The recordings, where the timeline stands, and what held at a cycle.

const { problem, runs, parted } = JSON.parse(byId("data").textContent);
const cities = problem.ids.length;
const legs = cities - problem.open;
const lastCycle = Math.max(...runs.map((run) => run.last));
const colonies = runs.flatMap((run) => run.colonies.map((colony, index) => Object.assign(colony, { run, index })));
const state = { cycle: lastCycle, run: runs[0], message: null };

for (const run of runs) {
  run.label = run.file.split(/[\\/]/).pop();
  run.named = new Map(run.colonies.map((colony) => [colony.name, colony]));
  run.messages = run.messages.map(([cycle, sender, receiver, kind, sent, weight, bytes, waited, carries]) => (
    { cycle, sender, receiver, kind, sent, weight, bytes, waited, carries }));
}

const fullName = (colony) => (runs.length > 1 ? `${colony.name} (${colony.run.label})` : colony.name);

/** How many of the sorted `items` come at or before `cycle`. */
function countUpTo(items, cycle, cycleOf = (item) => item[0]) {
  let low = 0, high = items.length;
  while (low < high) {
    const middle = (low + high) >> 1;
    if (cycleOf(items[middle]) <= cycle) low = middle + 1;
    else high = middle;
  }
  return low;
}

function tourAt(colony, cycle) {
  const [found, length, order] = colony.tours[Math.max(0, countUpTo(colony.tours, cycle) - 1)];
  return { found, length, order };
}

/** The edges of the last sketch of a trail, each as [from, to, level from 0 to 1]. */
function trailAt(colony, cycle) {
  const [taken, cells] = colony.sketches[countUpTo(colony.sketches, cycle) - 1] ?? [0, []];
  const each = cells.length / cities, edges = new Map();
  cells.forEach((cell, at) => {
    const from = Math.floor(at / each), to = Math.floor(cell / 256);
    if (cell % 256) edges.set(edgeKey(from, to), [from, to, (cell % 256) / 255]);
  });
  return { taken, edges };
}

const edgeKey = (a, b) => (problem.symmetric && a > b ? b * cities + a : a * cities + b);

function edgesOf(order) {
  const edge = (city, at) => [city, order[(at + 1) % cities], 1];
  return new Map(order.map(edge).slice(0, legs).map((each) => [edgeKey(each[0], each[1]), each]));
}

/** The links in force in `cycle`: the scenario's, as decrees have changed them. */
function linksAt(run, cycle) {
  const key = (source, target, carries) => JSON.stringify([source, target, carries]);
  const links = new Map(run.links.map((link) => [key(link.source, link.target, link.carries), link]));
  for (const { cycle: since, action, source, colony: target, carries, weight } of run.decrees) {
    if (since > cycle) break;
    if (action === "link") links.set(key(source, target, carries), { source, target, carries, weight, since });
    if (action === "cut") links.delete(key(source, target, carries));
  }
  return [...links.values()];
}
