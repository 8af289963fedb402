// Convergence and diversity. Each chart is drawn once, and only its cursor moves.

const MARGIN = { left: 66, right: 12, top: 24, bottom: 34 };
const charts = new Map();

function ticks(low, high) {
  const rough = (high - low) / 6, power = 10 ** Math.floor(Math.log10(rough));
  const step = power * [1, 2, 5, 10].find((multiple) => multiple * power >= rough), found = [];
  for (let k = Math.ceil(low / step); k * step <= high && found.length < 12; k++) found.push(k * step);
  return found;
}

function plotChart(canvas, select) {
  const { pen, width, height } = surface(canvas), measure = select.value, logarithmic = byId("logarithmic").checked;
  const warp = logarithmic ? Math.log : (cycle) => cycle - 1, span = width - MARGIN.left - MARGIN.right;
  const x = (cycle) => MARGIN.left + (span * warp(cycle)) / (warp(lastCycle) || 1), floor = height - MARGIN.bottom;
  const optimum = select.id === "length-measure" ? problem.optimum : null;
  let [low, high] = [optimum ?? Infinity, -Infinity];
  for (const value of runs.flatMap((run) => run.series[measure].flat())) {
    if (value !== null) [low, high] = [Math.min(low, value), Math.max(high, value)];
  }
  if (low > high) [low, high] = [0, 1];
  if (select.id === "length-measure") { // the first, long tours would flatten all later differences
    const worstEnd = Math.max(...runs.flatMap((run) => run.series[measure].map((values) => values.at(-1))));
    high = Math.min(high, worstEnd + Math.max(0.2 * Math.abs(low), worstEnd - low));
  }
  const pad = (high - low || Math.abs(high) || 1) * 0.05, y = (v) => floor - ((floor - MARGIN.top) * (v - low + pad)) / (high - low + 2 * pad);
  const rule = (level) => pen.fillRect(MARGIN.left, y(level), span, 1);
  const write = (text, at, level, textAlign) => Object.assign(pen, { textAlign, fillStyle: colour("quiet") }).fillText(text, at, level);
  for (const level of ticks(low - pad, high + pad)) {
    pen.fillStyle = colour("line");
    rule(level);
    write(number(level), MARGIN.left - 5, y(level) + 4, "right");
  }
  const marks = logarithmic ? Array.from({ length: Math.log10(lastCycle) + 1 }, (_, k) => 10 ** k) : ticks(0, lastCycle);
  for (const cycle of marks.filter((mark) => mark >= 1 && Number.isInteger(mark))) write(number(cycle), x(cycle), floor + 17, "center");
  write("cycle", MARGIN.left + span / 2, floor + 30, "center");
  write(select.selectedOptions[0].text, MARGIN.left, 11, "left");
  if (optimum !== null) {
    rule(optimum);
    write("optimum", MARGIN.left + 4, y(optimum) - 4, "left");
  }
  pen.save();
  pen.clip(new Path2D(`M0 ${MARGIN.top}H${width}V${floor}H0Z`));
  for (const { run, index } of colonies) {
    Object.assign(pen, { strokeStyle: colour(hue(index)), lineWidth: colonies.length > 12 ? 0.7 : 1.5 });
    pen.setLineDash(run === runs[0] ? [] : [5, 4]);
    pen.beginPath();
    let reached = -1;
    run.series[measure][index].forEach((value, at) => {
      const across = x(run.cycles[at]);
      if (value === null || across - reached < 0.5) return;
      pen.lineTo((reached = across), y(value));
    });
    pen.stroke();
  }
  pen.restore();
  pen.textAlign = "center";
  for (const { cycle, colony } of state.run.restarts) {
    pen.fillStyle = colour(hue(state.run.named.get(colony).index));
    pen.fillText("▲", x(cycle), floor + 1);
  }
  pen.fillStyle = colour("ink");
  for (const cycle of new Set(state.run.decrees.map((decree) => decree.cycle))) pen.fillRect(x(cycle), MARGIN.top - 8, 1, 7);
  charts.set(canvas, { pen, x, floor, picture: width ? pen.getImageData(0, 0, canvas.width, canvas.height) : null });
  canvas.onpointerdown = canvas.onpointermove = (event) => {
    const reach = ((event.offsetX - MARGIN.left) / span) * warp(lastCycle);
    if (event.buttons) goTo(Math.round(logarithmic ? Math.exp(reach) : reach + 1));
  };
}

function plotCurves() {
  plotChart(byId("convergence"), byId("length-measure"));
  plotChart(byId("diversity"), byId("diversity-measure"));
  drawCursors();
}

function drawCursors() {
  for (const { pen, x, floor, picture } of charts.values()) {
    if (picture) pen.putImageData(picture, 0, 0);
    pen.fillRect(x(state.cycle), MARGIN.top, 1, floor - MARGIN.top);
  }
  const { run } = state, at = countUpTo(run.cycles, state.cycle, (cycle) => cycle) - 1;
  const value = (id, index, figures) => number(run.series[byId(id).value][index][at], figures);
  const entries = run.colonies.slice(0, 12).map(({ name, index }) => html("span", { class: "reading" },
    html("b", { style: `color:var(--${hue(index)})` }, `━ ${name}`), ` ${value("length-measure", index)} / ${value("diversity-measure", index, 3)}`));
  const keys = [run.restarts.length && "▲ restart", run.decrees.length && "╵ decree", runs[1] && `╌╌ ${runs[1].label}`];
  byId("legend").replaceChildren(html("span", {}, `In cycle ${number(run.cycles[at])}:`), ...entries,
    ...keys.filter(Boolean).map((key) => html("span", {}, key)));
}
