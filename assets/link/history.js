// Streamlit adds to the browser's history at each change of the link. Here one action of the visitor, however many
// changes it makes, is one step Back. lsviz/ui/session/state.py restores the view of the address stepped to.
if (!window.lsvizHistory) {
  window.lsvizHistory = true;
  let acted = false;
  for (const type of ["pointerdown", "keydown", "drop", "change"]) {
    addEventListener(type, (event) => (acted ||= !event.repeat && !event.target.matches?.("[type=range]:active")), true);
  }

  history.pushState = (state, title, address) => {
    const next = new URL(address, location.href);
    const samePage = next.pathname === location.pathname;
    if (samePage && !next.search) return; // the link is emptied just before a change of page
    const isStep = !samePage || (acted && location.search !== "");
    acted = false;
    History.prototype[isStep ? "pushState" : "replaceState"].call(history, state, title, address);
  };

  addEventListener("popstate", () => (acted = false));
}
