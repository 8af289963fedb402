// A card for each colony that is shown, with its trail and its best tour; or one for the difference of two.

const FEW = 8, MOST_CARDS = 48;
let cards = [];

function pressures(colony, links) {
  const heard = links.filter((link) => link.target === colony.name);
  const from = (verb, chosen) => {
    const sources = [...new Set(heard.filter(chosen).map((link) => link.source))];
    return sources.length ? [`${verb} ${sources.length > 2 ? `${number(sources.length)} others` : sources.join(" and ")}`] : [];
  };
  return [...from("repelled by", (k) => k.weight < 0), ...from("attracted to", (k) => k.weight > 0)].join("; ") || "on its own";
}

const nameButton = (colony, place, isWinner) => html("button",
  { class: "plain", "data-key": `${place} ${fullName(colony)}`, title: "Show its close-up", onclick: () => choose(colony.name) },
  html("b", { style: `color:var(--${colony.hue})` }, colony.name), isWinner ? " ★" : "");

function drawColony({ canvas, caption }, colony, { links, winner }) {
  const overlay = colony.run === runs.at(-1) && colony.name === state.overlay?.colony ? state.overlay : null;
  const tour = tourAt(colony, state.cycle);
  const note = (runs.length > 1 ? `${colony.run.label}: ` : "") + (tour.own ? `own problem: ${tour.own}; ` : "") + pressures(colony, links);
  caption.replaceChildren(nameButton(colony, "card", colony === winner), " ",
    html("span", { class: "length" }, lengthText(tour)), html("div", { class: "quiet" }, note));
  const trail = trailLayer(trailAt(colony, state.cycle).edges.values());
  if (overlay) drawLayers(canvas, [{ ...trail, alpha: 0.15 }, ...overlay.layers], camera, overlay.labels);
  else drawLayers(canvas, [trail, tourLayer(colony, state.cycle)]);
}

/** The run's best in the scenario's problem, where colonies have their own or agents propose. */
function drawWhole({ canvas, caption }, whole) {
  const tour = tourAt(whole, state.cycle);
  const note = (runs.length > 1 ? `${whole.run.label}: ` : "") + (tour.finder ? `from ${tour.finder}, in cycle ${number(tour.found)}` : "of the whole problem");
  caption.replaceChildren(html("b", {}, "The run's best"), " ", html("span", { class: "length" }, lengthText(tour)), html("div", { class: "quiet" }, note));
  drawLayers(canvas, [tourLayer(whole, state.cycle)]);
}

function drawDifference({ canvas, caption }) {
  const pair = ["left", "right"].map((side) => colonies[byId(side).value]), inks = [pair[0].hue, "ink"];
  const tours = pair.map((colony) => drawnOf(tourAt(colony, state.cycle)));
  const trails = pair.map((colony) => trailAt(colony, state.cycle).edges);
  const own = (k, shared) => [...tours[k]].filter(([key]) => tours[1 - k].has(key) === shared).map(([, edge]) => edge);
  const surplus = (k) => [...trails[k]]
    .map(([key, [from, to, level]]) => [from, to, level - (trails[1 - k].get(key)?.[2] ?? 0)])
    .filter((edge) => edge[2] > 0.05);
  caption.replaceChildren(html("span", { class: "length" }, `${number(own(0, true).length)} of ${number(tours[0].size)} ${asPath() ? "legs" : cellWord()} in common, drawn faintly`),
    html("div", {}, html("span", { style: `color:var(--${inks[0]})` }, `── only ${fullName(pair[0])}`), `  ╌╌ only ${fullName(pair[1])}`));
  drawLayers(canvas, [
    ...inks.map((ink, k) => ({ ...trailLayer(surplus(k), ink), alpha: 0.2 })),
    { edges: own(0, true), ink: inks[0], width: 1.2, alpha: 0.35 },
    { edges: own(0, false), ink: inks[0], width: 2.4 },
    { edges: own(1, false), ink: inks[1], width: 2.4, dash: [5, 3] },
  ]);
}

/** The colonies that get a card. With two runs, each has its own row. */
function shownColonies(listed) {
  const mode = byId("mode").value, closeUp = state.chosen ?? (winnerAt(state.run, state.cycle) ?? state.run.colonies[0]).name;
  if (mode === "difference") return [null];
  const names = mode === "overview" ? [closeUp] : listed.slice(0, MOST_CARDS / runs.length).map((colony) => colony.name);
  const ofRun = (run) => (names.some((name) => run.named.has(name)) ? names.flatMap((name) => run.named.get(name) ?? []) : run.colonies.slice(0, names.length));
  return runs.flatMap((run) => [...ofRun(run), ...(run.whole ? [run.whole] : [])]);
}

