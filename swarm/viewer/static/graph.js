// The colony graph with the queen's changes, and the matrix of shared edges.

const MOST_DRAWN_LINKS = 600, MOST_LABELLED_LINKS = 10;

/** An arrowhead, or a bar for a repelling link, at `to`, coming from `from`. */
function head(from, to, repels, ink) {
  const angle = (Math.atan2(to[1] - from[1], to[0] - from[0]) * 180) / Math.PI;
  const d = repels ? "M0 -6V6H-2.5V-6Z" : "M1 0L-8 -4.5V4.5Z";
  return svg("path", { d, fill: ink, transform: `translate(${to}) rotate(${angle})` });
}

function linkShape(link, a, b, radius, labelled) {
  const bend = [(a[0] + b[0]) / 2 + (b[1] - a[1]) * 0.1, (a[1] + b[1]) / 2 - (b[0] - a[0]) * 0.1];
  const [from, to] = [a, b].map((end) => {
    const reach = (radius + 3) / Math.hypot(bend[0] - end[0], bend[1] - end[1]);
    return end.map((v, axis) => v + (bend[axis] - v) * reach);
  });
  const repels = link.weight < 0, ink = `var(--${repels ? "repels" : link.weight ? "attracts" : "trail"})`;
  const named = link.carries !== "trail"; // the default goes without saying
  const text = signed(link.weight) + (named ? ` ${link.carries}` : "") + (link.since ? "*" : "");
  const t = named ? 0.6 : 0.36;
  const [x, y] = from.map((v, axis) => (1 - t) ** 2 * v + 2 * t * (1 - t) * bend[axis] + t * t * to[axis]);
  const stroke = { stroke: ink, "stroke-width": 1 + 2 * Math.min(1, Math.abs(link.weight)), "stroke-dasharray": repels ? "5 3" : "" };
  return [
    svg("g", { class: "link" }, svg("title", {}, `${link.source} → ${link.target}: ${text}`),
      svg("path", { d: `M${from}Q${bend} ${to}`, fill: "none", ...stroke }), head(bend, to, repels, ink)),
    labelled ? svg("text", { x, y: y + 4, class: "halo", "text-anchor": "middle", style: `fill:${ink}` }, text) : "",
  ];
}

function drawGraph() {
  const { run } = state, agents = Object.keys(run.agents), links = linksAt(run, state.cycle);
  const names = [...run.colonies.map((colony) => colony.name), ...agents], numbers = new Map(names.map((name, k) => [name, k]));
  const central = agents.length === 1 && names.length > 3 && names.length <= 21; // a lone agent stands inside the circle
  const count = names.length - central, radius = count > 20 ? 3.5 : 10;
  const places = names.map((_, k) => {
    if (k === count) return [200, 148 + (count === 3 ? 25 : 0)];
    const side = Math.ceil(Math.sqrt(count));
    if (count > 20) return [25 + (350 * (k % side)) / (side - 1), 22 + (245 * Math.floor(k / side)) / (side - 1)];
    const angle = (2 * Math.PI * k) / count - (count === 2 ? Math.PI : Math.PI / 2);
    return count === 1 ? [200, 145] : [200 + 140 * Math.cos(angle), 148 + (count === 3 ? 25 : 0) + 115 * Math.sin(angle)];
  });
  const place = (name) => places[numbers.get(name)];
  const shapes = links.slice(0, MOST_DRAWN_LINKS).map((k) => linkShape(k, place(k.source), place(k.target), radius, links.length <= MOST_LABELLED_LINKS));
  const nodes = names.map((name, index) => {
    const parts = run.named.get(name)?.parts, kind = run.agents[name];
    const [x, y] = places[index], label = shortened(name, count > 20 ? 5 : count > 10 ? 8 : 16) + (parts > 1 ? ` (${parts} parts)` : "");
    const shape = parts ? svg("circle", { cx: x, cy: y, r: radius, fill: `var(--${hue(index)})` })
      : svg("rect", { class: "agent", x: x - 0.8 * radius, y: y - 0.8 * radius, width: 1.6 * radius, height: 1.6 * radius, fill: "var(--quiet)" });
    return svg("g", {}, svg("title", {}, parts ? name : `${name}: ${kind}`), shape,
      count > 36 ? "" : svg("text", { x, y: y + (y > 150 && count <= 20 ? radius + 14 : -radius - 5), class: "halo", "text-anchor": "middle" }, label));
  });
  byId("graph").replaceChildren(...shapes.map((shape) => shape[0]), ...shapes.map((shape) => shape[1]), ...nodes);
  byId("graph-key").textContent = (links.some((link) => link.since) ? " * by decree." : "") + (agents.length ? " A square is an agent." : "")
    + (links.length > MOST_DRAWN_LINKS ? ` ${MOST_DRAWN_LINKS} of ${number(links.length)} links are drawn.` : "")
    + (links.length > MOST_LABELLED_LINKS ? " Point at a link for its weight." : "");
  const given = run.decrees.slice(0, countUpTo(run.decrees, state.cycle, (decree) => decree.cycle)).slice(-20).reverse();
  byId("decrees").replaceChildren(...given.map((d) => html("li", {}, `Cycle ${number(d.cycle)}: ${d.summary}`, d.reason ? ` (${d.reason})` : "")));
}

function sharedPercent(a, b) {
  let common = 0;
  for (let city = 0; city < cities; city++) common += a[city] >= 0 && (a[city] === b[city] || (problem.symmetric && b[a[city]] === city));
  return (100 * common) / legs;
}

function drawShared() {
  const shown = state.run.colonies.slice(0, 64), cell = Math.min(60, 215 / shown.length), [left, top] = [120, 52], parts = [];
  const successors = shown.map((colony) => {
    const { order } = tourAt(colony, state.cycle), after = new Int32Array(cities).fill(-1);
    order.slice(0, legs).forEach((city, at) => (after[city] = order[(at + 1) % cities]));
    return after;
  });
  shown.forEach((colony, row) => {
    const y = top + row * cell, middle = (row + 0.5) * cell;
    if (row % Math.ceil(16 / cell) === 0) {
      parts.push(svg("text", { x: left - 6, y: top + middle + 4, "text-anchor": "end" }, shortened(colony.name, 16)));
      parts.push(svg("text", { transform: `translate(${left + middle} ${top - 5}) rotate(-40)` }, shortened(colony.name, 9)));
    }
    shown.forEach((other, column) => {
      const x = left + column * cell, percent = sharedPercent(successors[row], successors[column]);
      parts.push(svg("rect", { x, y, width: cell * 0.96, height: cell * 0.96, fill: "var(--attracts)", "fill-opacity": 0.55 * (percent / 100) ** 2 },
        svg("title", {}, `${colony.name} and ${other.name}: ${percent.toFixed(0)}%`)));
      if (cell > 21) parts.push(svg("text", { x: x + cell / 2, y: y + cell / 2 + 4, "text-anchor": "middle", class: "share" }, percent.toFixed(0)));
    });
  });
  if (shown.length < state.run.colonies.length) parts.push(svg("text", { y: 14 }, `The first ${shown.length}`));
  byId("shared").replaceChildren(...parts);
}
