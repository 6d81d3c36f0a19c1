// Handles for the knots, laid over the plot. Drag one, or focus it and use the arrow keys and Delete.

import { element } from "./dom.js";
import { Handle, matchHandles } from "./drag.js";
/** @import { Chart } from "./chart.js" */
/** @import { Line } from "./drag.js" */

const KINDS = ["knot", "kink", "jump"];
const CROWDED_PIXELS = 30; // knots that are closer than this on average shrink to the axis, and leave the chart clear

/** @typedef {Line & { kind?: string, crowded: boolean }} KnotLine A kind is given where it can be changed. */

export class Knots {
  /** @type {Knot[][]} */
  handles = [[], []];

  /** @param {Chart} chart */
  constructor(chart) {
    this.chart = chart;
  }

  /** data.knots holds, for each axis, its low end, its knots and its high end. */
  place() {
    const { knots, kinds } = this.chart.data;
    this.handles.forEach((handles, axis) => {
      const edges = knots?.[axis] ?? [];
      const crowded = edges.length > 2 && this.chart.axis(axis)._length / (edges.length - 1) < CROWDED_PIXELS;
      const lines = edges.slice(1, -1).map((at, index) => {
        const kind = kinds?.[index], name = kind ? kind[0].toUpperCase() + kind.slice(1) : "Knot";
        const label = `${name} ${index + 1}. The arrow keys move it, and Delete removes it.${kind ? " K makes it a kink or not, and J a jump." : ""}`;
        return { axis, at, room: [edges[index], edges[index + 2]], names: { axis, index }, label, kind, crowded };
      });
      matchHandles(handles, lines, (line) => new Knot(this.chart, line));
    });
  }
}

class Knot extends Handle {
  /**
   * @param {Chart} chart
   * @param {KnotLine} line
   */
  constructor(chart, line) {
    super(chart, line, "Remove it");
    this.name = this.root.appendChild(element("span", { className: "lsviz-name", ariaHidden: "true" }));
    this.menu = this.root.appendChild(element("span", { className: "lsviz-kinds" }));
    for (const kind of KINDS) {
      const choice = this.menu.appendChild(this.button("", kind, `Make it a ${kind}`, () => this.send("kind", { kind })));
      choice.dataset.kind = kind;
    }
    this.root.addEventListener("keydown", ({ key, ctrlKey, metaKey }) => {
      const kind = { k: "kink", j: "jump" }[key.toLowerCase()], now = this.root.dataset.kind;
      if (kind && !this.menu.hidden && !ctrlKey && !metaKey) this.send("kind", { kind: kind === now ? "knot" : kind });
    });
  }

  /** @param {KnotLine} line */
  update(line) {
    const { kind = "knot", crowded } = line;
    this.root.dataset.kind = this.name.textContent = kind;
    this.root.classList.toggle("lsviz-crowded", crowded && kind === "knot");
    this.menu.hidden = !line.kind;
    super.update(line);
  }
}
