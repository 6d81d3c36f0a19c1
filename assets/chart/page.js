// What every page needs from the browser: a heading, the manual, presentation mode, a theme that lasts,
// and icons that aren't read aloud.

import { all, appUrl, around, element } from "./dom.js";
import { guardDownloads } from "./downloads.js";
import { markStretches } from "./stretches.js";

const PRESENTING = "lsviz-presenting";

let foldsSidebar = sessionStorage.getItem(PRESENTING) === "true";

// The lessons have no sidebar, so a presentation that starts on one folds it when it first appears.
function foldSidebar() {
  const [sidebar] = all("[data-testid=stSidebar]:has([data-testid=stSidebarUserContent] [data-testid=stElementContainer])");
  if (!foldsSidebar || !sidebar) return;
  foldsSidebar = false;
  if (sidebar.dataset.collapsed === "false") all("[data-testid=stSidebarCollapseButton] button")[0]?.click();
}

// Large type, with the sidebar folded away. It lasts for the tab, and is no part of the view.
function presentButton() {
  const button = element("button", { className: "lsviz-present", title: "Large type for a projector" });
  const show = (/** @type {boolean} */ on) => {
    document.documentElement.classList.toggle(PRESENTING, on);
    button.textContent = on ? "Stop presenting" : "Present";
  };
  button.onclick = () => {
    const on = !document.documentElement.classList.contains(PRESENTING);
    foldsSidebar = on;
    if (on) foldSidebar();
    else all("[data-testid=stExpandSidebarButton]")[0]?.click();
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
  for (const icon of all(':is([data-testid=stIconMaterial], span[role=img][aria-label$=" icon"]):not([aria-hidden])')) {
    icon.ariaHidden = "true";
  }
}

/**
 * Do something now, and whenever Streamlit redraws part of the page.
 * @param {() => void} act
 */
function withEachRedraw(act) {
  const inChart = (/** @type {MutationRecord} */ { target }) => target instanceof Element && target.closest(".lsviz-chart, .lsviz-sliders");
  new MutationObserver((changes) => changes.every(inChart) || act()).observe(document.body, { childList: true, subtree: true });
  act();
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
    Promise.allSettled([import("./chart.js"), import("./sliders.js")]); // they load while the server is still fitting
    shareTheme(data.addresses);
    withEachRedraw(hideIconNames);
    withEachRedraw(foldSidebar);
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
