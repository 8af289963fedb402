// Draws layers of edges on a map, or of cells in a matrix. All maps share one camera.

const WHOLE = { zoom: 1, x: 0, y: 0 }, camera = { ...WHOLE }; // x and y are shares of a canvas
const asMatrix = () => !problem.points || byId("mode").value === "matrix";
const asPath = () => !asMatrix() && problem.pheromone === "positions"; // a map has no place for the cells of such a trail
const trailLayer = (edges, ink = "trail") => ({ edges: asPath() ? [] : edges, ink, width: 9, alpha: 0.4 });
const tourLayer = (colony, cycle) => ({ edges: drawnOf(tourAt(colony, cycle)).values(), ink: colony.hue, width: 2.4 });

/** What is drawn of a solution, by keys: its cells, or else the legs of its path, which have a fourth entry. */
function drawnOf(tour) {
  const { order } = tour;
  return asPath() ? new Map(order.slice(1).map((to, at) => [edgeKey(order[at], to), [order[at], to, 1, true]])) : edgesOf(tour);
}

/**
 * A layer is { edges, ink, width, alpha, dash }. A level scales an edge's width, or a cell's darkness. `labels` are
 * { cell, text }. Afterwards, `canvas.placeOf(cell)` says where the middle of a cell or an edge is.
 */
function drawLayers(canvas, layers, view = camera, labels = []) {
  const { pen, width, height } = surface(canvas), frame = (asMatrix() ? drawCells : drawEdges)(pen, width, height, layers, view);
  const taken = [];
  Object.assign(pen, { globalAlpha: 1, textAlign: "center", lineWidth: 4, strokeStyle: colour("card"), fillStyle: colour("ink") });
  pen.setLineDash([]);
  for (const { cell, text } of labels) {
    const half = pen.measureText(text).width / 2, [across, down] = frame.endOf(cell);
    const x = Math.max(half, Math.min(width - half, across)), y = down < 22 ? down + 17 : down - 8;
    if (taken.some((box) => Math.abs(box.x - x) < box.half + half + 2 && Math.abs(box.y - y) < 13)) continue;
    taken.push({ x, y, half });
    pen.strokeText(text, x, y);
    pen.fillText(text, x, y);
  }
  canvas.placeOf = frame.middleOf;
}

function drawEdges(pen, width, height, layers, view) {
  problem.box ??= [0, 1].map((axis) => problem.points.reduce((most, v, at) => (at % 2 === axis ? Math.max(most, v) : most), 1));
  const [across, up] = problem.box, scale = Math.min((width - 14) / across, (height - 14) / up) * view.zoom;
  const left = width * (0.5 + view.x) - (across * scale) / 2, top = height * (0.5 + view.y) - (up * scale) / 2;
  const x = (city) => left + problem.points[2 * city] * scale, y = (city) => top + (up - problem.points[2 * city + 1]) * scale;
  const room = (Math.min(width, height) * view.zoom) / Math.sqrt(cities), fineness = Math.max(0.25, Math.min(1, room / 22));
  const isPair = (row) => problem.onPairs && row < cities; // any other cell marks its component
  for (const { edges, ink, width: full, alpha = 1, dash = [] } of layers) {
    const paths = Array.from({ length: LEVELS + 1 }, () => new Path2D()); // by level: one stroke each is far quicker
    const marks = new Path2D();
    for (const [from, to, level, isLeg] of edges) {
      if (isLeg || isPair(from)) {
        const path = paths[Math.ceil(level * LEVELS)];
        path.moveTo(x(from), y(from));
        path.lineTo(x(to), y(to));
      } else {
        marks.moveTo(x(to), y(to));
        marks.arc(x(to), y(to), (full + 3) * fineness * Math.sqrt(level), 0, 2 * Math.PI);
      }
    }
    Object.assign(pen, { strokeStyle: colour(ink), fillStyle: colour(ink), globalAlpha: alpha, lineCap: dash.length ? "butt" : "round" });
    pen.fill(marks);
    pen.setLineDash(cities > 2000 ? [] : dash);
    paths.forEach((path, step) => {
      pen.lineWidth = Math.max(0.3, (full * fineness * step) / LEVELS);
      pen.stroke(path);
    });
  }
  Object.assign(pen, { fillStyle: colour("ink"), globalAlpha: 1 });
  const radius = 1.8 * fineness;
  for (let city = 0; city < cities && fineness > 0.3; city++) {
    pen.fillRect(x(city) - radius, y(city) - radius, 2 * radius, 2 * radius);
    if (room > 130) pen.fillText(problem.ids[city], x(city) + 5, y(city) + 14);
  }
  return { endOf: ([, to]) => [x(to), y(to)], middleOf: ([from, to]) => [x, y].map((along) => (along(isPair(from) ? from : to) + along(to)) / 2) };
}

