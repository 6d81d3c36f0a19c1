// A download is of what the controls show. The click that leaves a text box reaches the download button before the server
// has heard of the text, so a click is held while a change is unanswered, and then made again.

import { all, around, pause } from "./dom.js";

const PATIENCE_MS = 4000; // for a run to start: a click on a control may change nothing
const QUIET_MS = 200; // without a run, which shows that no further change was waiting
const BUTTON = "[data-testid=stDownloadButton] button";
const CONTROL = "[role=radio], [role=option], [role=checkbox], [aria-pressed], [data-testid^=stNumberInputStep]";

let askedAt = -Infinity, answeredAt = -Infinity, holding = false;

/** Say that a change has been sent. */
export function expectRun() {
  askedAt = performance.now();
}

export function guardDownloads() {
  const [app] = all("[data-testid=stApp]");
  const isSettled = () => app.dataset.testScriptState === "notRunning"
    && performance.now() > Math.max(askedAt + PATIENCE_MS, answeredAt + QUIET_MS);
  new MutationObserver(() => { [askedAt, answeredAt] = [-Infinity, performance.now()]; })
    .observe(app, { attributeFilter: ["data-test-script-state"] });
  addEventListener("change", expectRun, true);
  addEventListener("click", async (event) => {
    if (around(event, CONTROL)) expectRun();
    const button = around(event, BUTTON);
    if (!button || isSettled()) return;
    event.stopPropagation();
    if (holding) return;
    const again = finder(button);
    holding = document.body.classList.toggle("lsviz-holding", true);
    while (!isSettled()) await pause(20);
    holding = document.body.classList.toggle("lsviz-holding", false);
    again()?.click();
  }, true);
}

/**
 * Finds a button after the page has been redrawn: by its key, or else by its label.
 * @param {HTMLElement} button
 */
function finder(button) {
  const name = (/** @type {HTMLElement} */ each) =>
    /st-key-\S+/.exec(each.closest("[data-testid=stElementContainer]")?.className ?? "")?.[0] ?? each.textContent;
  const wanted = name(button);
  return () => (button.isConnected ? button : all(BUTTON).find((each) => name(each) === wanted && each.checkVisibility()));
}
