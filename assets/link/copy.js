// The Copy link button.

/** @param {{ parentElement: HTMLElement }} component */
export default function ({ parentElement }) {
  const button = /** @type {HTMLButtonElement} */ (parentElement.querySelector("button"));
  button.onclick = async () => {
    button.textContent = (await copy(location.href)) ? "Link copied" : "Copy it from the address bar";
    setTimeout(() => (button.textContent = "Copy link"), 2500);
  };
}

/** @param {string} link */
async function copy(link) {
  try {
    await navigator.clipboard.writeText(link);
    return true;
  } catch {
    // A page served over plain HTTP has no navigator.clipboard.
    const field = Object.assign(document.createElement("textarea"), { value: link, style: "position: fixed; opacity: 0" });
    const focused = document.activeElement;
    document.body.append(field);
    field.select();
    const copied = document.execCommand("copy");
    field.remove();
    if (focused instanceof HTMLElement) focused.focus();
    return copied;
  }
}
