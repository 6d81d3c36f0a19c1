// A line laid over a plot that the pointer and the arrow keys move along one axis: a knot, or a tree's cut.

import { element } from "./dom.js";
/** @import { Chart } from "./chart.js" */
/** @import { Position } from "./types" */

const LIVE_MS = 120; // between updates sent during a drag
const GAP = 3; // pixels kept from the ends of a handle's room

/**
 * @typedef {object} Line
 * @property {number} axis It moves across (0) or up (1).
 * @property {Position} at
 * @property {Position[]} room The positions that it stays between.
 * @property {Position[]} [reach] How far it runs along the other axis, if not all the way.
 * @property {string} label
 * @property {object} names What its events carry to say which line they are about.
 */

export class Handle {
  root = element("div", { className: "lsviz-knot", tabIndex: 0, role: "slider" });
  pixel = 0;
  held = false;
  /** @type {number[]} The positions that the arrow keys have moved it from, which a slow fit may still report. */
  passed = [];

  /**
   * @param {Chart} chart
   * @param {Line} line
   * @param {string} removal The tooltip of its cross.
   */
  constructor(chart, line, removal) {
    this.chart = chart;
    this.line = line;
    const { root } = this;
    chart.root.append(root);
    let focusedAt = 0; // a run of key presses is one step to undo
    root.append(this.button("lsviz-remove", "×", removal, () => this.send("remove")));
    root.ondblclick = () => this.send("remove");
    root.onfocus = () => { focusedAt = Date.now(); };
    root.onblur = () => { if (this.passed.splice(0).length) chart.placeOverlays(); };
    root.onpointerdown = (event) => this.drag(event);
    root.onkeydown = (event) => {
      const up = this.line.axis ? -1 : 1, step = { ArrowLeft: -1, ArrowRight: 1, ArrowUp: up, ArrowDown: -up }[event.key];
      if (event.ctrlKey || event.metaKey) return void (this.passed = []); // undo may return it to one of those
      if (step) {
        this.passed.push(this.pixel);
        this.slide(this.pixel + step * (event.shiftKey ? 20 : 4));
        this.sendMove(focusedAt);
      } else if (event.key === "Delete" || event.key === "Backspace") this.send("remove");
      else return;
      event.preventDefault();
    };
  }

  /**
   * A slider may hold no other control, so a button is for the pointer alone. The keyboard has a key for each.
   * @param {string} className
   * @param {string} textContent
   * @param {string} title
   * @param {() => void} onclick
   */
  button(className, textContent, title, onclick) {
    const button = element("span", { className, textContent, title, onclick, ariaHidden: "true" });
    button.onpointerdown = button.ondblclick = (event) => event.stopPropagation();
    return button;
  }

  /**
   * Follow the server, unless the visitor is ahead of it. To a screen reader, dates count as milliseconds and are text.
   * @param {Line} line
   */
  update(line) {
    this.line = line;
    const { at, room, label } = line, axis = this.chart.axis(line.axis), pixel = axis.d2p(at);
    this.root.dataset.axis = String(line.axis);
    Object.assign(this.root, {
      ariaLabel: label, ariaValueNow: axis.d2c(at), ariaValueMin: axis.d2c(room[0]), ariaValueMax: axis.d2c(room[1]),
      ariaValueText: typeof at === "number" ? Number(at.toPrecision(6)) : at.slice(0, 19),
    });
    if (!this.held && !this.passed.some((earlier) => Math.abs(earlier - pixel) < 1)) this.put(pixel);
  }

  /** @param {number} pixel */
  put(pixel) {
    const { axis, reach } = this.line, along = this.chart.axis(axis), other = this.chart.axis(1 - axis);
    const ends = reach?.map((end) => Math.min(Math.max(other.d2p(end), 0), other._length)) ?? [0, other._length];
    const from = other._offset + Math.min(...ends), length = `${Math.abs(ends[1] - ends[0])}px`;
    const [left, top] = axis ? [from, along._offset + pixel] : [along._offset + pixel, from];
    this.pixel = pixel;
    this.root.hidden = pixel < 0 || pixel > along._length || ends[0] === ends[1];
    Object.assign(this.root.style, { left: `${left}px`, top: `${top}px`, width: axis ? length : "", height: axis ? "" : length });
  }

  /**
   * Go to the nearest position that is in view and within its room.
   * @param {number} pixel
   */
  slide(pixel) {
    const axis = this.chart.axis(this.line.axis);
    const [low, high] = this.line.room.map((end) => axis.d2p(end)).sort((a, b) => a - b);
    const gap = Math.min(GAP, (high - low) / 3);
    this.put(Math.min(Math.max(pixel, low + gap, 0), high - gap, axis._length));
  }

  /**
   * @param {string} type
   * @param {object} [more]
   */
  send(type, more) {
    this.passed = [];
    this.chart.send({ type, ...this.line.names, ...more });
  }

  /** @param {number} gesture */
  sendMove(gesture) {
    this.chart.send({ type: "move", ...this.line.names, gesture, to: this.chart.axis(this.line.axis).p2d(this.pixel) });
  }

  /** @param {PointerEvent} down */
  drag(down) {
    const { root, chart, pixel: start } = this, gesture = Date.now(), coordinate = this.line.axis ? "clientY" : "clientX";
    const slop = down.pointerType === "touch" ? 8 : 2; // pixels that a pointer moves before it is dragging
    let sent = gesture, draws = -1, moved = false;
    root.setPointerCapture(down.pointerId);
    [this.passed, this.held] = [[], true];
    root.onpointermove = (move) => {
      moved ||= Math.abs(move[coordinate] - down[coordinate]) > slop;
      if (!moved) return;
      this.slide(start + move[coordinate] - down[coordinate]);
      // Send the next position only once the last one is drawn, so that a slow fit never falls behind.
      if (Date.now() - sent < LIVE_MS || draws === chart.draws) return;
      [sent, draws] = [Date.now(), chart.draws];
      this.sendMove(gesture);
    };
    root.onpointercancel = () => this.slide(start); // the browser took the gesture for a scroll
    root.onlostpointercapture = () => {
      [root.onpointermove, this.held] = [null, false];
      if (moved) this.sendMove(gesture);
    };
  }
}

/**
 * Keep a handle for each line. The focus passes on from one that goes.
 * @template {Handle} Kind
 * @template {Line} Own
 * @param {Kind[]} handles
 * @param {Own[]} lines
 * @param {(line: Own) => Kind} create
 */
export function matchHandles(handles, lines, create) {
  for (const gone of handles.splice(lines.length)) {
    if (gone.root === document.activeElement) handles.at(-1)?.root.focus();
    gone.root.remove();
  }
  lines.forEach((line, index) => (handles[index] ??= create(line)).update(line));
}
