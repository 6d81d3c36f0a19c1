// What every page needs from the browser: a heading, the manual, presentation mode, a theme that lasts,
// and icons that aren't read aloud.

import { all, appUrl, around, element } from "./dom.js";
import { guardDownloads } from "./downloads.js";
import { markStretches } from "./stretches.js";

const PRESENTING = "lsviz-presenting";

// Large type, with the sidebar folded away. It lasts for the tab, and is no part of the view.
function presentButton() {
  const button = element("button", { className: "lsviz-present", title: "Large type for a projector" });
  const show = (/** @type {boolean} */ on) => {
    document.documentElement.classList.toggle(PRESENTING, on);
    button.textContent = on ? "Stop presenting" : "Present";
  };
  button.onclick = () => {
    const on = !document.documentElement.classList.contains(PRESENTING);
    const open = all("[data-testid=stSidebar]")[0]?.dataset.collapsed === "false";
    if (on === open) all(on ? "[data-testid=stSidebarCollapseButton] button" : "[data-testid=stExpandSidebarButton]")[0]?.click();
    show(on);
    sessionStorage.setItem(PRESENTING, String(on));
  };
  show(sessionStorage.getItem(PRESENTING) === "true");
  return button;
}

/**
 * Streamlit stores the theme under the path that the tab was opened at. Copy each change to every page's path.
 * @param {string[]} addresses
 */
function shareTheme(addresses) {
  const root = new URL(appUrl("")).pathname;
  const paths = [root, root.slice(0, -1), ...addresses.map((address) => root + address)].filter(Boolean);
  const setItem = Storage.prototype.setItem;
  Storage.prototype.setItem = function (key, value) {
    setItem.call(this, key, value);
    const version = /^stActiveTheme-.*(-v\d+)$/.exec(key)?.[1];
    if (version) for (const path of paths) setItem.call(this, `stActiveTheme-${path}${version}`, value);
  };
}

// An icon is a ligature of its name, which a screen reader would read as part of the button: "undo Undo".
function hideIconNames() {
  const hide = () => {
    for (const icon of document.querySelectorAll(':is([data-testid=stIconMaterial], span[role=img][aria-label$=" icon"]):not([aria-hidden])')) {
      icon.ariaHidden = "true";
    }
  };
  const inChart = (/** @type {MutationRecord} */ { target }) => target instanceof Element && target.closest(".lsviz-chart, .lsviz-sliders");
  new MutationObserver((changes) => changes.every(inChart) || hide()).observe(document.body, { childList: true, subtree: true });
  hide();
}

// In a text box, Ctrl+Z undoes typing. Streamlit would also press the button that has it as a shortcut.
function leaveUndoToTextBoxes() {
  addEventListener("keydown", (event) => {
    const undoes = (event.ctrlKey || event.metaKey) && event.key.toLowerCase() === "z";
    if (undoes && around(event, "textarea, input:is([type=text], [type=number], :not([type]))")) event.stopPropagation();
  }, true);
}

let started = false;

/** @param {import("./types").Component<{ heading: string, addresses: string[], manual: string }>} component */
export default function ({ data, parentElement }) {
  if (!started) {
    started = true;
    shareTheme(data.addresses);
    hideIconNames();
    leaveUndoToTextBoxes();
    guardDownloads();
    markStretches();
  }
  if (!parentElement.querySelector("h1")) {
    const corner = element("div", { className: "lsviz-corner" });
    corner.append(element("a", { href: appUrl(data.manual), target: "_blank", textContent: "Manual" }), presentButton());
    parentElement.append(element("h1", { className: "lsviz-unseen" }), corner);
  }
  all("h1", parentElement)[0].textContent = data.heading;
}
