// What every page needs from the browser: a heading, the manual, presentation mode, a theme that lasts,
// and icons that aren't read aloud. shared.js is joined to this file.

const PRESENTING = "lsviz-presenting";

// Large type, with the sidebar folded away. It lasts for the tab, and is no part of the view.
function presentButton() {
  const button = element("button", { className: "lsviz-present", title: "Large type for a projector" });
  const show = (on) => {
    document.documentElement.classList.toggle(PRESENTING, on);
    button.textContent = on ? "Stop presenting" : "Present";
  };
  button.onclick = () => {
    const on = !document.documentElement.classList.contains(PRESENTING);
    const open = document.querySelector("[data-testid=stSidebar]")?.dataset.collapsed === "false";
    if (on === open) document.querySelector(on ? "[data-testid=stSidebarCollapseButton] button" : "[data-testid=stExpandSidebarButton]")?.click();
    show(on);
    sessionStorage.setItem(PRESENTING, on);
  };
  show(sessionStorage.getItem(PRESENTING) === "true");
  return button;
}

// Streamlit stores the theme under the path that the tab was opened at. Copy each change to every page's path.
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
      icon.ariaHidden = true;
    }
  };
  const inChart = ({ target }) => target.closest?.(".lsviz-chart, .lsviz-sliders");
  new MutationObserver((changes) => changes.every(inChart) || hide()).observe(document.body, { childList: true, subtree: true });
  hide();
}

export default function ({ data, parentElement }) {
  if (!window.lsvizPage) {
    window.lsvizPage = true;
    shareTheme(data.addresses);
    hideIconNames();
  }
  if (!parentElement.querySelector("h1")) {
    const corner = element("div", { className: "lsviz-corner" });
    corner.append(element("a", { href: appUrl(data.manual), target: "_blank", textContent: "Manual" }), presentButton());
    parentElement.append(element("h1", { className: "lsviz-unseen" }), corner);
  }
  parentElement.querySelector("h1").textContent = data.heading;
}