/** A trail with only one row is folded into a square, which is read like a page of text. */
function drawCells(pen, width, height, layers, view) {
  const folded = problem.rowIds.length === 1, columns = folded ? Math.ceil(Math.sqrt(cities)) : cities;
  const rows = folded ? Math.ceil(cities / columns) : problem.rowIds.length;
  const cell = Math.min((width - 6) / columns, (height - 6) / rows) * view.zoom;
  const left = width * (0.5 + view.x) - (columns * cell) / 2, top = height * (0.5 + view.y) - (rows * cell) / 2;
  const middleOf = ([row, column]) => [left + ((column % columns) + 0.5) * cell, top + ((folded ? Math.floor(column / columns) : row) + 0.5) * cell];
  pen.strokeStyle = colour("line");
  pen.strokeRect(left, top, columns * cell, rows * cell);
  for (const { edges, ink, alpha = 1 } of layers) {
    const size = Math.max(2, alpha < 1 ? cell : 0.6 * cell);
    pen.fillStyle = colour(ink);
    for (const [from, to, level] of edges) {
      pen.globalAlpha = Math.min(1, level * alpha * 1.8);
      const cells = problem.symmetric ? [[from, to], [to, from]] : [[from, to]];
      for (const each of cells.filter(([, column]) => column < cities)) { // the start has a row, but no column
        const [x, y] = middleOf(each);
        pen.fillRect(x - size / 2, y - size / 2, size, size);
      }
    }
  }
  return { endOf: middleOf, middleOf };
}

function zoomBy(factor, x = 0, y = 0) {
  const zoom = Math.min(400, Math.max(1, camera.zoom * factor)), grown = zoom / camera.zoom;
  Object.assign(camera, zoom === 1 ? WHOLE : { zoom, x: x + (camera.x - x) * grown, y: y + (camera.y - y) * grown });
  drawMaps();
}

function panBy(x, y) {
  Object.assign(camera, { x: camera.x + x, y: camera.y + y });
  drawMaps();
}

/** `onTap` gets a click that was no drag. */
function steerable(canvas, onTap) {
  let dragged = 0;
  canvas.onwheel = (event) => {
    if (camera.zoom === 1 && event.deltaY > 0) return; // the list scrolls
    event.preventDefault();
    zoomBy(Math.exp(-event.deltaY / 300), event.offsetX / canvas.clientWidth - 0.5, event.offsetY / canvas.clientHeight - 0.5);
  };
  canvas.onpointerdown = (event) => {
    dragged = 0;
    canvas.setPointerCapture(event.pointerId);
  };
  canvas.onpointermove = (event) => {
    if (!canvas.hasPointerCapture(event.pointerId)) return;
    dragged += Math.hypot(event.movementX, event.movementY);
    panBy(event.movementX / canvas.clientWidth, event.movementY / canvas.clientHeight);
  };
  canvas.onclick = (event) => dragged < 4 && onTap(event);
  canvas.onkeydown = (event) => {
    const way = { ArrowLeft: [1, 0], ArrowRight: [-1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] }[event.key];
    if (!way || camera.zoom === 1) return;
    event.preventDefault();
    event.stopPropagation();
    panBy(way[0] / 10, way[1] / 10);
  };
  return canvas;
}
