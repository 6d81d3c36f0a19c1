// A file's raw rows, each a button. The server says what each row is read as, and what a click sets.

/** @typedef {{ number: number, text: string, role: string, tag: string }} Row */

/**
 * @param {{
 *   data: { rows: Row[], action: string },
 *   parentElement: HTMLElement,
 *   setTriggerValue: (name: string, value: number) => void,
 * }} component
 */
export default function ({ data, parentElement, setTriggerValue }) {
  const list = /** @type {HTMLElement} */ (parentElement.querySelector(".rows"));
  const isNew = !list.childElementCount;
  const focused = /** @type {HTMLElement | null} */ (list.querySelector(":focus"))?.dataset.row;
  const buttons = data.rows.map((row, index) => {
    const button = document.createElement("button");
    button.className = row.role;
    button.classList.toggle("after-gap", index > 0 && data.rows[index - 1].number < row.number - 1);
    button.dataset.row = String(row.number);
    button.title = `Make row ${row.number} ${data.action}`;
    button.tabIndex = -1;
    button.append(part("number", String(row.number)), part("tag", row.tag), part("text", row.text));
    button.onclick = () => setTriggerValue("row", row.number);
    return button;
  });
  list.replaceChildren(...buttons);
  const current = buttons.find((button) => (focused ? button.dataset.row === focused : button.matches(".refused")));
  (current ?? buttons[0]).tabIndex = 0;
  if (focused) current?.focus({ preventScroll: true });
  else if (isNew && current) list.scrollTop = current.offsetTop - list.clientHeight / 2;
  list.onkeydown = (event) => {
    const next = buttons[buttons.findIndex((button) => button === event.target) + (STEPS[event.key] ?? NaN)];
    if (!next) return;
    event.preventDefault();
    next.focus();
  };
}

/** @type {Record<string, number>} */
const STEPS = { ArrowUp: -1, ArrowDown: 1 };

/**
 * @param {string} className
 * @param {string} textContent
 */
function part(className, textContent) {
  return Object.assign(document.createElement("span"), { className, textContent });
}
