// The debugger's panes: who waits, breakpoints, a message and its effect, an ant's move, and interventions.

function onSubmit(id, act) {
  byId(id).onsubmit = (event) => {
    event.preventDefault();
    act(Object.fromEntries(new FormData(event.target)), event.target);
  };
}

/** Draws layers on the close-up of a colony, until the debugger moves on. */
function overlay(colony, drawn) {
  const { modeBefore = byId("mode").value, chosenBefore = state.chosen } = state.overlay ?? {};
  Object.assign(state, { chosen: colony, overlay: { colony, modeBefore, chosenBefore, ...drawn } });
  byId("mode").value = "overview";
  keepingFocus(drawMaps);
}

async function inspectMessage(at) {
  const message = filtered[at], { row } = message;
  state.message = at;
  showTab("payload");
  keepingFocus(drawSequence);
  if (message.stage === "lost") return byId("payload").replaceChildren(html("p", {}, `What ${linkName({ ...message, source: message.sender, target: message.receiver })} would have carried after cycle ${message.sent} is lost.`));
  const answer = await ask({ do: "message", message: row });
  if (!answer) return;
  const cycles = html("input", { type: "number", min: 1, value: 1, "aria-label": "Cycles of delay" });
  const interventions = html("div", { class: "heading" }, html("button", { id: "drop", onclick: () => ask({ do: "drop", message: row }) }, "Drop"),
    html("button", { id: "delay", onclick: () => ask({ do: "delay", message: row, cycles: Number(cycles.value) }) }, "Delay by"), cycles, "cycles");
  const [heading, ...fields] = answer.text.split("\n"), [summary, ...changes] = (answer.effect ?? "").split("\n");
  byId("payload").replaceChildren(html("p", {}, html("b", {}, heading)), message.carries ? interventions : "", html("pre", { class: "fields" }, fields.join("\n")),
    html("p", {}, summary.replace(`${heading}: the`, "The")), html("pre", {}, changes.join("\n")));
  if (!answer.cells?.length) return;
  const most = Math.max(...answer.cells.map((cell) => Math.abs(cell[2])));
  const layer = (ink, sign) => ({ ink, width: 6, edges: answer.cells.filter((cell) => cell[2] * sign > 0).map(([a, b, change]) => [a, b, Math.abs(change) / most]) });
  overlay(answer.colony, {
    layers: [layer("attracts", 1), layer("repels", -1)],
    key: ["This message makes some choices ", html("b", { class: "attracts" }, "more likely"), " and others ", html("b", { class: "repels" }, "less likely"),
      `, by up to ${number(100 * most, 2)} percentage points.`],
  });
}

async function inspectMove(colony, ant, move) {
  const answer = await ask({ do: "why", colony, ant, move });
  if (!answer) return;
  const { options, walk, row, chosen } = answer, rows = options.map(([city, chance, ...factors]) => (
    [`${problem.ids[city] ?? "(end)"}${city === chosen ? " ◀" : ""}`, number(chance, 4), ...factors.map((factor) => number(factor, 4))]));
  Object.assign(byId("ant-form").elements.move, { value: move, max: answer.moves });
  byId("choice").replaceChildren(html("p", {}, html("b", {}, answer.heading), ` ${answer.rule}`),
    table([answer.noun, "probability", ...answer.factors], rows, options.findIndex(([city]) => city === chosen)));
  const drawable = ([from, to]) => from < problem.rowIds.length && to < cities;
  const steps = problem.walks ? walk.slice(1).map((city, k) => [walk[k], city, 1]) : [], made = steps.slice(0, move - 1).filter(drawable);
  const open = options.map(([city, chance]) => [row, city, chance]).filter((cell) => drawable(cell) && cell[2] > 0.002);
  const { hue } = state.run.named.get(colony);
  overlay(colony, {
    layers: [{ edges: steps.slice(move - 1).filter(drawable), ink: hue, width: 1.5, dash: [3, 3] }, { edges: made, ink: hue, width: 2.4 },
      { edges: open.map(([from, to, chance]) => [from, to, chance / options[0][1]]), ink: "ink", width: 7 }],
    labels: open.slice(0, 6).map((cell) => ({ cell, text: `${problem.ids[cell[1]]}: ${number(100 * cell[2], 2)}%` })),
    key: [`The options of ant ${ant} in move ${move}, the stronger the likelier.`, problem.walks ? " Its walk is solid up to there, and dashed from there on." : ""],
    onTap(canvas, event) {
      const cells = problem.walks ? steps : problem.rowIds.map((_, k) => [k, cities >> 1]);
      const distances = cells.map((cell) => (drawable(cell) ? canvas.placeOf(cell) : [Infinity, Infinity]))
        .map(([x, y]) => Math.hypot(problem.walks ? x - event.offsetX : 0, y - event.offsetY));
      if (problem.walks || (problem.pheromone === "positions" && asMatrix())) inspectMove(colony, ant, 1 + distances.reduce((best, d, k) => (d < distances[best] ? k : best), 0));
    },
  });
}

