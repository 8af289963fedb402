// Who listens to whom, and the list of decrees and changes. A large network is drawn as its groups.

const MOST_NODES = 12, MOST_LABELLED_LINKS = 6;
const linkInk = (weight) => (weight < 0 ? "repels" : weight > 0 ? "attracts" : "quiet");

/** An arrowhead, or a bar for a repelling link, at `to`, coming from `from`. */
function head(from, to, repels, ink) {
  const angle = (Math.atan2(to[1] - from[1], to[0] - from[0]) * 180) / Math.PI;
  const d = repels ? "M0 -6V6H-2.5V-6Z" : "M1 0L-8 -4.5V4.5Z";
  return svg("path", { d, fill: ink, transform: `translate(${to}) rotate(${angle})` });
}

function linkShape(link, a, b, radius, labelled) {
  const turn = link.carries === "trail" ? 0.1 : 0.22; // so that two links of one pair stay apart
  const bend = [(a[0] + b[0]) / 2 + (b[1] - a[1]) * turn, (a[1] + b[1]) / 2 - (b[0] - a[0]) * turn];
  const [from, to] = [a, b].map((end) => {
    const reach = (radius + 3) / Math.hypot(bend[0] - end[0], bend[1] - end[1]);
    return end.map((v, axis) => v + (bend[axis] - v) * reach);
  });
  const repels = link.weight < 0, ink = `var(--${linkInk(link.weight)})`, t = 0.42;
  const text = (link.count > 1 ? `${number(link.count)} × ` : "") + signed(link.weight) + (link.carries === "trail" ? "" : ` ${link.carries}`) + (link.since ? "*" : "");
  const [x, y] = from.map((v, axis) => (1 - t) ** 2 * v + 2 * t * (1 - t) * bend[axis] + t * t * to[axis]);
  const stroke = { stroke: ink, "stroke-width": 1 + 2 * Math.min(1, Math.abs(link.weight)), "stroke-dasharray": repels ? "5 3" : "" };
  const onclick = () => pageKind === "debugger" && !link.count && chooseLink(link);
  return [
    svg("g", { class: "link", onclick }, svg("title", {}, `${link.source} → ${link.target}: ${text}`),
      svg("path", { d: `M${from}Q${bend} ${to}`, fill: "none", stroke: "transparent", "stroke-width": 9 }),
      svg("path", { d: `M${from}Q${bend} ${to}`, fill: "none", ...stroke }), head(bend, to, repels, ink)),
    labelled ? svg("text", { x, y: y + 4, class: "halo", "text-anchor": "middle", style: `fill:${ink}`, onclick }, text) : "",
  ];
}

/** One link for each pair of groups, exchange and sign, with the mean weight and the `count` of those that it stands for. */
function linksOfGroups(links) {
  const merged = new Map(), groupOf = (name) => state.run.named.get(name)?.group ?? name;
  for (const { source, target, carries, weight } of links) {
    const link = { source: groupOf(source), target: groupOf(target), carries, weight: 0, count: 0 }, key = linkKey(link) + Math.sign(weight);
    const known = merged.get(key) ?? link;
    merged.set(key, Object.assign(known, { weight: known.weight + (weight - known.weight) / (known.count + 1), count: known.count + 1 }));
  }
  return [...merged.values()];
}

function graphNodes(grouped) {
  const { run } = state, winner = winnerAt(run, state.cycle);
  const ofColony = (colony) => ({ name: colony.name, hue: colony.hue, colony, label: colony.name + (colony.parts > 1 ? ` (${colony.parts} parts)` : "") + (colony === winner ? " ★" : "") });
  const ofGroup = ([name, members]) => (members.length > 1 ? { name, hue: members[0].hue, label: `${name} (${number(members.length)})` } : { ...ofColony(members[0]), name });
  return [...(grouped ? [...run.groups].map(ofGroup) : run.colonies.map(ofColony)), ...Object.keys(run.agents).map((name) => ({ name, label: name }))];
}

