// Handles for the knots, kinks and jumps, laid over the plot. Drag one, or focus it and use the keys.

import { element } from "./dom.js";
import { Handle, matchHandles } from "./drag.js";
/** @import { Chart } from "./chart.js" */
/** @import { Line } from "./drag.js" */

const CROWDED_PIXELS = 30; // knots that are closer than this on average shrink to the axis, and leave the chart clear

/** @typedef {Line & { kind: string, crowded: boolean }} KnotLine */

export class Knots {
  /** @type {Knot[][]} The knots along each axis, and then the breaks, which stay put when the knots are chosen afresh. */
  handles = [[], [], []];
  /** @type {{ kind: string, pixel: number } | null} What a key has turned the focused handle into. */
  awaited = null;

  /** @param {Chart} chart */
  constructor(chart) {
    this.chart = chart;
  }

  /** data.knots holds, for each axis, its low end, its knots and its high end. */
  place() {
    const { knots, breaks, kinds } = this.chart.data;
    const keys = `The arrow keys move it, and Delete removes it.${kinds.map((kind) => ` ${kind[0].toUpperCase()} makes it a ${kind}, or a knot again.`).join("")}`;
    const free = [0, 1].map((axis) => {
      const edges = knots?.[axis] ?? [];
      const crowded = edges.length > 2 && this.chart.axis(axis)._length / (edges.length - 1) < CROWDED_PIXELS;
      return edges.slice(1, -1).map((at, index) => (
        { axis, at, room: [edges[index], edges[index + 2]], names: { axis, index }, label: `Knot ${index + 1}. ${keys}`, kind: "knot", crowded }
      ));
    });
    const ends = knots?.[0] ?? [], stops = [ends[0], ...breaks.map(({ at }) => at), ends[ends.length - 1]];
    const declared = breaks.map(({ at, kind }, index) => (
      { axis: 0, at, room: [stops[index], stops[index + 2]], names: { break: index }, label: `A ${kind}. ${keys}`, kind, crowded: false }
    ));
    [...free, declared].forEach((lines, group) => matchHandles(this.handles[group], /** @type {KnotLine[]} */ (lines), (line) => new Knot(this, line)));
    const { kind, pixel = NaN } = this.awaited ?? {};
    const changed = this.handles.flat().find((knot) => knot.root.dataset.kind === kind && Math.abs(knot.pixel - pixel) < 2);
    if (!changed) return;
    changed.root.focus();
    this.awaited = null;
  }
}

class Knot extends Handle {
  /**
   * @param {Knots} knots
   * @param {KnotLine} line
   */
  constructor(knots, line) {
    super(knots.chart, line, "Remove it");
    this.name = this.root.appendChild(element("span", { className: "lsviz-name", ariaHidden: "true" }));
    this.menu = this.root.appendChild(element("span", { className: "lsviz-kinds" }));
    this.root.addEventListener("keydown", ({ key, ctrlKey, metaKey }) => {
      const pressed = this.chart.data.kinds.find((kind) => kind[0] === key.toLowerCase());
      if (!pressed || ctrlKey || metaKey) return;
      knots.awaited = { kind: pressed === this.root.dataset.kind ? "knot" : pressed, pixel: this.pixel };
      this.send("kind", { kind: knots.awaited.kind });
    });
  }

  /** @param {KnotLine} line */
  update(line) {
    const kinds = this.chart.data.kinds.length ? ["knot", ...this.chart.data.kinds] : [];
    if (this.menu.textContent !== kinds.join("")) {
      const choose = (/** @type {string} */ kind) => kind !== this.root.dataset.kind && this.send("kind", { kind });
      this.menu.replaceChildren(...kinds.map((kind) => this.button("", kind, `Make it a ${kind}`, () => choose(kind))));
    }
    for (const choice of this.menu.children) choice.classList.toggle("lsviz-chosen", choice.textContent === line.kind);
    this.root.dataset.kind = this.name.textContent = line.kind;
    this.root.classList.toggle("lsviz-crowded", line.crowded);
    super.update(line);
  }
}
