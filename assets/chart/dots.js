// Paints the data's dots on a canvas under the plot. As SVG, a thousand dots take longer to redraw than all the rest.

import { element, setPixels } from "./dom.js";
/** @import { Chart } from "./chart.js" */
/** @import { Trace } from "./types" */

const MANY_DOTS = 200;

export class Dots {
  /** @param {Chart} chart */
  constructor(chart) {
    this.chart = chart;
    this.canvas = element("canvas", { className: "lsviz-dots" });
    chart.root.prepend(this.canvas);
  }

  /**
   * Leave Plotly each such trace's legend entry and a single dot. Over a map the dots must stay on top, in SVG.
   * @param {Trace[]} traces
   */
  claim(traces) {
    const quiet = (/** @type {Trace} */ trace) => trace.mode === "markers" && trace.hoverinfo === "skip" && trace.x.length > MANY_DOTS
      && typeof trace.marker.color === "string" && typeof trace.marker.size === "number";
    const flat = traces.every((trace) => trace.type === "scatter");
    for (const trace of traces) if (flat && quiet(trace)) trace.marker.maxdisplayed = 1;
  }

  paint() {
    const { _fullData: traces, _fullLayout: layout } = this.chart.plot;
    const claimed = traces.filter((trace) => trace.visible === true && trace.marker?.maxdisplayed === 1);
    const scale = claimed.length ? window.devicePixelRatio : 0;
    Object.assign(this.canvas, { width: layout.width * scale, height: layout.height * scale });
    setPixels(this.canvas, { width: layout.width, height: layout.height });
    const pen = scale && this.canvas.getContext("2d");
    if (!pen) return;
    pen.scale(scale, scale);
    for (const { x, y, marker, xaxis, yaxis } of claimed) {
      const [across, up] = [xaxis, yaxis].map((id) => layout[`${id[0]}axis${id.slice(1)}`]);
      pen.fillStyle = marker.color;
      for (let i = 0; i < x.length; i++) {
        const left = across.d2p(x[i]), top = up.d2p(y[i]);
        if (!(left >= 0 && left <= across._length && top >= 0 && top <= up._length)) continue;
        pen.beginPath();
        pen.arc(across._offset + left, up._offset + top, marker.size / 2, 0, 2 * Math.PI);
        pen.fill();
      }
    }
  }
}
