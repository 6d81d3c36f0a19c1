// What the charts and the sliders have in common. Each component gets its own copy of this file.

const element = (tag, properties) => Object.assign(document.createElement(tag), properties);

// An address under the app's root, wherever a proxy or --server.baseUrlPath has put it. The page's own address
// changes as the visitor moves about, but Streamlit's style sheet stays where it was loaded from.
function appUrl(path) {
  const sheet = [...document.styleSheets].find(({ href }) => href?.includes("/static/css/"));
  return new URL(path, sheet ? new URL("../../", sheet.href) : document.baseURI).href;
}

// Where the sliders are, while the server hasn't caught up with them. Each release is a numbered commit, and every
// chart and live sentence carries the number of the last one that it reflects.
const preview = (window.lsvizPreview ??= {
  moving: false, // a slider is held, or playing
  commit: 0, // the last one sent
  frame: null, // what to show there, if it has arrived
  expected: false, // whether it has one at all
  watchers: new Set(),
  isAheadOf(commit) { return this.moving || commit < this.commit; },
  set(changes) {
    Object.assign(this, changes);
    for (const watcher of this.watchers) watcher.follow();
  },
});
