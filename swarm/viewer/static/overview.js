// The list of groups and colonies, which stays readable for thousands.

const MORE_LISTED = 60;
let mostListed = MORE_LISTED;

/** The colonies that the search finds, in the chosen order. */
function listedColonies() {
  const { cycle } = state, wanted = byId("search").value.trim().toLowerCase();
  const rankOf = {
    index: () => [0],
    length: (colony) => [tourAt(colony, cycle).length ?? Infinity, tourAt(colony, cycle).found],
    found: (colony) => [-tourAt(colony, cycle).found],
    branching: (colony) => [-(measureAt(colony, "branching", cycle) ?? 0)],
    influence: (colony) => [-colony.influence],
  }[byId("order").value];
  return state.run.colonies.filter((colony) => colony.name.toLowerCase().includes(wanted))
    .map((colony) => [rankOf(colony), colony]).sort(([a], [b]) => a[0] - b[0] || a[1] - b[1] || 0).map(([, colony]) => colony);
}

function groupTable(groups) {
  const row = ([name, members]) => {
    const lengths = members.map((colony) => tourAt(colony, state.cycle).length).filter((length) => length !== null).sort((a, b) => a - b);
    const middle = !lengths.length ? null : (lengths[(lengths.length - 1) >> 1] + lengths[lengths.length >> 1]) / 2;
    const onclick = () => {
      byId("search").value = byId("search").value === name ? "" : name;
      redraw();
    };
    return [html("button", { class: "plain", "data-key": `group ${name}`, title: "List only these", onclick }, html("b", {}, name)),
      number(members.length), number(lengths[0] ?? null), number(middle), number(lengths.at(-1) ?? null)];
  };
  return table(["Group", "Size", "Best", "Median", "Worst"], groups.map(row));
}

function drawOverview(listed) {
  const { run, cycle } = state, winner = winnerAt(run, cycle), shown = listed.slice(0, mostListed);
  const groups = [...run.groups].filter(([, members]) => members.length > 1).slice(0, MORE_LISTED);
  const rows = shown.map((colony) => [nameButton(colony, "list", colony === winner), number(tourAt(colony, cycle).length) + (tourAt(colony, cycle).own ? " (own)" : ""),
    number(tourAt(colony, cycle).found), number(measureAt(colony, "branching", cycle), 3), percent(colony.influence)]);
  const onclick = () => {
    mostListed *= 3;
    keepingFocus(drawMaps);
  };
  byId("overview").replaceChildren(groups.length ? groupTable(groups) : "",
    table(["Colony", "Best", "Found in", "Branching", "Influence"], rows, shown.findIndex((colony) => colony.name === (state.chosen ?? winner?.name))),
    listed.length > shown.length ? html("button", { "data-key": "more", onclick }, `More of the ${number(listed.length)}`) : "");
}
