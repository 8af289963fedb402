// The runs, where the timeline stands, and what held at a cycle.

const embedded = JSON.parse(byId("data").textContent);
const pageKind = embedded.served ?? "file"; // or "live", or "debugger"
const HUES = 4, LEVELS = 8;
let problem, runs, parted, cities, lastCycle, colonies;

/** `chosen` is a colony's name. An `overlay` has layers that the debugger draws on that colony, and their key. */
const state = { cycle: 0, run: null, message: null, chosen: null, overlay: null };

function takeContent(content) {
  const shown = runs?.length === content.runs.length ? runs.indexOf(state.run) : pageKind === "debugger" ? content.runs.length - 1 : 0;
  ({ problem, runs, parted } = content);
  cities = problem.ids.length;
  lastCycle = Math.max(...runs.map((run) => run.last));
  for (const run of runs) {
    const groups = new Map();
    run.colonies.forEach((colony, index) => {
      if (!groups.has(colony.group)) groups.set(colony.group, []);
      groups.get(colony.group).push(Object.assign(colony, { run, index, influence: 0 }));
    });
    const names = [...groups.keys()], hueOf = (colony) => (run.colonies.length <= HUES ? colony.index : groups.size <= HUES ? names.indexOf(colony.group) : 0);
    for (const colony of run.colonies) colony.hue = `c${hueOf(colony)}`;
    Object.assign(run, { groups, label: run.file.split(/[\\/]/).pop(), named: new Map(run.colonies.map((colony) => [colony.name, colony])) });
    if (run.whole) Object.assign(run.whole, { run, hue: "ink" });
    for (const link of run.traffic) if (run.named.has(link.source)) run.named.get(link.source).influence += link.influence ?? 0;
    run.messages = (run.messages ?? []).map(([cycle, sender, receiver, kind, sent, weight, bytes, waited, carries, stage, due], row) => (
      { cycle, sender, receiver, kind, sent, weight, bytes, waited, carries, stage, due: due ?? cycle, row }));
  }
  colonies = runs.flatMap((run) => run.colonies);
  state.run = runs[shown];
}

const fullName = (colony) => (runs.length > 1 ? `${colony.name} (${colony.run.label})` : colony.name);
const solutionWord = () => problem.solutionNoun;
const cellWord = () => `${problem.cellNoun}s`;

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

/** `own` describes the problem of a colony that has its own. `finder` is who found the best of a whole run. */
function tourAt(colony, cycle) {
  const [found, length, order, more] = colony.tours[Math.max(0, countUpTo(colony.tours, cycle) - 1)];
  return { found: length === null ? null : found, length, order, open: problem.open, ...more };
}

const measureAt = (colony, measure, cycle) => colony.run.series[measure][colony.index][countUpTo(colony.run.cycles, cycle, (at) => at) - 1];

/** Of those with the best length, the colony that had it first; none if that is an agent, or has a problem of its own. */
function winnerAt(run, cycle) {
  if (run.whole) {
    const finder = run.named.get(tourAt(run.whole, cycle).finder);
    return finder && !tourAt(finder, cycle).own ? finder : null;
  }
  let winner = null, best = { length: Infinity };
  for (const colony of run.colonies) {
    const tour = tourAt(colony, cycle);
    if (tour.length !== null && (tour.length < best.length || (tour.length === best.length && tour.found < best.found))) [winner, best] = [colony, tour];
  }
  return winner;
}

function lengthText({ length, own }) {
  if (length === null) return `no ${solutionWord()} yet`;
  const gap = problem.optimum && !own ? (100 * (length - problem.optimum)) / Math.abs(problem.optimum) : null;
  return number(length) + (gap === null ? "" : Math.abs(gap) < 1e-5 ? `, ${problem.optimumIs}` : `, ${gap < 0 ? "" : "+"}${gap.toFixed(2)}%`);
}

/** The cells of the last sketch of a trail, each as [row, column, level from 0 to 1]. A sketch lists what has changed. */
function trailAt(colony, cycle) {
  const count = countUpTo(colony.sketches, cycle);
  if (!colony.trail || colony.trail.count > count) colony.trail = { count: 0, edges: new Map() };
  for (const { trail } = colony; trail.count < count; trail.count++) {
    let key = 0;
    for (const change of colony.sketches[trail.count][1]) {
      key += Math.floor(change / (LEVELS + 1));
      const level = (change % (LEVELS + 1)) / LEVELS;
      if (level) trail.edges.set(key, [Math.floor(key / cities), key % cities, level]);
      else trail.edges.delete(key);
    }
  }
  return { taken: colony.sketches[count - 1]?.[0] ?? 0, edges: new Map(colony.trail.edges) };
}

const edgeKey = (a, b) => (problem.symmetric && a > b && a < cities ? b * cities + a : a * cities + b);
const cellName = ([row, column]) => `${problem.rowIds[row]} ${problem.symmetric ? "–" : "→"} ${problem.ids[column]}`;

/** The cells of the trail that a solution uses, by their keys. */
function edgesOf({ order, open }) {
  const rowOf = { edges: (at) => order.at(at - 1), successors: (at) => (at ? order[at - 1] : cities), positions: (at) => at, components: () => 0 };
  const cells = order.map((column, at) => [rowOf[problem.pheromone](at), column, 1]).slice(open ? 1 : 0);
  return new Map(cells.map((cell) => [edgeKey(cell[0], cell[1]), cell]));
}

const linkKey = ({ source, target, carries }) => JSON.stringify([source, target, carries]);
const linkName = ({ source, target, carries }) => `${source} → ${target}${carries === "trail" ? "" : ` (${carries})`}`;

/** The links in force in `cycle`: the scenario's, as decrees have changed them. */
function linksAt(run, cycle) {
  if (!run.decrees.some(({ action }) => action === "link" || action === "cut")) return run.links;
  const links = new Map(run.links.map((link) => [linkKey(link), link]));
  for (const { cycle: since, action, source, colony: target, carries, weight } of run.decrees) {
    if (since > cycle) break;
    const link = { source, target, carries, weight, since };
    if (action === "link") links.set(linkKey(link), link);
    if (action === "cut") links.delete(linkKey(link));
  }
  return [...links.values()];
}

/** Each change of costs up to `cycle`, as its cycle and what happens; the last thousand of each kind. */
function changesUpTo(run, cycle) {
  return run.changes.flatMap(([first, every, until, summary]) => {
    const last = Math.min(cycle, until ?? cycle), count = last < first ? 0 : every ? Math.floor((last - first) / every) + 1 : 1;
    return Array.from({ length: Math.min(count, 1000) }, (_, k) => ({ cycle: first + (count - 1 - k) * (every ?? 0), summary }));
  });
}
