// The one chart component. It redraws in place with Plotly.react, which st.plotly_chart can't: that remounts, loses
// the zoom, and reports no clicks on empty space.

import { Cells } from "./cells.js";
import { Crosshairs } from "./crosshair.js";
import { appUrl, element } from "./dom.js";
import { Dots } from "./dots.js";
import { expectRun } from "./downloads.js";
import { Knots } from "./knots.js";
import { captioned, loadPlotly, scaleFonts, shallowCopy } from "./plotly.js";
import { preview } from "./preview.js";
/** @import { Axis, ChartData, Component, Figure, Plot, Plotly, Send } from "./types" */

const DOUBLE_CLICK_MS = 280;
const TAP_PIXELS = 8; // a finger that moves further is scrolling

/** @type {WeakMap<HTMLElement, Chart>} */
const charts = new WeakMap();
/** @type {Promise<unknown>} One chart is drawn at a time, with a frame between, so that the first is seen at once. */
let queue = Promise.resolve();

const nextFrame = () => new Promise((done) => (document.hidden ? done(0) : requestAnimationFrame(() => setTimeout(done))));

export class Chart {
  /** @type {Record<string, unknown[]>} The visitor's range for each axis. */
  zoom = {};
  /** @type {Set<string>} The names of the traces switched off in the legend. */
  hidden = new Set();
  draws = 0;
  /** Whether the last touch scrolled the page. */
  scrolled = false;
  queued = false;
  /** @type {Plotly | undefined} */
  Plotly;
  /** @type {object | undefined} */
  config;
  /** @type {Figure | undefined} The figure that is wanted on screen. */
  shown;
  /** @type {Figure | undefined} The figure that is there. */
  drawn;
  /** @type {number[] | undefined} */
  size;
  pendingClick = 0;

  /**
   * @param {HTMLElement} parent
   * @param {ChartData} data
   * @param {Send} trigger
   */
  constructor(parent, data, trigger) {
    this.root = parent.appendChild(element("div", { className: "lsviz-chart", role: "figure" }));
    this.plot = /** @type {Plot} */ (this.root.appendChild(element("div", { className: "lsviz-plot" })));
    this.failure = element("p", { className: "lsviz-text lsviz-error", role: "alert" });
    this.data = data;
    this.trigger = trigger;
    /** @type {Figure} The server's figure. */
    this.own = JSON.parse(data.figure);
    this.dots = new Dots(this);
    this.crosshairs = new Crosshairs(this);
    this.overlays = [new Knots(this), new Cells(this), this.crosshairs];
  }

  /**
   * @param {ChartData} data
   * @param {Send} trigger
   */
  async update(data, trigger) {
    if (data.view !== this.data.view) [this.zoom, this.hidden] = [{}, new Set()];
    const drawn = (/** @type {ChartData} */ { figure, view, knots, breaks }) => figure + JSON.stringify([view, knots, breaks]);
    if (drawn(data) !== drawn(this.data)) this.own = JSON.parse(data.figure);
    [this.data, this.trigger] = [data, trigger];
    this.root.dataset.chart = data.name;
    this.root.style.setProperty("--height", `${data.height}px`);
    this.root.classList.toggle("lsviz-shrinks", data.shrink);
    this.root.classList.toggle("lsviz-clickable", data.clickable);
    this.root.ariaLabel = data.label;
    try {
      this.Plotly ??= await loadPlotly(appUrl(data.plotly));
    } catch {
      return this.explainFailure();
    }
    this.failure.remove();
    preview.watchers.add(this);
    this.follow();
    this.placeOverlays();
  }

  /** @param {object} event */
  send(event) {
    expectRun();
    this.trigger("event", event);
  }

  explainFailure() {
    this.failure.textContent = `The chart can't be drawn, because Plotly could not be loaded from ${appUrl(this.data.plotly)}. `
      + "Reload the page. If the app is behind a proxy, the proxy must pass that address on too.";
    this.root.prepend(this.failure);
  }

  /** Show the server's figure or, while the sliders are ahead of it, their frame. */
  follow() {
    const behind = preview.isAheadOf(this.data.commit);
    const wanted = behind ? preview.frame?.charts?.[this.data.name] : this.own;
    this.root.classList.toggle("lsviz-behind", behind);
    this.root.classList.toggle("lsviz-pending", !wanted);
    this.root.ariaBusy = String(!wanted);
    this.root.dataset.pending = preview.frame?.refusal ?? (preview.moving && !preview.expected ? "Let go to fit" : "Fitting…");
    if (this.shown && (!wanted || wanted === this.shown)) return;
    this.shown = wanted ?? this.own;
    if (this.queued) return;
    this.queued = true;
    this.root.classList.add("lsviz-drawing");
    queue = queue
      .then(() => {
        this.queued = false;
        return this.root.isConnected ? this.draw() : undefined;
      })
      .finally(() => this.root.classList.toggle("lsviz-drawing", this.queued))
      .then(nextFrame, (error) => reportError(error));
  }

