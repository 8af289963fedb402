// Each colony's trail and best tour, as a map or a matrix; and the difference of two.

const camera = { zoom: 1, x: 0, y: 0 }; // all maps share it; x and y are shares of a canvas
const extent = [0, 1].map((axis) => (problem.points ?? []).reduce((most, v, at) => (at % 2 === axis ? Math.max(most, v) : most), 1));
const asMatrix = () => !problem.points || byId("mode").value === "matrix";
let cards = [];

/** Draws layers of { edges, ink, width, alpha, dash }. A level scales an edge's width, or a cell's darkness. */
function drawLayers(canvas, layers, view = camera) {
  const { pen, width, height } = surface(canvas);
  const [across, up] = asMatrix() ? [cities, cities] : extent;
  const scale = Math.min((width - 14) / across, (height - 14) / up) * view.zoom;
  const left = width * (0.5 + view.x) - (across * scale) / 2, top = height * (0.5 + view.y) - (up * scale) / 2;
  if (asMatrix()) return drawCells(pen, layers, left, top, scale);
  const x = (city) => left + problem.points[2 * city] * scale;
  const y = (city) => top + (up - problem.points[2 * city + 1]) * scale;
  const fineness = Math.max(0.2, Math.min(1, (Math.min(width, height) * view.zoom) / (22 * Math.sqrt(cities))));
  for (const { edges, ink, width: full, alpha = 1, dash = [] } of layers) {
    const paths = Array.from({ length: 9 }, () => new Path2D()); // by level: one stroke each is far quicker
    for (const [from, to, level] of edges) {
      const path = paths[Math.round(level * 8)];
      path.moveTo(x(from), y(from));
      path.lineTo(x(to), y(to));
    }
    Object.assign(pen, { strokeStyle: colour(ink), globalAlpha: alpha, lineCap: dash.length ? "butt" : "round" });
    pen.setLineDash(cities > 2000 ? [] : dash);
    paths.forEach((path, step) => {
      pen.lineWidth = Math.max(0.3, (full * fineness * step) / 8);
      pen.stroke(path);
    });
  }
  Object.assign(pen, { fillStyle: colour("ink"), globalAlpha: 1 });
  const radius = 1.8 * fineness;
  for (let city = 0; city < cities && fineness > 0.3; city++) {
    pen.fillRect(x(city) - radius, y(city) - radius, 2 * radius, 2 * radius);
    if (fineness === 1 && (view.zoom * width) / Math.sqrt(cities) > 130) pen.fillText(problem.ids[city], x(city) + 5, y(city) - 5);
  }
}

function drawCells(pen, layers, left, top, cell) {
  pen.strokeStyle = colour("line");
  pen.strokeRect(left, top, cities * cell, cities * cell);
  for (const { edges, ink, alpha = 1 } of layers) {
    const size = Math.max(1.5, alpha < 1 ? cell : 0.6 * cell), inset = (cell - size) / 2;
    pen.fillStyle = colour(ink);
    for (const [from, to, level] of edges) {
      pen.globalAlpha = Math.min(1, level * alpha * 1.8);
      pen.fillRect(left + to * cell + inset, top + from * cell + inset, size, size);
      if (problem.symmetric) pen.fillRect(left + from * cell + inset, top + to * cell + inset, size, size);
    }
  }
}

const trailLayer = (edges, ink = "trail") => ({ edges, ink, width: 9, alpha: 0.4 });
const tourLayer = (colony, cycle) =>
  ({ edges: edgesOf(tourAt(colony, cycle).order).values(), ink: hue(colony.index), width: 2.4 });

function pressures(colony, links) {
  const heard = links.filter((link) => link.target === colony.name);
  const from = (verb, chosen) => {
    const sources = [...new Set(heard.filter(chosen).map((link) => link.source))];
    return sources.length ? [`${verb} ${sources.length > 2 ? `${sources.length} colonies` : sources.join(" and ")}`] : [];
  };
  return [...from("repelled by", (k) => k.weight < 0), ...from("attracted to", (k) => k.weight > 0)].join("; ") || "on its own";
}

function drawColony({ colony, canvas, length, note }, links) {
  const tour = tourAt(colony, state.cycle), gap = problem.optimum && (100 * (tour.length - problem.optimum)) / problem.optimum;
  drawLayers(canvas, [trailLayer(trailAt(colony, state.cycle).edges.values()), tourLayer(colony, state.cycle)]);
  length.textContent = number(tour.length) + (!problem.optimum ? "" : gap < 1e-5 ? ", the optimum" : `, +${gap.toFixed(2)}%`);
  note.textContent = note.title = (runs.length > 1 ? `${colony.run.label}: ` : "") + pressures(colony, links);
}

