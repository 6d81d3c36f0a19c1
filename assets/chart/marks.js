// A lesson's samples as a row of radio buttons, so that the mouse, the arrow keys and a screen reader all reach them.

import { element } from "./dom.js";

/** @typedef {{ label: string, names: string[], kept: boolean[], chosen: number }} MarksData */

/** @param {import("./types").Component<MarksData>} component */
export default function ({ data, parentElement, setTriggerValue }) {
  const row = parentElement.querySelector("fieldset") ?? parentElement.appendChild(element("fieldset", { className: "lsviz-marks" }));
  row.ariaLabel = data.label;
  while (row.children.length < data.names.length) row.append(element("input", { type: "radio", name: "lsviz-sample" }));
  // While the arrow keys run ahead of the server, its answers to the earlier ones must not pull the choice back.
  const ahead = row.contains(document.activeElement) && row.dataset.asked !== undefined && Number(row.dataset.asked) !== data.chosen;
  if (!ahead) delete row.dataset.asked;
  row.querySelectorAll("input").forEach((mark, number) => {
    mark.title = mark.ariaLabel = data.names[number];
    mark.dataset.kept = String(data.kept[number]);
    if (!ahead) mark.checked = number === data.chosen;
    mark.onchange = () => {
      row.dataset.asked = String(number);
      setTriggerValue("event", { sample: number });
    };
  });
}
