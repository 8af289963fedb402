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

function table(headings, rows) {
  const line = (tag, cells) => html("tr", {}, ...cells.map((cell) => html(tag, {}, cell)));
  return html("table", {}, line("th", headings), ...rows.map((cells) => line("td", cells)));
}

function setOptions(select, pairs) {
  select.replaceChildren(...pairs.map(([value, text]) => html("option", { value }, text)));
}

const colour = (name) => getComputedStyle(document.documentElement).getPropertyValue(`--${name}`);
const hue = (index) => `c${index % 7}`;
const shortened = (text, most) => (text.length > most ? `${text.slice(0, most - 1)}…` : text);
const signed = (weight) => (weight < 0 ? "−" : "+") + number(Math.abs(weight));

function number(value, figures = 6) {
  if (value === null || value === undefined) return "–";
  const plain = Number.isInteger(value) || Math.abs(value) >= 10 ** figures;
  return value.toLocaleString("en", plain ? { maximumFractionDigits: 0 } : { maximumSignificantDigits: figures });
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
