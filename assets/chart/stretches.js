// Pointing at a finding, or tabbing to it, marks its stretches on the charts that it names.

import { all, around, element, setPixels } from "./dom.js";
/** @import { Plot, Position } from "./types" */

export function markStretches() {
  for (const type of ["mouseover", "focusin"]) document.addEventListener(type, (event) => point(around(event, ".lsviz-finding[data-spans]")));
  document.addEventListener("focusout", () => point(null));
}

/** @param {HTMLElement | null} finding */
function point(finding) {
  for (const mark of all(".lsviz-stretch")) mark.remove();
  const { charts = "", spans = "[]", panel } = finding?.dataset ?? {};
  for (const root of charts ? charts.split(" ").flatMap((name) => all(`[data-chart="${name}"]`)) : []) {
    for (const span of JSON.parse(spans)) stripe(root, Number(panel), span);
  }
}

/**
 * @param {HTMLElement} root
 * @param {number} panel
 * @param {Position[]} span
 */
function stripe(root, panel, span) {
  const layout = /** @type {Plot | null} */ (root.querySelector(".js-plotly-plot"))?._fullLayout;
  const across = layout?.[panel > 1 ? `xaxis${panel}` : "xaxis"];
  if (!layout || !across) return;
  const [left, right] = span.map((end) => across.d2p(end));
  if (right < 0 || left > across._length) return; // zoomed out of view
  const [from, to] = [Math.max(left, 0), Math.min(right, across._length)];
  const mark = root.appendChild(element("div", { className: "lsviz-stretch" }));
  setPixels(mark, { left: across._offset + from, width: to - from, top: layout.yaxis._offset, height: layout.yaxis._length });
}
