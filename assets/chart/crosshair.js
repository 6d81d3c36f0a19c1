// Marks laid over a panel, which snap to their coordinates' stops: a crosshair on a map or a slice, and the reference
// value on a curve's axis. Drag the grip or use the arrow keys on it. A crosshair also goes to a click.

import { element, setPixels } from "./dom.js";
/** @import { Chart } from "./chart.js" */
/** @import { Axis, Coordinate } from "./types" */

/** @type {Record<string, number[]>} */
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] };
const ANSWER_MS = 1500; // the longest to wait for the answer to one position before sending the next

export class Crosshairs {
  /** @type {Map<string, Mark>} */
  marks = new Map();

  /** @param {Chart} chart */
  constructor(chart) {
    this.chart = chart;
  }

  place() {
    const { crosshairs, readouts, reference } = this.chart.data, kept = new Map();
    const wanted = crosshairs.map((coordinates, panel) => ({ type: "hold", panel, coordinates, words: readouts[panel] }));
    if (reference) wanted.push({ type: "reference", panel: 0, coordinates: [reference], words: "" });
    for (const { type, panel, coordinates, words } of wanted) {
      const key = JSON.stringify([type, panel, coordinates.map(({ name }) => name)]);
      const mark = this.marks.get(key) ?? new Mark(this.chart, type, panel, coordinates);
      mark.update(coordinates, words);
      kept.set(key, mark);
    }
    for (const [key, mark] of this.marks) if (!kept.has(key)) mark.close();
    this.marks = kept;
  }

  /** @param {MouseEvent} pointer */
  clicked(pointer) {
    for (const mark of this.marks.values()) if (mark.type === "hold") mark.clicked(pointer);
  }
}

class Mark {
  /** @type {number[] | null} The position that is on its way to the server. */
  sent = null;
  timer = 0;
  words = "";

  /**
   * @param {Chart} chart
   * @param {string} type
   * @param {number} panel
   * @param {Coordinate[]} coordinates
   */
  constructor(chart, type, panel, coordinates) {
    this.chart = chart;
    this.type = type;
    this.panel = panel;
    this.coordinates = coordinates;
    this.at = coordinates.map(({ at }) => at);
    const onMap = coordinates.length === 2;
    const className = `lsviz-crosshair lsviz-${type}${onMap ? " lsviz-on-map" : ""}`;
    this.root = chart.root.appendChild(element("div", { className }));
    for (const way of onMap ? ["upright", "level"] : ["upright"]) this.root.append(element("div", { className: `lsviz-hair lsviz-${way}` }));
    this.readout = this.root.appendChild(element("div", { className: "lsviz-readout", ariaHidden: "true" }));
    const grip = (this.grip = this.root.appendChild(element("div", { className: "lsviz-grip", role: "slider", tabIndex: 0 })));
    grip.onpointerdown = (down) => {
      grip.setPointerCapture(down.pointerId);
      grip.onpointermove = (move) => this.slide(this.stopsUnder(move));
    };
    grip.onlostpointercapture = () => { grip.onpointermove = null; };
    grip.onkeydown = (event) => {
      const steps = ARROWS[event.key];
      if (!steps) return;
      event.preventDefault();
      this.slide(this.at.map((stop, number) => stop + (onMap ? steps[number] : steps[0] + steps[1])));
    };
  }

  /** @returns {Axis[]} */
  get axes() {
    return [this.chart.plot._fullLayout[`xaxis${this.panel ? this.panel + 1 : ""}`], this.chart.axis(1)];
  }

  /**
   * While a position is on its way to the server, the mark stays where the visitor has it.
   * @param {Coordinate[]} coordinates
   * @param {string} [words]
   */
  update(coordinates, words = "") {
    [this.coordinates, this.words] = [coordinates, words];
    const reported = coordinates.map(({ at }) => at);
    if (String(reported) === String(this.sent)) this.answered();
    if (!this.sent) this.at = reported;
    this.place();
  }

  place() {
    const [across, up] = this.axes, [first] = this.coordinates;
    const [left, top = up._length] = this.coordinates.map(({ stops }, number) => this.axes[number].d2p(stops[this.at[number]]));
    setPixels(this.root, { left: across._offset, top: up._offset, width: across._length, height: up._length, "--x": left, "--y": top });
    this.root.hidden = Math.min(left, top, across._length - left, up._length - top) < -1; // zoomed out of view
    const where = this.coordinates.map(({ labels }, number) => labels[this.at[number]]).join(" and ");
    const names = this.coordinates.map(({ name }) => name).join(" and "), isReference = this.type === "reference";
    this.readout.textContent = isReference ? `Reference: ${where}` : this.words;
    this.readout.classList.toggle("lsviz-waiting", !isReference && Boolean(this.sent));
    const beside = (/** @type {number} */ at, /** @type {number} */ size, /** @type {number} */ room) => Math.max(0, Math.min(at, room - size));
    const { offsetWidth: width, offsetHeight: height } = this.readout;
    setPixels(this.readout, {
      left: beside(left + 12 + width < across._length ? left + 12 : left - 12 - width, width, across._length),
      top: beside(top - 12 - height > 0 ? top - 12 - height : top + 12, height, up._length),
    });
    Object.assign(this.grip, {
      ariaLabel: first.label ?? (isReference ? `Reference value of ${names}` : `Hold ${names} at`),
      ariaValueMin: 0, ariaValueMax: first.stops.length - 1, ariaValueNow: this.at[0],
      ariaValueText: this.words && !this.sent ? `${where}: ${this.words}` : where,
    });
  }

  /** @param {MouseEvent} pointer */
  stopsUnder(pointer) {
    return this.coordinates.map(({ stops }, number) => {
      const axis = this.axes[number], pixel = this.chart.pixelAt(axis, pointer);
      const distances = stops.map((stop) => Math.abs(axis.d2p(stop) - pixel));
      return distances.indexOf(Math.min(...distances));
    });
  }

  /** @param {MouseEvent} pointer */
  clicked(pointer) {
    const [across] = this.axes, left = this.chart.pixelAt(across, pointer);
    if (left >= 0 && left <= across._length) this.slide(this.stopsUnder(pointer));
  }

  /**
   * Send the next position only once the last one is answered, so that a slow fit never falls behind.
   * @param {number[]} at
   */
  slide(at) {
    const allowed = at.map((stop, number) => Math.min(Math.max(stop, 0), this.coordinates[number].stops.length - 1));
    if (String(allowed) === String(this.at)) return;
    this.at = allowed;
    if (!this.sent) this.send();
    this.place();
  }

  send() {
    this.sent = this.at;
    this.chart.send({ type: this.type, panel: this.panel, at: this.type === "reference" ? this.at[0] : this.at });
    this.timer = setTimeout(() => this.answered(), ANSWER_MS);
  }

  answered() {
    clearTimeout(this.timer);
    if (String(this.at) === String(this.sent)) this.sent = null;
    else this.send();
  }

  close() {
    clearTimeout(this.timer);
    this.root.remove();
  }
}