function drawDifference({ canvas, length, note }) {
  const pair = ["left", "right"].map((side) => colonies[byId(side).value]);
  const tours = pair.map((colony) => edgesOf(tourAt(colony, state.cycle).order));
  const trails = pair.map((colony) => trailAt(colony, state.cycle).edges);
  const own = (k, shared) => [...tours[k]].filter(([key]) => tours[1 - k].has(key) === shared).map(([, edge]) => edge);
  const surplus = (k) => [...trails[k]]
    .map(([key, [from, to, level]]) => [from, to, level - (trails[1 - k].get(key)?.[2] ?? 0)])
    .filter((edge) => edge[2] > 0.05);
  drawLayers(canvas, [
    trailLayer(surplus(0), "attracts"), trailLayer(surplus(1), "repels"),
    { edges: own(0, true), ink: "trail", width: 1.6 },
    { edges: own(0, false), ink: "attracts", width: 2.4 },
    { edges: own(1, false), ink: "repels", width: 2.4, dash: [5, 3] },
  ]);
  length.textContent = `${number(own(0, true).length)} of ${number(legs)} edges in common, in grey`;
  note.replaceChildren(html("span", { class: "attracts" }, `── only ${fullName(pair[0])}  `),
    html("span", { class: "repels" }, `╌╌ only ${fullName(pair[1])}`));
}

function drawMaps() {
  const links = new Map(runs.map((run) => [run, linksAt(run, state.cycle)])), frame = byId("maps").getBoundingClientRect();
  for (const card of cards) {
    const box = card.canvas.getBoundingClientRect();
    if (!card.colony) drawDifference(card);
    else if (box.top < frame.bottom + 200 && box.bottom > frame.top - 200) drawColony(card, links.get(card.colony.run));
  }
  const { sketches } = state.run.colonies[0], taken = sketches[countUpTo(sketches, state.cycle) - 1]?.[0] ?? 0;
  const trail = `${cards[0].colony ? "the trail" : "where one trail is the stronger"} after cycle ${number(taken)}`;
  byId("map-key").textContent = asMatrix()
    ? `A row for each city, a column for the next. Dots: the best tour. Shading: ${trail}.`
    : `Lines: the best tour so far. Broad bands: ${trail}.`;
}

function zoomBy(factor, x = 0, y = 0) {
  const zoom = Math.min(400, Math.max(1, camera.zoom * factor)), grown = zoom / camera.zoom;
  Object.assign(camera, zoom === 1 ? { zoom, x: 0, y: 0 } : { zoom, x: x + (camera.x - x) * grown, y: y + (camera.y - y) * grown });
  drawMaps();
}

function steerable(canvas) {
  canvas.onwheel = (event) => {
    if (camera.zoom === 1 && event.deltaY > 0) return; // the page scrolls
    event.preventDefault();
    zoomBy(Math.exp(-event.deltaY / 300), event.offsetX / canvas.clientWidth - 0.5, event.offsetY / canvas.clientHeight - 0.5);
  };
  canvas.onpointerdown = (event) => canvas.setPointerCapture(event.pointerId);
  canvas.onpointermove = (event) => {
    if (!canvas.hasPointerCapture(event.pointerId)) return;
    camera.x += event.movementX / canvas.clientWidth;
    camera.y += event.movementY / canvas.clientHeight;
    drawMaps();
  };
  return canvas;
}

function layOutMaps() {
  const single = byId("mode").value === "difference", shown = single ? [null] : colonies, room = byId("maps").clientWidth;
  const wanted = shown.length <= 4 && runs.length === 1 ? shown.length : runs.length > 1 && !single ? runs[0].colonies.length : Math.ceil(shown.length / 2);
  const columns = Math.max(1, Math.min(wanted, Math.floor(room / 150)));
  const height = Math.min(room / columns - 12, shown.length === 1 ? 460 : shown.length > columns ? 220 : 330);
  cards = shown.map((colony) => ({
    colony,
    canvas: steerable(html("canvas", { style: `height:${height}px` })),
    length: html("span", { class: "length" }),
    note: html("div", { class: "quiet" }),
  }));
  const name = (colony) => (colony ? html("b", { style: `color:var(--${hue(colony.index)})`, title: colony.name }, shortened(colony.name, 20)) : "");
  byId("pair").hidden = !single;
  byId("maps").style.gridTemplateColumns = `repeat(${columns}, minmax(0, 1fr))`;
  byId("maps").replaceChildren(...cards.map(({ colony, canvas, length, note }) =>
    html("figure", {}, html("figcaption", {}, html("div", {}, name(colony), " ", length), note), canvas)));
  drawMaps();
}

function setUpMaps() {
  if (!problem.points) {
    byId("mode").options[0].remove();
    byId("mode").value = "matrix";
  }
  for (const side of ["left", "right"]) setOptions(byId(side), colonies.map((colony, at) => [at, fullName(colony)]));
  byId("right").value = runs.length > 1 ? runs[0].colonies.length : Math.min(1, colonies.length - 1);
  byId("mode").onchange = layOutMaps;
  byId("left").onchange = byId("right").onchange = byId("maps").onscroll = drawMaps;
  byId("zoom-in").onclick = () => zoomBy(1.5);
  byId("zoom-out").onclick = () => zoomBy(1 / 1.5);
  byId("zoom-reset").onclick = () => zoomBy(0);
}
