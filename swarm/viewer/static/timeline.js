// The one timeline that drives every view, and the start of the page.

let playing = null;

/** `message` is an index into the filtered messages. */
function goTo(cycle, message = null) {
  Object.assign(state, { cycle: Math.max(1, Math.min(lastCycle, cycle)), message });
  byId("scrubber").value = state.cycle;
  byId("position").textContent = `Cycle ${number(state.cycle)} of ${number(lastCycle)}`;
  for (const draw of [drawMaps, drawGraph, drawCursors, drawShared, drawSequence]) draw();
}

/** Most happens early, so play speeds up as it goes. */
function togglePlay() {
  const advance = () => {
    goTo(state.cycle + Math.ceil(state.cycle / 24));
    if (state.cycle === lastCycle) togglePlay();
  };
  if (!playing && state.cycle === lastCycle) goTo(1);
  playing = playing ? clearInterval(playing) : setInterval(advance, 110);
  byId("play").textContent = playing ? "❚❚ Pause" : "▶ Play";
}

function redraw() {
  layOutMaps();
  plotCurves();
  goTo(state.cycle, state.message);
}

function chooseRun() {
  Object.assign(state, { run: runs[byId("run").value], message: null });
  setUpFilters();
  drawTables();
  redraw();
}

function onKey(event) {
  const by = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
  if (event.ctrlKey || event.metaKey || event.altKey || event.target.matches("select")) return;
  if (by && event.shiftKey) stepMessage(by);
  else if (by) goTo(state.cycle + by);
  else if (event.key === "Home" || event.key === "End") goTo(event.key === "Home" ? 1 : lastCycle);
  else if (event.key === " " && !event.target.matches("button, [type=checkbox]")) togglePlay();
  else return;
  event.preventDefault();
}

function start() {
  const [first] = runs, root = document.documentElement.dataset, count = first.colonies.length;
  const comparison = parted === null ? "" : parted ? `; they part in cycle ${number(parted)}` : "; they do not differ";
  root.theme = matchMedia("(prefers-color-scheme: dark)").matches ? "dark" : "light";
  byId("title").textContent = first.title || first.label;
  byId("facts").textContent = `${problem.name}, ${number(cities)} cities, ${count} ${count > 1 ? "colonies" : "colony"}, seed ${first.seed}`
    + (runs[1] ? `. ${first.label} beside ${runs[1].label}${comparison}` : "");
  byId("sampled").replaceChildren(...runs.map((run) => html("p", {}, `Sampled from ${run.label}: ${run.notes.join("; ")}.`)),
    html("p", {}, "Keys: space plays, ← and → step a cycle, with Shift a message; Home and End jump."));
  setOptions(byId("run"), runs.map((run, at) => [at, run.label]));
  byId("run-choice").hidden = runs.length === 1;
  byId("run").onchange = chooseRun;
  byId("scrubber").max = lastCycle;
  byId("scrubber").oninput = (event) => goTo(Number(event.target.value));
  byId("play").onclick = togglePlay;
  for (const [way, by] of [["back", -1], ["on", 1]]) {
    byId(`cycle-${way}`).onclick = () => goTo(state.cycle + by);
    byId(`message-${way}`).onclick = () => stepMessage(by);
  }
  byId("theme").onclick = () => {
    root.theme = root.theme === "dark" ? "light" : "dark";
    redraw();
  };
  byId("length-measure").onchange = byId("diversity-measure").onchange = byId("logarithmic").onchange = plotCurves;
  addEventListener("keydown", onKey);
  addEventListener("resize", redraw);
  setUpMaps();
  chooseRun();
}

start();
