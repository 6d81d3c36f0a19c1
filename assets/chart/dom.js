// Small helpers for the page.

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Partial<HTMLElementTagNameMap[Tag]>} [properties]
 * @returns {HTMLElementTagNameMap[Tag]}
 */
export const element = (tag, properties) => Object.assign(document.createElement(tag), properties);

/**
 * @param {string} selector
 * @param {ParentNode} [within]
 */
export const all = (selector, within = document) => /** @type {HTMLElement[]} */ ([...within.querySelectorAll(selector)]);

/**
 * The nearest element that matches, at or around an event's target.
 * @param {Event} event
 * @param {string} selector
 * @returns {HTMLElement | null}
 */
export const around = ({ target }, selector) => (target instanceof Element ? target.closest(selector) : null);

/**
 * @param {HTMLElement} part
 * @param {Record<string, number>} sides
 */
export function setPixels(part, sides) {
  for (const [side, pixels] of Object.entries(sides)) part.style.setProperty(side, `${pixels}px`);
}

/** @param {number} milliseconds */
export const pause = (milliseconds) => new Promise((done) => setTimeout(done, milliseconds));

/**
 * An address under the app's root, which is two folders above the scripts.
 * @param {string} path
 */
export const appUrl = (path) => new URL(`../../${path}`, import.meta.url).href;
