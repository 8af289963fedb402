"use strict";
// Making elements. Text always goes in as text, never as markup.

const byId = (id) => document.getElementById(id);

function fill(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) node[name] = value;
    else node.setAttribute(name, value);
  }
  node.append(...children);
  return node;
}

const html = (tag, attributes = {}, ...children) => fill(document.createElement(tag), attributes, children);
const svg = (tag, attributes = {}, ...children) =>
  fill(document.createElementNS(byId("graph").namespaceURI, tag), attributes, children);

/** The row whose number is `chosen` stands out. */
function table(headings, rows, chosen = -1) {
  const line = (tag, cells, marked) => html("tr", marked ? { class: "chosen" } : {}, ...cells.map((cell) => html(tag, {}, cell)));
  return html("table", {}, line("th", headings), ...rows.map((cells, at) => line("td", cells, at === chosen)));
}

/** Keeps what was chosen, if that is still there. */
function setOptions(select, pairs) {
  const chosen = select.value, listed = JSON.stringify(pairs);
  if (select.listed === listed) return;
  select.replaceChildren(...pairs.map(([value, text]) => html("option", { value }, text)));
  if (pairs.some(([value]) => String(value) === chosen)) select.value = chosen;
  select.listed = listed;
}

/** The attributes that make a drawn element a button for the mouse and the keyboard. */
const pressable = (key, onclick) => ({
  tabindex: 0, role: "button", "data-key": key, onclick,
  onkeydown: (event) => {
    if (event.key !== "Enter" && event.key !== " ") return;
    event.preventDefault();
    event.stopPropagation();
    onclick();
  },
});

/** Runs `draw`, and gives the focus back to the element that has taken the place of the focused one. */
function keepingFocus(draw) {
  const key = document.activeElement?.dataset?.key;
  draw();
  if (key) document.querySelector(`[data-key="${CSS.escape(key)}"]`)?.focus({ preventScroll: true });
}

const isShown = (name) => !byId(`pane-${name}`).hidden;

function showTab(name) {
  for (const tab of byId(`tab-${name}`).parentNode.children) {
    fill(tab, { role: "tab", "aria-selected": tab.id === `tab-${name}` }, []);
    byId(tab.id.replace("tab", "pane")).hidden = tab.id !== `tab-${name}`;
  }
}

const colour = (name) => getComputedStyle(document.documentElement).getPropertyValue(`--${name}`);
const shortened = (text, most) => (text.length > most ? `${text.slice(0, most - 1)}…` : text);
const counted = (count, one, many = `${one}s`) => `${number(count)} ${count === 1 ? one : many}`;
const percent = (share) => (share === null || share === undefined ? "–" : `${(100 * share).toFixed(1)}%`);
const quoted = (word) => (/^[\w./:-][\w./:#-]*$/.test(word) ? word : `'${word.replaceAll("'", `'"'"'`)}'`);
const formats = new Map(); // making one takes far longer than using it
const signed = (weight) => (weight < 0 ? "−" : "+") + number(Math.abs(weight));

function number(value, figures = 6) {
  if (value === null || value === undefined) return "–";
  const plain = Number.isInteger(value) || Math.abs(value) >= 10 ** figures;
  if (!plain && Math.abs(value) < 1e-4) return value.toExponential(Math.min(figures, 4) - 1);
  const kind = plain ? 0 : figures, options = plain ? { maximumFractionDigits: 0 } : { maximumSignificantDigits: figures };
  if (!formats.has(kind)) formats.set(kind, new Intl.NumberFormat("en", options));
  return formats.get(kind).format(value);
}

/** A cleared drawing context that matches the canvas's size on the screen. */
function surface(canvas) {
  const width = canvas.clientWidth, height = canvas.clientHeight, ratio = devicePixelRatio;
  canvas.width = width * ratio;
  canvas.height = height * ratio;
  const pen = canvas.getContext("2d");
  pen.scale(ratio, ratio);
  pen.lineJoin = "round";
  pen.font = "12px system-ui, sans-serif";
  return { pen, width, height };
}