function drawGraph() {
  if (!isShown("network")) return;
  const { run } = state, graph = byId("graph"), agents = Object.keys(run.agents).length, grouped = run.colonies.length + agents > MOST_NODES;
  const nodes = graphNodes(grouped), all = grouped ? linksOfGroups(linksAt(run, state.cycle)) : linksAt(run, state.cycle);
  const links = all.filter((link) => link.source !== link.target), within = all.filter((link) => link.source === link.target);
  if (nodes.length > MOST_NODES) {
    byId("graph-key").textContent = `There are ${number(nodes.length)} groups, too many to draw; see Influence.`;
    return graph.replaceChildren();
  }
  byId("graph-key").textContent = (links.some((link) => link.since) ? " * by decree." : "") + (agents ? " A square is an agent." : "")
    + within.slice(0, 4).map((k) => ` Within ${k.source}: ${counted(k.count, `${k.carries} link`)} at ${signed(Number(k.weight.toPrecision(3)))}.`).join("")
    + (links.length > MOST_LABELLED_LINKS ? " Point at a link for its weight." : "") + (run.queen ? " The queen hears all." : "");
  const degree = (node) => links.filter((link) => link.source === node.name || link.target === node.name).length;
  const last = nodes.at(-1), central = nodes.length === 1 || (nodes.length > 4 && degree(last) >= nodes.length - 1 && degree(last) > degree(nodes[0]));
  const count = nodes.length - central, radius = 9, { width, height } = graph.getBoundingClientRect();
  const margin = Math.min(0.3 * width, 18 + 7 * Math.max(...nodes.map((node) => Math.min(20, node.label.replace(" ★", "").length + 2))));
  nodes.forEach((node, k) => {
    const angle = (2 * Math.PI * k) / count - (count === 2 ? Math.PI : Math.PI / 2), lowest = Math.cos((count % 2) * Math.PI / count) || 1;
    const up = (height - 58) / (1 + lowest), out = k < count ? 1 : 0;
    node.place = count ? [width / 2 + out * (width / 2 - margin) * Math.cos(angle), 29 + up + out * up * Math.sin(angle)] : [width / 2, height / 2];
    node.side = out && count > 3 && Math.abs(Math.cos(angle)) > 0.45 ? Math.sign(Math.cos(angle)) : 0;
    node.below = out ? Math.sin(angle) > 0.1 : count % 2 === 1; // in the middle, between two links
  });
  const place = (name) => nodes.find((node) => node.name === name).place;
  const shapes = links.map((link) => linkShape(link, place(link.source), place(link.target), radius, links.length <= MOST_LABELLED_LINKS));
  const drawn = nodes.map(({ name, label, hue, colony, place: [x, y], side, below }) => svg("g", colony ? pressable(`node ${name}`, () => choose(colony.name)) : {},
    svg("title", {}, hue ? name : `${name}: ${run.agents[name]}`),
    hue ? svg("circle", { cx: x, cy: y, r: radius, fill: `var(--${hue})` }) : svg("rect", { class: "agent", x: x - 7, y: y - 7, width: 14, height: 14, fill: "var(--ink)" }),
    svg("text", { x: x + side * (radius + 4), y: y + (side ? 4 : below ? radius + 14 : -radius - 5), class: "halo", "text-anchor": ["end", "middle", "start"][side + 1] },
      shortened(label, 20))));
  graph.replaceChildren(...shapes.map((shape) => shape[0]), ...shapes.map((shape) => shape[1]), ...drawn);
}

function drawEvents() {
  const { run, cycle } = state, events = [...run.decrees.filter((decree) => decree.cycle <= cycle), ...changesUpTo(run, cycle)];
  const item = ({ cycle: when, summary, reason }) => html("li", {}, `Cycle ${number(when)}: ${summary}`, reason ? html("span", { class: "quiet" }, ` (${reason})`) : "");
  byId("tab-events").textContent = events.length ? `Events (${number(events.length)})` : "Events";
  if (!isShown("events")) return;
  const latest = events.sort((a, b) => b.cycle - a.cycle).slice(0, 100).map(item);
  byId("decrees").replaceChildren(...(latest.length ? latest : [html("li", {}, "No decree and no change of costs so far.")]));
}
