// Loads Plotly from the app's server, and adapts figures to the screen and to a saved picture.

import { element } from "./dom.js";
/** @import { Figure, Plotly } from "./types" */

/** @type {Promise<Plotly> | null} */
let loading = null;

/**
 * Streamlit may put a Plotly of its own on the window, so ours is taken as soon as it has run.
 * @param {string} url
 */
export function loadPlotly(url) {
  return (loading ??= new Promise((resolve, reject) => {
    const script = element("script", { src: url }), before = Reflect.get(window, "Plotly");
    const fail = () => {
      loading = null;
      script.remove();
      reject(new Error(`Could not load ${url}`));
    };
    script.onerror = fail;
    script.onload = () => (Reflect.get(window, "Plotly") === before ? fail() : resolve(Reflect.get(window, "Plotly")));
    document.head.append(script);
  }));
}

/**
 * Presentation mode enlarges every font that a figure names.
 * @param {Record<string, any>} part
 * @param {number} scale
 */
export function scaleFonts(part, scale) {
  for (const [name, value] of Object.entries(part)) {
    if (/font$/.test(name) && value?.size) value.size *= scale;
    else if (value && typeof value === "object") scaleFonts(value, scale);
  }
}

/**
 * What must be said under a figure, such as that its points are thinned, goes into the saved picture too.
 * @param {Figure} figure
 */
export function captioned({ data, layout }) {
  const words = layout.meta?.captions?.join(" ").replaceAll("<", "&lt;");
  if (!words) return { data, layout };
  const lines = words.match(new RegExp(`\\S.{0,${Math.floor(layout.width / 7)}}(?=\\s|$)`, "g"));
  const below = { xref: "paper", yref: "paper", x: 0, y: 0, yanchor: "top", yshift: -52, align: "left", showarrow: false };
  layout.annotations = [...(layout.annotations ?? []), { ...below, text: lines.join("<br>"), font: { size: 12 } }];
  layout.margin.b = 62 + 16 * lines.length;
  return { data, layout };
}

/**
 * A copy of a trace for Plotly to write in. It shares the arrays, which Plotly leaves alone.
 * @param {any} part
 * @returns {any}
 */
export function shallowCopy(part) {
  if (part?.constructor !== Object) return part;
  return Object.fromEntries(Object.entries(part).map(([name, value]) => [name, shallowCopy(value)]));
}
