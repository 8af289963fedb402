// The one timeline that drives every view, and the start of the page.

let playing = null;

/** What the timeline's buttons and keys do. The debugger puts its own in their place. */
const controls = {
  seek: (cycle) => goTo(cycle),
  stepCycle: (by) => goTo(state.cycle + by),
  stepMessage(by) {
    const at = state.message === null ? firstOfCycle() - (by > 0) : state.message;
    showTab("messages");
    if (filtered[at + by]) controls.chooseMessage(at + by);
  },
  chooseMessage(at) {
    showTab("payload");
    goTo(filtered[at].cycle, at);
  },
  /** Most happens early, so play speeds up as it goes. */
  togglePlay() {
    const advance = () => {
      goTo(state.cycle + Math.ceil(state.cycle / 24));
      if (state.cycle === lastCycle) controls.togglePlay();
    };
    if (!playing && state.cycle === lastCycle) goTo(1);
    playing = playing ? clearInterval(playing) : setInterval(advance, 110);
    showPlaying(playing);
  },
};

const showPlaying = (on) => (byId("play").textContent = on ? "❚❚ Pause" : "▶ Play");

/** `message` is an index into the filtered messages. */
function goTo(cycle, message = null) {
  Object.assign(state, { cycle: Math.max(1, Math.min(lastCycle, cycle)), message });
  if (state.cycle < lastCycle || message !== null) byId("follow").checked = false;
  drawCycle();
}

function drawCycle() {
  byId("scrubber").value = state.cycle;
  byId("position").textContent = `Cycle ${number(state.cycle)} of ${number(lastCycle)}`;
  if (pageKind === "live") aimDebugLink();
  keepingFocus(() => [drawMaps, drawGraph, drawInfluence, drawShared, drawEvents, drawCursors, drawSequence, drawPayload].forEach((draw) => draw()));
}

function redraw() {
  if (!runs) return;
  plotCurves();
  drawTables();
  drawCycle();
}

function drawHeading() {
  const [first] = runs, offline = first.result?.offline_performance;
  const comparison = parted === null ? "" : parted ? `; they part in cycle ${number(parted)}` : "; they do not differ";
  document.title = byId("title").textContent = first.title || first.label;
  byId("facts").textContent = `${problem.name}, ${problem.extent}, ${counted(first.colonies.length, "colony", "colonies")}, seed ${first.seed}`
    + (offline ? `, offline performance ${number(offline)}` : "") + (runs[1] ? `; ${first.label} beside ${runs[1].label}${comparison}` : "");
  setOptions(byId("run"), runs.map((run, at) => [at, run.label]));
  byId("run").value = runs.indexOf(state.run);
  byId("run-choice").hidden = runs.length === 1 || pageKind === "debugger";
  byId("scrubber").max = lastCycle;
}

/** Shows new content at `cycle`, or at its end, and keeps what the user has chosen. */
function show(content, cycle) {
  const isFirst = !runs;
  takeContent(content);
  Object.assign(state, { cycle: cycle ?? lastCycle, message: null });
  document.querySelector("main").hidden = false;
  drawHeading();
  listPairs();
  if (isFirst) setUpMaps();
  if (isFirst) showTab(state.run.colonies.length > MOST_NODES && state.run.links.length ? "influence" : "network");
  setUpFilters();
  redraw();
}

function onKey(event) {
  const by = { ArrowLeft: -1, ArrowRight: 1 }[event.key], typing = event.target.matches("select, input:not(#scrubber, [type=checkbox]), pre");
  if (!runs || event.ctrlKey || event.metaKey || event.altKey || typing) return;
  if (by) (event.shiftKey ? controls.stepMessage : controls.stepCycle)(by);
  else if (event.key === "Home" || event.key === "End") controls.seek(event.key === "Home" ? 1 : lastCycle);
  else if (event.key === " " && !event.target.matches("button, [type=checkbox]")) controls.togglePlay();
  else return;
  event.preventDefault();
}

function start() {
  const root = document.documentElement.dataset, ifLoaded = (act) => (event) => runs && act(event);
  root.theme = matchMedia("(prefers-color-scheme: dark)").matches ? "dark" : "light";
  for (const node of document.querySelectorAll("[data-for]")) node.hidden = !node.dataset.for.includes(pageKind);
  for (const name of pageKind === "debugger" ? ["network", "messages", "waits"] : ["network", "curves", "times"]) showTab(name);
  for (const tab of document.querySelectorAll(".tabs button")) {
    tab.onclick = () => {
      showTab(tab.id.replace("tab-", ""));
      redraw();
    };
  }
  byId("run").onchange = () => {
    Object.assign(state, { run: runs[byId("run").value], message: null });
    setUpFilters();
    redraw();
  };
  byId("scrubber")[pageKind === "debugger" ? "onchange" : "oninput"] = ifLoaded((event) => controls.seek(Number(event.target.value)));
  byId("play").onclick = ifLoaded(() => controls.togglePlay());
  for (const [way, by] of [["back", -1], ["on", 1]]) {
    byId(`cycle-${way}`).onclick = ifLoaded(() => controls.stepCycle(by));
    byId(`message-${way}`).onclick = ifLoaded(() => controls.stepMessage(by));
  }
  byId("theme").onclick = () => {
    root.theme = root.theme === "dark" ? "light" : "dark";
    redraw();
  };
  byId("length-measure").onchange = byId("diversity-measure").onchange = byId("logarithmic").onchange = redraw;
  addEventListener("keydown", onKey);
  addEventListener("resize", redraw);
  if (pageKind === "file") show(embedded);
  else (pageKind === "live" ? startFollowing : startDebugging)();
}

start();
