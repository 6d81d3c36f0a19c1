// The frames of the sliders' stops, fetched in the background and kept for as long as a stop names them.

import { appUrl, pause } from "./dom.js";
/** @import { Frame } from "./types" */

const BATCH = 12; // the most frames to ask for at once

export class Frames {
  /** @type {Map<string, Frame>} */
  ready = new Map();
  /** @type {string[]} */
  wanted = [];
  urgent = "";

  /** @param {() => void} onArrival */
  constructor(onArrival) {
    this.onArrival = onArrival;
  }

  /**
   * @param {string} address
   * @param {string[]} ids Every stop's frame, the nearest to the thumbs first.
   * @param {number} ahead So many of them are fetched in the background.
   */
  want(address, ids, ahead) {
    this.address = appUrl(address);
    this.wanted = ids.slice(0, ahead);
    const kept = new Set(ids);
    for (const id of this.ready.keys()) if (!kept.has(id)) this.ready.delete(id);
  }

  missing() {
    return this.wanted.filter((id) => !this.ready.has(id));
  }

  async fill() {
    if (this.filling) return;
    this.filling = true;
    await firstPaint();
    while (this.missing().length) {
      const wanted = this.wanted;
      if (!(await this.fetch(this.missing().slice(0, BATCH))) && wanted === this.wanted) break;
    }
    this.filling = false;
  }

  /**
   * A thumb is on this frame, so it goes before all others. Only the latest such wish is kept.
   * @param {string} id
   */
  async hurry(id) {
    this.urgent = id;
    if (this.hurrying) return;
    this.hurrying = true;
    for (let asked; asked !== this.urgent && !this.ready.has(this.urgent); ) await this.fetch([(asked = this.urgent)], "&now");
    this.hurrying = false;
  }

  /**
   * Whether any arrived. If none did, the sliders still work: they fit when they are let go.
   * @param {string[]} ids
   */
  async fetch(ids, flags = "") {
    let reply;
    try {
      reply = await (await fetch(`${this.address}?ids=${ids}${flags}`, { priority: flags ? "high" : "low" })).json();
    } catch {
      return false;
    }
    for (const [id, frame] of Object.entries(reply.frames)) {
      for (const figure of Object.values(frame.charts ?? {})) figure.data = figure.data.map((/** @type {number} */ place) => reply.traces[place]);
      if (!this.ready.has(id)) this.ready.set(id, frame);
    }
    this.onArrival();
    return Object.keys(reply.frames).length > 0;
  }
}

/** Resolves once the page's charts are drawn, or plainly won't be. */
async function firstPaint() {
  const drawn = () => document.querySelector(".lsviz-chart[data-draws]") && !document.querySelector(".lsviz-chart:not([data-draws])");
  for (let waited = 0; waited < 200 && !drawn(); waited++) await pause(50);
}
