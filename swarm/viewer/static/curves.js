// Convergence and diversity. Each chart is drawn once, and only its cursor moves.

const MARGIN = { right: 22, top: 18, bottom: 20 };
const charts = new Map();

function ticks(low, high, most) {
  const rough = (high - low) / most, power = 10 ** Math.floor(Math.log10(rough));
  const step = power * [1, 2, 5, 10].find((multiple) => multiple * power >= rough), found = [];
  for (let k = Math.ceil(low / step); k * step <= high && found.length < 12; k++) found.push(k * step || 0); // never −0
  return found;
}

const wholeCurves = (run, measure) => (run.whole && measure === "best" ? [run.whole.best] : []);

/** With `focused`, the first and long tours are cut off, since they would flatten all later differences. */
function rangeOf(measure, focused) {
  const curves = runs.flatMap((run) => [...run.series[measure], ...wholeCurves(run, measure)]), known = (values) => values.filter((value) => value !== null);
  const extreme = (pick, values, first) => values.reduce((a, b) => pick(a, b), first), all = known(curves.flat());
  if (!all.length) return [0, 1];
  const low = extreme(Math.min, all, focused ? problem.optimum ?? Infinity : Infinity), high = extreme(Math.max, all, -Infinity);
  const late = extreme(Math.max, known(curves.flatMap((values) => values.slice(values.length >> 1))), low);
  const early = extreme(Math.max, known(curves.map((values) => values[values.length >> 3] ?? null)), low);
  return [low, focused && all.length > 8 * curves.length && Math.max(early, late) > low ? Math.min(high, Math.max(early, late + 1.5 * (late - low))) : high];
}

function plotChart(canvas, select) {
  const { pen, width, height } = surface(canvas), measure = select.value, logarithmic = byId("logarithmic").checked;
  const ofLengths = select.id === "length-measure", [low, high] = rangeOf(measure, ofLengths), pad = (high - low || Math.abs(high) || 1) * 0.05;
  const floor = height - MARGIN.bottom, levels = ticks(low - pad, high + pad, Math.max(3, (floor - MARGIN.top) / 26));
  const left = 10 + Math.max(...levels.map((level) => pen.measureText(number(level)).width)), span = width - left - MARGIN.right;
  const last = pageKind === "debugger" ? Math.max(10, state.cycle) : lastCycle, warp = logarithmic ? Math.log : (cycle) => cycle - 1;
  const x = (cycle) => left + (span * warp(cycle)) / (warp(last) || 1), y = (v) => floor - ((floor - MARGIN.top) * (v - low + pad)) / (high - low + 2 * pad);
  const write = (text, at, level, textAlign) => Object.assign(pen, { textAlign, fillStyle: colour("quiet") }).fillText(text, at, level);
  for (const level of levels) {
    Object.assign(pen, { fillStyle: colour("line") }).fillRect(left, y(level), span, 1);
    write(number(level), left - 5, y(level) + 4, "right");
  }
  const marks = logarithmic ? Array.from({ length: Math.log10(last) + 1 }, (_, k) => 10 ** k) : ticks(0, last, span / 60);
  for (const cycle of marks.filter((mark) => mark >= 1 && Number.isInteger(mark))) write(number(cycle), x(cycle), floor + 16, "center");
  write(`${select.selectedOptions[0].text}, by cycle`, left, 10, "left");
  if (ofLengths && problem.optimum !== null) for (let at = 0; at < span; at += 4) pen.fillRect(left + at, y(problem.optimum), 1.5, 1.5);
  pen.save();
  pen.clip(new Path2D(`M0 ${MARGIN.top}H${width}V${floor}H0Z`));
  const many = colonies.length > 12, chosen = colonies.filter((colony) => colony.name === state.chosen);
  const stroke = ({ run, index, best }, ink, lineWidth, globalAlpha) => {
    Object.assign(pen, { strokeStyle: colour(ink), lineWidth, globalAlpha }).setLineDash(run === runs[0] ? [] : [5, 4]);
    pen.beginPath();
    (best ?? run.series[measure][index]).forEach((value, at) => value !== null && pen.lineTo(x(run.cycles[at]), y(value)));
    pen.stroke();
  };
  for (const colony of colonies) stroke(colony, colony.hue, many ? 0.8 : 1.5, many ? Math.max(0.15, 4 / Math.sqrt(colonies.length)) : 1);
  for (const colony of chosen) stroke(colony, "ink", 2, 1);
  for (const run of runs) if (wholeCurves(run, measure).length) stroke(run.whole, "ink", 3, 0.6);
  pen.restore();
  pen.fillStyle = colour("ink");
  const mark = (events, draw) => new Set(events.filter(({ cycle }) => cycle <= last).map(({ cycle }) => Math.round(x(cycle)))).forEach((at) => draw(at));
  mark(state.run.restarts ?? [], (at) => pen.fill(new Path2D(`M${at} ${floor - 3}l3 6h-6Z`)));
  mark(state.run.decrees, (at) => pen.fillRect(at, MARGIN.top - 4, 1, 6));
  mark(changesUpTo(state.run, last), (at) => pen.fill(new Path2D(`M${at} ${MARGIN.top - 4}l3 3l-3 3l-3 -3Z`)));
  charts.set(canvas, { pen, x, floor, picture: width && height ? pen.getImageData(0, 0, canvas.width, canvas.height) : null });
  canvas.onpointerdown = canvas.onpointermove = (event) => {
    const reach = ((event.offsetX - left) / span) * warp(last);
    if (event.buttons) controls.seek(Math.max(1, Math.round(logarithmic ? Math.exp(reach) : reach + 1)));
  };
}

function plotCurves() {
  if (!isShown("curves")) return;
  drawLegend(); // first, since it takes its room from the charts
  plotChart(byId("convergence"), byId("length-measure"));
  plotChart(byId("diversity"), byId("diversity-measure"));
}

function drawLegend() {
  const { run, cycle } = state, value = (colony, id, figures) => number(measureAt(colony, byId(id).value, cycle), figures);
  const swatch = (ink, text) => html("b", { style: `color:var(--${ink})` }, `━ ${text}`);
  const reading = (colony, ink) => html("span", { class: "reading" }, swatch(ink, colony.name), ` ${value(colony, "length-measure")} / ${value(colony, "diversity-measure", 3)}`);
  const groups = run.groups.size <= HUES ? [...run.groups].map(([name, members]) => swatch(members[0].hue, name)) : [swatch("c0", "each colony")];
  const entries = run.colonies.length <= HUES ? run.colonies.map((colony) => reading(colony, colony.hue)) : groups.map((entry) => html("span", {}, entry));
  const keys = [wholeCurves(run, byId("length-measure").value).length && "━ the run's best",
    run.colonies.some((colony) => tourAt(colony, cycle).own) && "colonies count in their own problems", problem.optimum !== null && `┈ ${problem.optimumIs}`, run.restarts?.length && "▲ restart", run.decrees.length && "╵ decree",
    run.changes.length && "◆ costs change", runs[1] && `╌╌ ${runs[1].label}`];
  byId("legend").replaceChildren(...entries, run.named.has(state.chosen) ? reading(run.named.get(state.chosen), "ink") : "",
    ...keys.filter(Boolean).map((key) => html("span", {}, key)));
}

function drawCursors() {
  if (!isShown("curves")) return;
  for (const { pen, x, floor, picture } of charts.values()) {
    if (picture) pen.putImageData(picture, 0, 0);
    pen.fillRect(x(state.cycle), MARGIN.top, 1, floor - MARGIN.top);
  }
  drawLegend();
}
