// What holds for a whole recording: the measures of interaction, where its time went, and what was sampled.

const MOST_TABLE_ROWS = 500, LATER = "This is worked out once the run has ended.";

function drawTraffic({ traffic }) {
  const rows = traffic.length > MOST_TABLE_ROWS ? [...traffic].sort((a, b) => b.influence - a.influence).slice(0, MOST_TABLE_ROWS) : traffic;
  byId("traffic").replaceChildren(!traffic.length ? "No message passed between colonies." : table(
    ["Link", "Carries", "Mean weight", "Influence", "At most", "Messages", "Bytes", "Waited, s"],
    rows.map((k) => [`${k.source} → ${k.target}`, k.carries, number(k.weight, 3), percent(k.influence),
      percent(k.peak_influence), number(k.messages), number(k.bytes), k.waited.toFixed(3)])),
  rows.length < traffic.length ? `These are the ${rows.length} most influential of ${number(traffic.length)} links.` : "");
}

function drawStagnation({ stagnation }) {
  const when = (cycle) => (cycle === null ? "never" : `cycle ${number(cycle)}`);
  byId("stagnation").replaceChildren(!stagnation ? LATER : table(["Colony", "Trail stagnant", `Ants on one ${solutionWord()}`, "Last gain"],
    stagnation.map((row) => [row.colony, when(row.stagnated), when(row.one_tour), when(row.last_improved)])));
}

function drawOrigins({ origins, firsts, colonies: all }) {
  if (!origins) return byId("origins").replaceChildren(LATER);
  const edges = new Map();
  for (const row of origins) {
    const edge = `${row.from} → ${row.to}`;
    edges.set(edge, [...(edges.get(edge) ?? []), row]);
  }
  const users = (rows) => rows.slice(0, 8).map((row) => `${row.colony} (${number(row.cycle)})`).join(", ")
    + (rows.length > 8 ? ` and ${rows.length - 8} more` : "");
  byId("origins").replaceChildren(table([problem.cellNoun.replace(/^./, (first) => first.toUpperCase()), "First had by (in cycle)", "Taken up by"],
    [...edges].map(([edge, rows]) => [edge, users(rows.filter((row) => !row.later)), users(rows.filter((row) => row.later))])));
  const leaders = all.filter((colony) => firsts[colony.index]).sort((a, b) => firsts[b.index] - firsts[a.index]);
  byId("firsts").textContent = `First, alone or with others, on how many of the final ${solutionWord()}'s ${cellWord()}: `
    + `${leaders.slice(0, 8).map((colony) => `${colony.name} ${number(firsts[colony.index])}`).join(", ")}.`;
}

function drawTimes({ workers, traffic }) {
  const row = ({ name, colonies: count, computing, messaging, waiting, lost }) => {
    const share = (seconds) => html("span", { style: `width:${(100 * seconds) / (computing + messaging + waiting || 1)}%` });
    const bar = html("div", { class: "bar", title: `Computing, messaging for ${messaging.toFixed(1)} s, and waiting` }, share(computing), share(messaging));
    return lost ? [name, "lost", "", "", ""] : [name, number(count), `${computing.toFixed(1)} s`, `${waiting.toFixed(1)} s`, bar];
  };
  const awaited = traffic.filter((link) => link.waited > 0).sort((a, b) => b.waited - a.waited).slice(0, 4);
  byId("times").replaceChildren(
    workers.length ? table(["Process", "Colonies", "Computing", "Waiting", ""], workers.map(row)) : html("p", {}, "This recording has no times of processes."),
    html("p", { class: "quiet" }, awaited.length ? "These links have held their listeners up the longest:" : "No link has held its listener up."),
    html("ul", {}, ...awaited.map((link) => html("li", {}, `${linkName(link)}: ${number(link.waited, 3)} s`))));
}

function drawAbout() {
  const outputs = Object.entries(state.run.result?.outputs ?? {}).map(([name, output]) => (
    html("p", {}, `The output of ${name}: `, html("code", {}, shortened(JSON.stringify(output), 600)))));
  byId("sampled").replaceChildren(...outputs, ...runs.map((run) => html("p", {}, `From ${run.label}, this page has ${run.notes.join("; ")}.`)),
    html("p", {}, "Keys: space plays, ← and → step a cycle, with Shift a message; Home and End jump. Tab reaches every control."));
}

function drawTables() {
  const drawers = { traffic: drawTraffic, stagnation: drawStagnation, origins: drawOrigins, times: drawTimes, about: drawAbout };
  for (const [name, draw] of Object.entries(drawers)) if (isShown(name)) draw(state.run);
}
