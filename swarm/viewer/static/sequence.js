// The sequence diagram: a line for each actor, and an arrow for each message.

const ROW = 20, MOST_ROWS = 80, GUTTER = 270, NARROWEST_LANE = 46;
let filtered = [];

function setUpFilters() {
  for (const [field, all] of [["kind", "All types"], ["sender", "From anyone"], ["receiver", "To anyone"]]) {
    const values = [...new Set([...state.run.messages.map((message) => message[field]), byId(field).value])].filter(Boolean);
    setOptions(byId(field), [["", all], ...values.map((value) => [value, value])]);
    byId(field).onchange = () => {
      filterMessages();
      state.message = null;
      redraw();
    };
  }
  filterMessages();
}

function filterMessages() {
  const wanted = ["kind", "sender", "receiver"].map((field) => [field, byId(field).value]).filter(([, value]) => value);
  filtered = state.run.messages.filter((message) => wanted.every(([field, value]) => message[field] === value));
  byId("message-count").textContent = `${number(filtered.length)} of ${number(state.run.messages.length)}. `
    + `Slanted: lags.${pageKind === "debugger" ? " Faint: waits. ×: lost." : ""}`;
}

const firstOfCycle = () => countUpTo(filtered, state.cycle - 1, (message) => message.cycle);

/** The line on which an actor's messages are drawn. A colony's ants share one, and so do all colonies' worlds. */
function lifelineOf(address) {
  const [owner, part] = address.split("/");
  return !part ? owner : part === "world" ? "world" : `${owner}/ants`;
}

/** As many rows around `focus` as have room for their actors' lines. */
function rowsAround(focus, mostLines) {
  const lines = new Set(), fits = (at) => {
    const more = filtered[at] ? [...new Set([filtered[at].sender, filtered[at].receiver].map(lifelineOf))].filter((name) => !lines.has(name)) : null;
    return more && lines.size + more.length <= mostLines && more.every((name) => lines.add(name));
  };
  let first = focus, end = focus;
  for (let grew = true; grew && end - first < MOST_ROWS;) {
    const [later, earlier] = [fits(end), fits(first - 1)];
    [first, end, grew] = [first - Boolean(earlier), end + Boolean(later), later || earlier];
  }
  const rank = (name) => {
    const owner = name.split(/[/#]/)[0];
    return ["runner", "queen", "world"].includes(name) ? -1 : state.run.named.get(owner)?.index ?? Infinity;
  };
  return { first, rows: filtered.slice(first, end), lines: [...lines].sort((a, b) => rank(a) - rank(b) || a.localeCompare(b)) };
}

function messageArrow(message, from, to) {
  const { weight, stage } = message, ink = `var(--${linkInk(weight)})`, lags = message.carries && message.due > message.sent + 1;
  const start = [from[0], from[1] - 7 * lags], stop = stage === "lost" ? [(from[0] + to[0]) / 2, from[1]] : [to[0], to[1] + 7 * lags];
  const end = stage === "lost" ? svg("path", { d: `M${stop}m-5 -5l10 10m0 -10l-10 10`, stroke: ink, "stroke-width": 2 }) : head(start, stop, weight < 0, ink);
  return svg("g", { opacity: stage === "waiting" ? 0.4 : 1 },
    svg("circle", { cx: start[0], cy: start[1], r: 3, stroke: ink, fill: stage === "waiting" || stage === "next" ? "var(--card)" : ink }),
    svg("path", { d: `M${start}L${stop}`, stroke: ink, "stroke-width": 1.6, "stroke-dasharray": weight < 0 ? "5 3" : "" }), end);
}

function drawSequence() {
  if (!isShown("messages")) return;
  const chart = byId("sequence"), frame = byId("sequence-frame"), width = frame.clientWidth, coming = filtered.findIndex(({ stage }) => stage === "next");
  const focus = Math.max(0, Math.min(filtered.length - 1, state.message ?? (coming >= 0 ? coming : pageKind === "debugger" ? Infinity : firstOfCycle())));
  const { first, rows, lines } = rowsAround(focus, Math.max(2, Math.floor((width - GUTTER) / NARROWEST_LANE)));
  const lane = (width - GUTTER) / lines.length, x = (address) => GUTTER + (lines.indexOf(lifelineOf(address)) + 0.5) * lane, height = rows.length * ROW;
  const label = (name) => {
    const room = Math.floor(lane / 6.6), text = name.length > room && name.endsWith("/ants") && lines.includes(name.slice(0, -5)) ? "ants" : name;
    return text.length > room ? `…${text.slice(1 - room)}` : text; // members of a group differ at the end
  };
  byId("lifelines").replaceChildren(...lines.map((name) => svg("text", { x: x(name), y: 17, "text-anchor": "middle" }, label(name), svg("title", {}, name))));
  const arrows = rows.map((message, row) => {
    const y = (row + 0.5) * ROW, { stage = "", kind, sender, receiver, sent, due, cycle } = message, lag = message.carries ? due - sent - 1 : 0;
    const remark = [stage === "delivered" ? "" : stage, lag > 0 && stage !== "lost" ? `lag ${lag}` : ""].filter(Boolean).join(", ");
    const classes = `message ${stage}${lag > 0 ? " lagging" : ""}${first + row === state.message ? " chosen" : ""}`;
    return svg("g", { class: classes, ...pressable(`message ${first + row}`, () => controls.chooseMessage(first + row)) },
      svg("title", {}, `${kind}(${sent}) ${sender} → ${receiver}`), svg("rect", { y: y - ROW / 2, width, height: ROW }),
      svg("text", { x: 4, y: y + 4 }, cycle === rows[row - 1]?.cycle && first + row !== focus ? "" : number(cycle)),
      svg("text", { x: 62, y: y + 4 }, shortened(kind, 16)), svg("text", { x: 180, y: y + 4 }, remark),
      messageArrow(message, [x(sender), y], [x(receiver), y]));
  });
  const verticals = lines.map((name) => svg("line", { x1: x(name), x2: x(name), y1: 0, y2: height, stroke: "var(--line)" }));
  chart.setAttribute("height", height || 40);
  chart.replaceChildren(...(rows.length ? [...verticals, ...arrows] : [svg("text", { y: 20 }, "No such message passed between colonies.")]));
  frame.scrollTop = ROW * (focus - first - Math.floor(frame.clientHeight / ROW / 2));
}
