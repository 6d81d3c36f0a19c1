// A tree's cells and cuts, laid over a map or a diagram. What is pointed at on one chart lights up on all of them.

import { all, element, setPixels } from "./dom.js";
import { Handle, matchHandles } from "./drag.js";
/** @import { Chart } from "./chart.js" */
/** @import { Position, Region } from "./types" */

/** @type {Record<string, number | null>} The axis that each key cuts a cell along. The server picks for Enter. */
const CUTTING_KEYS = { Enter: null, " ": null, v: 0, h: 1 };

/**
 * Light these cells, which are numbered in a run.
 * @param {number[]} [cells] The first and the last.
 */
function light([first, last] = [0, -1]) {
  for (const region of all(".lsviz-region")) {
    const cell = Number(region.dataset.cell);
    region.classList.toggle("lsviz-lit", first <= cell && cell <= last);
  }
}

export class Cells {
  /** @type {HTMLDivElement[]} */
  regions = [];
  /** @type {Handle[]} */
  handles = [];

  /** @param {Chart} chart */
  constructor(chart) {
    this.chart = chart;
    this.layer = chart.root.appendChild(element("div"));
    chart.root.addEventListener("pointermove", (event) => chart.data.tree && light(this.cellsUnder(event)));
    chart.root.addEventListener("pointerleave", (event) => chart.data.tree && event.pointerType !== "touch" && light());
  }

  place() {
    const { regions = [], cuts = [], editable = false } = this.chart.data.tree ?? {};
    for (const gone of this.regions.splice(regions.length)) gone.remove();
    regions.forEach((region, index) => this.placeRegion((this.regions[index] ??= this.createRegion(index)), region, editable));
    const lines = cuts.map(({ node, label, ...line }) => ({
      ...line, names: { node }, label: `${label}. The arrow keys move it, and Delete joins its two sides.`,
    }));
    matchHandles(this.handles, lines, (line) => this.createHandle(line));
  }

  /** @param {number} index */
  createRegion(index) {
    const part = this.layer.appendChild(element("div", { className: "lsviz-region" }));
    const cells = () => this.chart.data.tree?.regions[index].cells;
    part.onfocus = () => light(cells());
    part.onblur = () => light();
    part.onkeydown = (event) => {
      const axis = CUTTING_KEYS[event.key.length > 1 ? event.key : event.key.toLowerCase()];
      if (axis === undefined || event.ctrlKey || event.metaKey) return;
      event.preventDefault();
      this.chart.send({ type: "cut", cell: cells()?.[0], axis });
    };
    return part;
  }

  /** @param {import("./drag.js").Line} line */
  createHandle(line) {
    const handle = new Handle(this.chart, line, "Join its two sides");
    handle.root.classList.add("lsviz-cut");
    handle.root.addEventListener("focus", () => light(this.chart.data.tree?.cuts[this.handles.indexOf(handle)].cells));
    handle.root.addEventListener("blur", () => light());
    return handle;
  }

  /**
   * @param {HTMLDivElement} part
   * @param {Region} region
   * @param {boolean} editable
   */
  placeRegion(part, { cells, box, label }, editable) {
    const [[left, right], [top, bottom]] = [0, 1].map((number) => this.pixels(number, box[number]));
    const [across, up] = [this.chart.axis(0), this.chart.axis(1)];
    setPixels(part, { left: across._offset + left, width: right - left, top: up._offset + top, height: bottom - top });
    part.dataset.cell = String(cells[0] === cells[1] ? cells[0] : NaN); // a fork of the diagram is only for pointing at
    part.hidden = left === right || top === bottom;
    if (!editable) return;
    const keys = box.length > 1 ? "Enter cuts it; V makes the cut vertical, and H horizontal." : "Enter cuts it.";
    Object.assign(part, { tabIndex: 0, role: "button", ariaLabel: `${label}. ${keys}` });
  }

  /**
   * The part of a stretch that is in view, from its first pixel to its last.
   * @param {number} number
   * @param {Position[]} [ends] The whole axis, if there are none.
   */
  pixels(number, ends) {
    const axis = this.chart.axis(number);
    return ends?.map((end) => Math.min(Math.max(axis.d2p(end), 0), axis._length)).sort((a, b) => a - b) ?? [0, axis._length];
  }

  /**
   * Those of the cut or the region under the pointer.
   * @param {PointerEvent} pointer
   */
  cellsUnder(pointer) {
    const { regions = [], cuts = [] } = this.chart.data.tree ?? {}, { target, clientX: x, clientY: y } = pointer;
    const cut = this.handles.findIndex(({ root }) => target instanceof Node && root.contains(target));
    const region = this.regions.findLastIndex((part) => {
      const { left, right, top, bottom } = part.getBoundingClientRect();
      return left <= x && x < right && top <= y && y < bottom;
    });
    return (cuts[cut] ?? regions[region])?.cells;
  }
}