const chosenLink = () => state.run.links.find((link) => linkKey(link) === byId("link").value);

function chooseLink(link) {
  showTab("change");
  byId("link").value = linkKey(link);
  showWeight();
  byId("weight").focus();
}

function showWeight() {
  const link = chosenLink(), reach = Math.max(1, Math.ceil(Math.abs(link?.weight ?? 0)));
  byId("cut").disabled = !link;
  Object.assign(byId("weight"), { min: -reach, max: reach, disabled: !link }).value = link?.weight ?? 0;
  byId("weight-shown").textContent = link ? signed(link.weight) : "";
}

function drawInspectors() {
  const { run } = state, names = run.colonies.map(({ name }) => [name, name]);
  const groups = [...run.groups].filter(([, members]) => members.length > 1).map(([name]) => [name, `all of ${name}`]);
  byId("waits").replaceChildren(table(["Actor", "Waits for"], standing.waits));
  byId("breakpoints").replaceChildren(...standing.breakpoints.map(([at, text]) => html("li", {}, `${at}: ${text} `,
    html("button", { "data-key": `breakpoint ${at}`, onclick: () => command(`delete ${at}`) }, "Delete"))));
  setOptions(byId("ant-form").elements.colony, names);
  setOptions(byId("retune-form").elements.colony, [...names, ...groups, ["*", "all colonies"]]);
  setOptions(byId("link"), run.links.map((link) => [linkKey(link), linkName(link)]));
  byId("undo").disabled = byId("compare").disabled = runs.length === 1;
  showWeight();
}

function setUpInspectors() {
  const ends = ({ source, target }) => `${quoted(source)} ${quoted(target)}`;
  const showingOutput = async (line) => {
    await command(line);
    showTab("output");
    transcribe("");
  };
  onSubmit("goto", ({ cycle }) => command(`goto ${cycle}`));
  onSubmit("break-form", async ({ what }, form) => (await command(`break ${what}`)) && form.reset());
  onSubmit("command-form", ({ line }, form) => command(line) && form.reset());
  onSubmit("ant-form", ({ colony, ant, move }) => inspectMove(colony, Number(ant), Number(move)));
  onSubmit("retune-form", ({ colony, settings }) => command(`set ${quoted(colony)} ${settings.replace(/\s*=\s*/g, "=")}`));
  onSubmit("fork-form", ({ file }) => command(`fork ${file && quoted(file)}`));
  byId("link").onchange = showWeight;
  byId("weight").oninput = () => (byId("weight-shown").textContent = signed(Number(byId("weight").value)));
  byId("weight").onchange = () => command(`weight ${ends(chosenLink())} ${byId("weight").value} ${quoted(chosenLink().carries)}`);
  byId("cut").onclick = () => command(`cut ${ends(chosenLink())} ${quoted(chosenLink().carries)}`);
  byId("undo").onclick = () => command("undo");
  byId("compare").onclick = () => showingOutput("compare");
}
