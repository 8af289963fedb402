// The measures of interaction, over the whole run.

function drawTables() {
  const { traffic, stagnation, origins, firsts } = state.run;
  const percent = (share) => (share === null ? "–" : `${(100 * share).toFixed(1)}%`);
  const when = (cycle) => (cycle === null ? "never" : number(cycle));
  byId("traffic").replaceChildren(!traffic.length ? "No message passed between colonies." : table(
    ["Link", "Carries", "Mean weight", "Influence", "At most", "Messages", "Bytes", "Waited, s"],
    traffic.map((k) => [`${k.source} → ${k.target}`, k.carries, number(k.weight, 3), percent(k.influence),
      percent(k.peak_influence), number(k.messages), number(k.bytes), k.waited.toFixed(3)])));
  byId("stagnation").replaceChildren(table(["Colony", "Trail stagnant", "Ants on one tour", "Last gain"],
    stagnation.map((row) => [row.colony, when(row.stagnated), when(row.one_tour), when(row.last_improved)])));

  const edges = new Map();
  for (const row of origins) {
    const edge = `${row.from} → ${row.to}`;
    edges.set(edge, [...(edges.get(edge) ?? []), row]);
  }
  const users = (rows) => rows.slice(0, 8).map((row) => `${row.colony} (${number(row.cycle)})`).join(", ")
    + (rows.length > 8 ? ` and ${rows.length - 8} more` : "");
  byId("origins").replaceChildren(table(["Edge", "First in the best tour of", "Taken up by"],
    [...edges].map(([edge, rows]) => [edge, users(rows.filter((row) => !row.later)), users(rows.filter((row) => row.later))])));
  const leaders = state.run.colonies.filter((colony) => firsts[colony.index]).sort((a, b) => firsts[b.index] - firsts[a.index]);
  byId("firsts").textContent = `First, alone or with others, on how many of the ${number(legs)} edges: `
    + `${leaders.slice(0, 12).map((colony) => `${colony.name} ${number(firsts[colony.index])}`).join(", ")}.`;
}
