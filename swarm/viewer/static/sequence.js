// The message sequence chart, and what a chosen message holds.

const ROWS = 12, ROW = 24, MOST_LIFELINES = 12;
let filtered = [];

function setUpFilters() {
  for (const [field, all] of [["kind", "All types"], ["sender", "From anyone"], ["receiver", "To anyone"]]) {
    const values = [...new Set(state.run.messages.map((message) => message[field]))];
    setOptions(byId(field), [["", all], ...values.map((value) => [value, value])]);
    byId(field).onchange = () => {
      filterMessages();
      goTo(state.cycle);
    };
  }
  filterMessages();
}

function filterMessages() {
  const wanted = ["kind", "sender", "receiver"].map((field) => [field, byId(field).value]).filter(([, value]) => value);
  filtered = state.run.messages.filter((message) => wanted.every(([field, value]) => message[field] === value));
  byId("message-count").textContent = `${number(filtered.length)} of ${number(state.run.messages.length)}`;
}

const firstOfCycle = () => countUpTo(filtered, state.cycle - 1, (message) => message.cycle);

function stepMessage(by) {
  const at = state.message === null ? firstOfCycle() - (by > 0) : state.message, next = filtered[at + by];
  if (next) goTo(next.cycle, at + by);
}

function drawSequence() {
  const chart = byId("sequence"), width = chart.clientWidth, focus = state.message ?? firstOfCycle();
  const start = firstOfCycle(), first = Math.max(0, Math.min(Math.max(start - 2, focus - ROWS + 2), filtered.length - ROWS));
  const rows = filtered.slice(first, first + ROWS), involved = new Set(rows.flatMap((m) => [m.sender, m.receiver]));
  const parts = ({ name, parts: count }) => Array.from({ length: count }, (_, k) => (k ? `${name}#${k + 1}` : name));
  const everyone = [...(state.run.queen ? ["queen"] : []), ...state.run.colonies.flatMap(parts), ...Object.keys(state.run.agents)];
  const actors = everyone.length > MOST_LIFELINES ? everyone.filter((name) => involved.has(name)) : everyone;
  const lane = (width - 200) / actors.length, x = (name) => 200 + (actors.indexOf(name) + 0.5) * lane, height = 26 + ROWS * ROW;
  const lifelines = actors.flatMap((name) => [
    svg("text", { x: x(name), y: 16, "text-anchor": "middle" }, shortened(name, Math.max(3, Math.floor(lane / 7))), svg("title", {}, name)),
    svg("line", { x1: x(name), x2: x(name), y1: 22, y2: height, stroke: "var(--line)" }),
  ]);
  const arrows = rows.map((message, row) => {
    const y = 24 + (row + 0.5) * ROW, from = [x(message.sender), y], to = [x(message.receiver), y], repels = message.weight < 0;
    const ink = `var(--${repels ? "repels" : message.weight > 0 ? "attracts" : "quiet"})`, chosen = first + row === state.message;
    return svg("g", { class: `message${chosen ? " chosen" : ""}`, opacity: message.cycle === state.cycle ? 1 : 0.55, onclick: () => goTo(message.cycle, first + row) },
      svg("rect", { y: y - ROW / 2, width, height: ROW }),
      svg("text", { x: 4, y: y + 4 }, message.cycle === rows[row - 1]?.cycle ? "" : `cycle ${number(message.cycle)}`),
      svg("text", { x: 100, y: y + 4 }, shortened(message.kind, 16)),
      svg("circle", { cx: from[0], cy: y, r: 3, fill: ink }),
      svg("path", { d: `M${from}L${to}`, stroke: ink, "stroke-width": 1.6, "stroke-dasharray": repels ? "5 3" : "" }), head(from, to, repels, ink));
  });
  chart.setAttribute("height", rows.length ? height : 40);
  chart.replaceChildren(...(rows.length ? [...lifelines, ...arrows] : [svg("text", { y: 26 }, "No such message passed between colonies.")]));
  drawPayload(filtered[state.message]);
}

const quoted = (word) => (/^[\w./:-][\w./:#-]*$/.test(word) ? word : `'${word.replaceAll("'", `'"'"'`)}'`);

/** The debugger delivers what is shared after a cycle at the start of the next. */
function debugCommand({ kind, sender, receiver, sent, carries }) {
  const cycle = carries ? sent + 1 : sent;
  const commands = [`goto ${cycle}`, `break ${kind} from ${quoted(sender)} to ${quoted(receiver)}`, "continue"];
  return `swarm debug ${quoted(state.run.file)} ${commands.map((command) => `-c ${quoted(command)}`).join(" ")}`;
}

function describe({ kind, sender, sent, cycle, carries }) {
  const colony = state.run.named.get(sender), own = state.run.plugins.includes(`exchange "${carries}"`);
  // A recording stores no payload. Only a colony's own trail and best tour can be shown from its other tables.
  if (carries && (own || !colony || !["TrailShared", "TourShared"].includes(kind))) {
    return [`It came over a link that carries "${carries}". In the debugger, payload shows its fields.`];
  }
  if (kind === "TrailShared") {
    const { taken, edges } = trailAt(colony, sent), arrow = problem.symmetric ? "–" : "→";
    const strongest = [...edges.values()].sort((a, b) => b[2] - a[2]).slice(0, 4).map(([a, b]) => problem.ids[a] + arrow + problem.ids[b]);
    if (!taken) return ["The trail is still even."];
    return [`The trail, as sampled after cycle ${number(taken)}. Strongest: ${strongest.join(", ")}.`, trailLayer(edges.values(), hue(colony.index))];
  }
  if (kind === "TourShared") {
    const { length, found } = tourAt(colony, sent);
    return [`The best tour, as of cycle ${number(found)}: ${number(length)}.`, tourLayer(colony, sent)];
  }
  if (kind !== "Decree") return [kind === "LengthsShared" ? "The lengths of this part's tours." : "This part's lengths, and its tours that deposit."];
  const orders = state.run.decrees.filter((decree) => decree.cycle === cycle && decree.giver === "queen");
  return [orders.map((order) => `${order.summary} (${order.reason})`).join("; ") || "No orders: carry on."];
}

function drawPayload(message) {
  if (!message) return byId("payload").replaceChildren(html("p", { class: "quiet" }, "Click a message to see what it holds."));
  const [text, layer] = describe(message), canvas = html("canvas");
  const facts = [`of cycle ${number(message.sent)}`, message.weight !== null && `weight ${signed(message.weight)}`,
    message.bytes && `${number(message.bytes)} bytes`, message.waited && `awaited for ${number(1000 * message.waited, 2)} ms`];
  byId("payload").replaceChildren(html("p", {}, html("b", {}, message.kind), ` ${message.sender} → ${message.receiver}`),
    html("p", { class: "quiet" }, facts.filter(Boolean).join(", ")), layer ? canvas : "", html("p", {}, text),
    html("p", { class: "quiet" }, "To stop there in the debugger:"), html("code", {}, debugCommand(message)));
  if (layer) drawLayers(canvas, [layer], { zoom: 1, x: 0, y: 0 });
}