/** As many columns as make the pictures largest. Where those would be tiny, the cards scroll. */
function layOutCards(count) {
  const frame = byId("maps"), side = (columns) => Math.min(frame.clientWidth / columns - 12, frame.clientHeight / Math.ceil(count / columns) - 40);
  const fitting = Math.max(1, Math.floor(frame.clientWidth / 140)), counts = Array.from({ length: Math.min(count, fitting) }, (_, k) => k + 1);
  const paired = runs.length > 1 && count > 2 && count / 2 <= fitting && side(Math.min(count, fitting)) < 1.3 * side(Math.ceil(count / 2));
  const columns = paired ? Math.ceil(count / 2) : counts.reduce((best, each) => (side(each) > side(best) ? each : best), counts.at(-1) ?? 1);
  frame.style.gridTemplateColumns = `repeat(${columns}, minmax(0, 1fr))`;
  if (cards.length === count) return;
  cards = Array.from({ length: count }, () => {
    const card = { caption: html("figcaption") };
    return Object.assign(card, { canvas: steerable(html("canvas", { tabindex: 0, "aria-label": "Map" }), (event) => tapCard(card, event)) });
  });
  frame.replaceChildren(...cards.map(({ caption, canvas }) => html("figure", {}, caption, canvas)));
}

function tapCard({ colony, canvas }, event) {
  if (colony && state.overlay?.onTap && state.overlay.colony === colony.name) state.overlay.onTap(canvas, event);
  else if (colony?.name) choose(colony.name);
}

function mapKey(listed) {
  const { sketches } = state.run.colonies[0], mode = byId("mode").value;
  const taken = sketches[countUpTo(sketches, state.cycle) - 1]?.[0] ?? 0, best = `the best ${solutionWord()} so far`;
  const trail = `${mode === "difference" ? "where one trail is the stronger" : "the trail"} after cycle ${number(taken)}`;
  const axes = problem.rowIds.length === 1 ? `A cell for each ${problem.nouns[1]}. ` : `Rows: ${problem.nouns[0]}. Columns: ${problem.nouns[1]}. `;
  const cut = ["map", "matrix"].includes(mode) && listed.length * runs.length > MOST_CARDS ? ` The first ${MOST_CARDS / runs.length} are shown.` : "";
  if (state.overlay) return [asMatrix() ? axes : "", ...state.overlay.key];
  const onMap = {
    positions: `Lines: ${best}. The matrices show the trail.`,
    components: `Dots: ${best}. Pale discs: ${trail}.`,
  }[problem.pheromone] ?? `Lines: ${best}. Broad bands: ${trail}.`;
  return [asMatrix() ? `${axes}Dots: ${best}. Shading: ${trail}.` : onMap, " ★ leads.", cut];
}

function drawMaps() {
  const mode = byId("mode").value, listed = listedColonies(), shown = shownColonies(listed);
  byId("pair").hidden = mode !== "difference";
  byId("overview").hidden = mode !== "overview";
  byId("order").hidden = byId("search").hidden = mode === "difference" || state.run.colonies.length <= 3;
  byId("map-key").replaceChildren(...mapKey(listed));
  if (mode === "overview") drawOverview(listed);
  layOutCards(shown.length);
  const facts = new Map(runs.map((run) => [run, { links: linksAt(run, state.cycle), winner: winnerAt(run, state.cycle) }]));
  cards.forEach((card, at) => {
    card.colony = shown[at];
    if (card.colony && card.colony === card.colony.run.whole) drawWhole(card, card.colony);
    else if (card.colony) drawColony(card, card.colony, facts.get(card.colony.run));
    else drawDifference(card);
  });
}

/** Shows a colony's close-up. Choosing it again goes back to all. */
function choose(name) {
  const again = state.chosen === name && byId("mode").value === "overview";
  Object.assign(state, { chosen: again ? null : name, overlay: null });
  byId("mode").value = again ? usualMode() : "overview";
  redraw();
}

const usualMode = () => (colonies.length > FEW + 4 * (runs.length - 1) ? "overview" : problem.points ? "map" : "matrix");

function listPairs() {
  for (const side of ["left", "right"]) setOptions(byId(side), colonies.map((colony, at) => [at, fullName(colony)]));
}

function setUpMaps() {
  if (!problem.points) byId("mode").options[0].remove();
  byId("mode").value = usualMode();
  byId("order").value = usualMode() === "overview" ? "length" : "index";
  byId("right").value = runs.length > 1 ? runs[0].colonies.length : Math.min(1, colonies.length - 1);
  byId("mode").onchange = () => {
    state.overlay = null;
    drawMaps();
  };
  byId("left").onchange = byId("right").onchange = drawMaps;
  byId("order").onchange = byId("search").oninput = () => redraw();
  byId("zoom-in").onclick = () => zoomBy(1.5);
  byId("zoom-out").onclick = () => zoomBy(1 / 1.5);
  byId("zoom-reset").onclick = () => zoomBy(0);
}
