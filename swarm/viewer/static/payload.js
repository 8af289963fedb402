// What a recorded message held. A recording stores no payload, so this is what its other tables tell.

/** The debugger delivers what is shared after a cycle at the start of the next. */
function debugCommands({ kind, sender, receiver, sent, carries }) {
  const from = sender === "world" ? "" : ` from ${quoted(sender)}`;
  return [`goto ${carries ? sent + 1 : sent}`, `break ${kind}${from} to ${quoted(receiver)}`, "continue"];
}

/** Its description, and a layer to draw if there is one. */
function describe({ kind, sender, sent, cycle, carries }) {
  const colony = state.run.named.get(sender), own = state.run.plugins.includes(`exchange "${carries}"`);
  if (carries && (own || !colony || !["TrailShared", "TourShared"].includes(kind))) {
    return [`It came over a link that carries "${carries}". In the debugger, payload shows its fields.`];
  }
  if (kind === "TrailShared") {
    const { taken, edges } = trailAt(colony, sent), strongest = [...edges.values()].sort((a, b) => b[2] - a[2]).slice(0, 4).map(cellName);
    return taken ? [`The trail, as sampled after cycle ${number(taken)}. Strongest: ${strongest.join(", ")}.`, trailLayer(edges.values())] : ["The trail is still even."];
  }
  if (kind === "TourShared") {
    const { length, found } = tourAt(colony, sent);
    return [`The best ${solutionWord()}, as of cycle ${number(found)}: ${number(length)}.`, tourLayer(colony, sent)];
  }
  if (kind === "CostsChanged") return [`Now ${changesUpTo(state.run, cycle).filter((change) => change.cycle === cycle).map((change) => change.summary).join("; ")}.`];
  if (kind !== "Decree") return [kind === "LengthsShared" ? "The lengths of this part's tours." : "This part's lengths, and its tours that deposit."];
  const orders = state.run.decrees.filter((decree) => decree.cycle === cycle && decree.giver === "queen");
  return [orders.map((order) => `${order.summary} (${order.reason})`).join("; ")];
}

function drawPayload() {
  const message = filtered[state.message];
  if (!message) return byId("payload").replaceChildren(html("p", { class: "quiet" }, "Click an arrow under Messages to see what it holds."));
  if (pageKind === "debugger" || !isShown("payload")) return; // the debugger has the message itself
  const [text, layer] = describe(message), canvas = html("canvas");
  const facts = [`of cycle ${number(message.sent)}`, message.weight !== null && `weight ${signed(message.weight)}`,
    message.bytes && `${number(message.bytes)} bytes`, message.waited && `awaited for ${number(1000 * message.waited, 2)} ms`];
  const command = `swarm debug ${quoted(state.run.file)} ${debugCommands(message).map((line) => `-c ${quoted(line)}`).join(" ")}`;
  byId("payload").replaceChildren(html("p", {}, html("b", {}, message.kind), ` ${message.sender} → ${message.receiver}`),
    html("p", { class: "quiet" }, facts.filter(Boolean).join(", ")), layer ? canvas : "", html("p", {}, text),
    html("p", { class: "quiet" }, "To stop there in the debugger:"), html("code", {}, command));
  if (layer) drawLayers(canvas, [layer], WHOLE);
}
