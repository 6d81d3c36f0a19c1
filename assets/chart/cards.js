// The Overview's panels. lsviz/ui/panels/overview_panel.py sends them, with positions as shares of a panel's size.

import { element } from "./dom.js";

/**
 * @typedef {[number, string]} Tick
 * @typedef {(number | null)[]} Heights
 * @typedef {{ x: number[], estimate: Heights, lower: Heights, upper: Heights, ticks: Tick[], levels: string[] | null }} Drawing
 * @typedef {{ name: string, score: string, share: number, words: string, missing: string, clear: boolean, opens: string, drawing: Drawing | string }} Card
 * @typedef {{ cards: Card[], ticks: Tick[], colour: string }} Data
 */

/** @param {import("./types").Component<Data>} component */
export default function ({ data, parentElement, setTriggerValue }) {
  const holder = parentElement.querySelector(".lsviz-cards") ?? parentElement.appendChild(element("div", { className: "lsviz-cards" }));
  const shown = JSON.stringify(data);
  const send = (/** @type {string} */ action, /** @type {string} */ name) => setTriggerValue("event", { action, name });
  if (drawn.get(holder) === shown) return;
  drawn.set(holder, shown);
  const list = element("ul");
  list.style.setProperty("--colour", data.colour);
  list.append(...data.cards.map((card) => panel(card, data.ticks, send)));
  holder.replaceChildren(list);
}

/** @type {WeakMap<Element, string>} */
const drawn = new WeakMap();

/**
 * @param {Card} card
 * @param {Tick[]} ticks
 * @param {(action: string, name: string) => void} send
 */
function panel(card, ticks, send) {
  const item = element("li", { className: card.clear ? "lsviz-card" : "lsviz-card lsviz-faint" });
  item.dataset.column = card.name;
  item.style.setProperty("--share", String(card.share));
  const open = element("button", { className: "lsviz-open", ariaLabel: card.opens, title: card.opens, onclick: () => send("open", card.name) });
  const chart = typeof card.drawing === "string" ? text("lsviz-no-chart", card.drawing) : plot(card.drawing, ticks);
  open.append(text("lsviz-name", card.name), text("lsviz-score", card.score), text("lsviz-words", card.words), chart);
  open.setAttribute("aria-description", `${card.score}, ${card.words}`);
  const hold = element("button", { className: "lsviz-hold", textContent: "Hold fixed", onclick: () => send("hold", card.name) });
  hold.ariaLabel = `Hold fixed: ${card.name}`;
  item.append(open, text("lsviz-missing", card.missing), hold);
  return item;
}

/**
 * @param {Drawing} drawing
 * @param {Tick[]} heights
 */
function plot(drawing, heights) {
  const area = element("span", { className: "lsviz-area", ariaHidden: "true" });
  const svg = shape("svg", { viewBox: "0 0 1 1", preserveAspectRatio: "none" });
  svg.append(shape("path", { class: "lsviz-rule", d: heights.map(([at]) => `M0 ${1 - at}H1`).join("") }));
  svg.append(...(drawing.levels ? means(drawing, drawing.levels) : curve(drawing)));
  area.append(svg);
  for (const [at, label] of heights) area.appendChild(text("lsviz-y", label)).style.bottom = `${100 * at}%`;
  for (const [at, label] of drawing.ticks) {
    const { style } = area.appendChild(text("lsviz-x", label));
    style.left = `${100 * at}%`;
    style.translate = at > 0.93 ? "-90%" : at === 0 && drawing.levels ? "0" : "-50%";
    if (drawing.levels) style.maxWidth = `${98 / drawing.ticks.length}%`;
  }
  return area;
}

/**
 * The band and the line, broken wherever the rows leave them open.
 * @param {Drawing} drawing
 */
function curve({ x, estimate, lower, upper }) {
  const through = (/** @type {number[]} */ run, /** @type {Heights} */ y) => run.map((i) => `${x[i]} ${1 - Number(y[i])}`).join("L");
  const band = runs(lower).map((run) => `M${through(run, upper)}L${through([...run].reverse(), lower)}Z`);
  const line = runs(estimate).map((run) => `M${through(run, estimate)}h0`);
  return [shape("path", { class: "lsviz-band", d: band.join("") }), shape("path", { class: "lsviz-line", d: line.join("") })];
}

/**
 * @param {Drawing} drawing
 * @param {string[]} tips
 */
function means({ x, estimate, lower, upper }, tips) {
  return runs(estimate).flat().map((i) => {
    const mark = shape("g", { class: x.length > 12 ? "lsviz-mean lsviz-many" : "lsviz-mean" });
    mark.appendChild(shape("title", {})).textContent = tips[i];
    if (lower[i] !== null) mark.append(shape("path", { class: "lsviz-interval", d: `M${x[i]} ${1 - Number(lower[i])}V${1 - Number(upper[i])}` }));
    mark.append(shape("path", { class: "lsviz-dot", d: `M${x[i]} ${1 - Number(estimate[i])}h0` }));
    return mark;
  });
}

/**
 * The positions in each unbroken stretch of values.
 * @param {Heights} values
 */
function runs(values) {
  /** @type {number[][]} */
  const found = [[]];
  values.forEach((value, i) => (value === null ? found.push([]) : found[found.length - 1].push(i)));
  return found.filter((run) => run.length);
}

/**
 * @param {string} className
 * @param {string} textContent
 */
const text = (className, textContent) => element("span", { className, textContent });

/**
 * @param {string} tag
 * @param {Record<string, string>} attributes
 */
function shape(tag, attributes) {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  return made;
}
