// Two matrices over the colonies, in the order of their list: the influence of links, and what best tours have in common.

/** `cells` are { row, column, ink, strength from 0 to 1, text, title }. A click shows the row's colony. */
function drawMatrix(canvas, names, cells) {
  const { pen, width, height } = surface(canvas), labels = names.map((name) => shortened(name, 16));
  const widest = Math.max(...labels.map((label) => pen.measureText(label).width));
  const left = widest + 8, top = 0.6 * widest + 16, size = Math.min(48, (width - left - 0.8 * widest) / names.length, (height - top - 2) / names.length);
  for (let k = 0; k < names.length; k += Math.ceil(24 / size)) {
    Object.assign(pen, { fillStyle: colour("ink"), textAlign: "right" }).fillText(labels[k], left - 5, top + (k + 0.5) * size + 4);
    pen.save();
    pen.translate(left + (k + 0.5) * size, top - 4);
    pen.rotate(-0.64);
    Object.assign(pen, { textAlign: "left" }).fillText(labels[k], 0, 0);
    pen.restore();
  }
  pen.strokeStyle = colour("line");
  pen.strokeRect(left, top, names.length * size, names.length * size);
  const inks = Object.fromEntries(["attracts", "repels", "quiet", "ink"].map((name) => [name, colour(name)])), side = Math.max(1.5, size - (size > 5));
  for (const { row, column, ink, strength, text } of cells) {
    Object.assign(pen, { fillStyle: inks[ink], globalAlpha: strength * (size > 26 ? 0.5 : 1) }).fillRect(left + column * size, top + row * size, side, side);
    if (size > 26 && text) Object.assign(pen, { fillStyle: inks.ink, globalAlpha: 1, textAlign: "center" }).fillText(text, left + (column + 0.5) * size, top + (row + 0.5) * size + 4);
  }
  const under = (event) => [event.offsetY - top, event.offsetX - left].map((offset) => Math.floor(offset / size));
  canvas.cells = cells;
  canvas.onpointermove = (event) => {
    const [row, column] = under(event);
    canvas.title = cells.find((cell) => cell.row === row && cell.column === column)?.title() ?? "";
  };
  canvas.onclick = (event) => state.run.named.has(names[under(event)[0]]) && choose(names[under(event)[0]]);
}

function drawInfluence() {
  if (!isShown("influence")) return;
  const { run } = state, names = [...listedColonies().map((colony) => colony.name), ...Object.keys(run.agents)];
  const places = new Map(names.map((name, k) => [name, k]));
  run.influences ??= new Map(run.traffic.map((link) => [linkKey(link), link.influence]));
  const links = linksAt(run, state.cycle).filter((link) => places.has(link.source) && places.has(link.target));
  const shares = links.map((link) => run.influences.get(linkKey(link)) ?? null), most = shares.reduce((a, b) => Math.max(a, b), 0);
  byId("influence-key").replaceChildren("A row listens to a column, which ", html("span", { class: "attracts" }, "attracts"), " or ",
    html("span", { class: "repels" }, "repels"), most ? ` it. The darkest link changes ${percent(most)} of an ant's choices.` : " it.");
  drawMatrix(byId("influence"), names, links.map((link, k) => ({
    row: places.get(link.target), column: places.get(link.source), ink: linkInk(link.weight), strength: 0.2 + 0.8 * (most ? shares[k] / most : 0.5),
    text: shares[k] === null ? "" : (100 * shares[k]).toFixed(1), title: () => `${linkName(link)}: weight ${signed(link.weight)}, influence ${percent(shares[k])}`,
  })));
}

function drawShared() {
  if (!isShown("shared")) return;
  const listed = listedColonies(), shown = listed.slice(0, Math.max(8, Math.min(64, Math.sqrt(2e6 / cities))));
  const used = shown.map((colony) => edgesOf(tourAt(colony, state.cycle)));
  const shares = used.map((ours) => used.map((theirs) => [...ours.keys()].reduce((sum, key) => sum + theirs.has(key), 0) / (ours.size || 1)));
  const least = Math.min(0.99, ...shares.flat());
  byId("shared-key").textContent = `The share of ${cellWord()} that two best ${solutionWord()}s have in common, from ${percent(least)} to 100%.`
    + (shown.length < listed.length ? ` These are the first ${shown.length} of the list.` : "");
  drawMatrix(byId("shared"), shown.map((colony) => colony.name), shares.flatMap((own, row) => own.map((share, column) => ({
    row, column, ink: "ink", strength: 0.04 + (0.66 * (share - least)) / (1 - least),
    text: (100 * share).toFixed(0), title: () => `${shown[row].name} and ${shown[column].name}: ${percent(share)}`,
  }))));
}
