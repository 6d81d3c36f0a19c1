// Handles for the knots, laid over the plot. Drag one, or focus it and use the arrow keys and Delete.

import { Handle, matchHandles } from "./drag.js";
/** @import { Chart } from "./chart.js" */

export class Knots {
  /** @type {Handle[][]} */
  handles = [[], []];

  /** @param {Chart} chart */
  constructor(chart) {
    this.chart = chart;
  }

  /** data.knots holds, for each axis, its low end, its knots and its high end. */
  place() {
    this.handles.forEach((handles, axis) => {
      const edges = this.chart.data.knots?.[axis] ?? [];
      const lines = edges.slice(1, -1).map((at, index) => ({
        axis, at, room: [edges[index], edges[index + 2]], names: { axis, index },
        label: `Knot ${index + 1}. The arrow keys move it, and Delete removes it.`,
      }));
      matchHandles(handles, lines, (line) => new Handle(this.chart, line, "Remove this knot"));
    });
  }
}
