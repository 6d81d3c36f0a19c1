// Streamlit adds to the browser's history at each change of the link. Here one action of the visitor, however many
// changes it makes, is one step Back. lsviz/ui/session/state.py restores the view of the address stepped to.
// It is put into the page whole, to be there before the first change, and may be put in again.
if (!Object.hasOwn(history, "pushState")) {
  let acted = false;
  for (const type of ["pointerdown", "keydown", "drop", "change"]) {
    addEventListener(type, (event) => {
      const sliding = event.target instanceof Element && event.target.matches("[type=range]:active");
      acted ||= !sliding && !(event instanceof KeyboardEvent && event.repeat);
    }, true);
  }

  history.pushState = (state, title, address) => {
    const next = new URL(address ?? "", location.href);
    const samePage = next.pathname === location.pathname;
    if (samePage && !next.search) return; // the link is emptied just before a change of page
    const isStep = !samePage || (acted && location.search !== "");
    acted = false;
    History.prototype[isStep ? "pushState" : "replaceState"].call(history, state, title, address);
  };

  addEventListener("popstate", () => (acted = false));
}