  /** A copy of the figure for Plotly to write in, at the visitor's zoom. */
  figure() {
    const shown = this.shown ?? this.own;
    const data = shown.data.map(shallowCopy), layout = structuredClone(shown.layout);
    for (const trace of data) if (this.hidden.has(trace.name)) trace.visible = "legendonly";
    for (const [name, range] of Object.entries(this.zoom)) {
      if (layout[name]) Object.assign(layout[name], { range: [...range], autorange: false });
    }
    if (layout.scene) layout.scene.uirevision = this.data.view;
    else if (matchMedia("(pointer: coarse)").matches) layout.dragmode = false; // a finger scrolls the page
    const [width, height, scale] = (this.size ??= this.measure());
    scaleFonts(layout, scale);
    if (layout.margin?.t) layout.margin.t *= scale;
    Object.assign(layout, { width: width || 600, height: height || this.data.height, clickanywhere: this.data.clickable });
    return { data, layout };
  }

  measure() {
    const scale = Number(getComputedStyle(this.root).getPropertyValue("--lsviz-scale")) || 1;
    return [this.root.clientWidth, this.root.clientHeight, scale];
  }

  async draw() {
    if (!this.Plotly) return;
    const { data, layout } = this.figure(), shown = this.shown;
    this.dots.claim(data);
    await this.Plotly.react(this.plot, data, layout, (this.config ??= this.makeConfig(this.Plotly)));
    this.drawn = shown;
    if (!this.draws) this.listen();
    this.dots.paint();
    this.placeOverlays();
    this.root.dataset.draws = String(++this.draws);
  }

  /** The overlays belong to the server's figure, whose axes may not be those of the one still on screen. */
  placeOverlays() {
    if (this.drawn === this.own) for (const overlay of this.overlays) overlay.place();
  }

  /** @param {Plotly} Plotly */
  makeConfig({ Icons, downloadImage }) {
    const save = () => {
      const { width, height, scene } = this.plot.layout;
      downloadImage(scene ? this.plot : captioned(this.figure()), { format: "svg", width, height, filename: `lsviz-${this.data.name}` });
    };
    return {
      displaylogo: false, showSendToCloud: false, showTips: false, doubleClick: false,
      modeBarButtons: [[
        { name: "Reset the zoom", icon: Icons.home, click: () => this.resetZoom() },
        { name: "Download as SVG", icon: Icons.disk, click: save },
      ]],
    };
  }

  resetZoom() {
    clearTimeout(this.pendingClick);
    this.zoom = {};
    this.draw();
  }

  listen() {
    this.plot.on("plotly_relayout", (change) => {
      for (const name of Object.keys(this.plot.layout).filter((key) => /^[xy]axis\d*$/.test(key))) {
        if (`${name}.range[0]` in change || `${name}.range[1]` in change || `${name}.range` in change) {
          this.zoom[name] = [...this.plot.layout[name].range];
        }
      }
      this.dots.paint();
      this.placeOverlays();
    });
    this.plot.on("plotly_restyle", () => {
      this.hidden = new Set(this.plot.data.filter((trace) => trace.visible === "legendonly").map((trace) => trace.name));
      this.dots.paint();
    });
    this.plot.on("plotly_doubleclick", () => this.resetZoom());
    this.plot.on("plotly_click", ({ event }) => this.clicked(event));
    this.listenForTaps();
    new ResizeObserver(() => {
      const size = this.measure();
      if (!size[0] || String(size) === String(this.size)) return;
      this.size = size;
      this.draw();
    }).observe(this.root);
  }

  /** Plotly takes the end of any touch for a click, even of one that scrolled the page. */
  listenForTaps() {
    let start = { screenX: 0, screenY: 0 };
    const options = { capture: true, passive: true };
    this.root.addEventListener("pointerdown", (event) => { start = event; this.scrolled = false; }, options);
    this.root.addEventListener("pointercancel", () => { this.scrolled = true; }, options);
    this.root.addEventListener("touchmove", ({ touches }) => {
      this.scrolled ||= Math.hypot(touches[0].screenX - start.screenX, touches[0].screenY - start.screenY) > TAP_PIXELS;
    }, options);
  }

  /**
   * The main panel's axis across (0) or up (1).
   * @param {number} number
   */
  axis(number) {
    return number ? this.plot._fullLayout.yaxis : this.plot._fullLayout.xaxis;
  }

  /**
   * How far along an axis the pointer is.
   * @param {Axis} axis
   * @param {MouseEvent} pointer
   */
  pixelAt(axis, pointer) {
    const box = this.plot.getBoundingClientRect();
    return (axis._id[0] === "x" ? pointer.clientX - box.left : pointer.clientY - box.top) - axis._offset;
  }

  /** @param {MouseEvent} [event] */
  clicked(event) {
    if (!this.data.clickable || !event || this.scrolled) return;
    if (this.data.crosshairs.length || this.data.reference) return this.crosshairs.clicked(event);
    const [x, y] = [this.axis(0), this.axis(1)].map((axis) => axis.p2d(this.pixelAt(axis, event)));
    clearTimeout(this.pendingClick);
    if (event.detail > 1) return;
    // While zoomed, wait to see whether this is the start of the double click that zooms out.
    const wait = Object.keys(this.zoom).length ? DOUBLE_CLICK_MS : 0;
    this.pendingClick = setTimeout(() => this.send({ type: "click", x, y }), wait);
  }

  close() {
    preview.watchers.delete(this);
    this.Plotly?.purge(this.plot);
  }
}

/** @param {Component<ChartData>} component */
export default function ({ data, parentElement, setTriggerValue }) {
  const known = charts.get(parentElement);
  const chart = known?.root.isConnected ? known : new Chart(parentElement, data, setTriggerValue);
  charts.set(parentElement, chart);
  chart.update(data, setTriggerValue);
  return () => setTimeout(() => chart.root.isConnected || chart.close());
}
