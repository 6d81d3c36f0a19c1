// Sliders that the charts follow. While one is held, the page shows that stop's frame; letting go commits the move.

import { all, element } from "./dom.js";
import { expectRun } from "./downloads.js";
import { Frames } from "./frames.js";
import { preview } from "./preview.js";
/** @import { BarData, Component, Send, SliderData } from "./types" */

const STEP_MS = 320; // between the stops of a sweep
const SWEEP_MS = 9000; // the longest that a sweep takes, when its frames are ready
const PLAY = "M4 2.5v11l9.5-5.5z", PAUSE = "M3.5 2.5h3.2v11H3.5zm5.8 0h3.2v11H9.3z";

/** @type {WeakMap<HTMLElement, Bar>} */
const bars = new WeakMap();
/** @type {WeakMap<HTMLElement, string>} The words that the server gave each live sentence. */
const ownWords = new WeakMap();

class Slider {
  held = false;

  /**
   * @param {Bar} bar
   * @param {SliderData} data
   */
  constructor(bar, data) {
    const { key } = data;
    this.data = data;
    this.root = element("div", { className: "lsviz-slider" });
    this.root.dataset.slider = key;
    this.label = element("label", { htmlFor: `lsviz-slider-${key}` });
    this.words = element("span", { className: "lsviz-slider-value", ariaHidden: "true" });
    this.status = element("span", { className: "lsviz-slider-status", ariaHidden: "true" });
    this.reset = element("button", { className: "lsviz-slider-reset" });
    this.play = element("button", { className: "lsviz-slider-play" });
    this.play.innerHTML = '<svg viewBox="0 0 16 16" aria-hidden="true"><path/></svg>';
    this.input = element("input", { type: "range", id: this.label.htmlFor });
    const [top, bottom] = [element("div"), element("div")];
    top.append(this.label, this.words, this.status, this.reset);
    bottom.append(this.input, this.play);
    this.root.append(top, bottom);

    this.reset.onclick = () => { bar.commit(this, null); this.input.focus(); };
    this.play.onclick = () => bar.togglePlay(this);
    const hold = () => { this.held = true; };
    const release = () => {
      this.held = false;
      if (bar.moving === this && !bar.playing) bar.commit(this, this.value);
    };
    Object.assign(this.input, { onpointerdown: hold, onkeydown: hold, onpointerup: release, onkeyup: release, onblur: release });
    this.input.addEventListener("touchend", release);
    this.input.addEventListener("touchcancel", release);
    this.input.oninput = () => { bar.stopPlaying(); bar.move(this, this.value); };
    this.input.onchange = () => this.held || release(); // a screen reader sets the value with no key and no pointer
  }

  get value() {
    return this.input.valueAsNumber;
  }

  /** @param {number} value */
  frameAt(value) {
    return this.data.frames[value - this.data.low];
  }

  /**
   * @param {number} value
   * @param {boolean} moved The value is the visitor's own, and no longer the one that the server described.
   */
  show(value, moved) {
    const { label, tip, low, words, status, reset, shows_value: known, plays, frames } = this.data;
    const high = Math.max(low + words.length - 1, value);
    const shown = moved || known ? words[value - low] ?? String(value) : "", note = moved ? "" : status;
    if (!this.held) Object.assign(this.input, { min: low, max: high });
    Object.assign(this.input, { value, ariaValueText: [shown, note].filter(Boolean).join(", "), title: tip });
    this.input.style.setProperty("--share", String((value - low) / (Number(this.input.max) - low)));
    const texts = [label, shown, note, reset ?? ""];
    [this.label, this.words, this.status, this.reset].forEach((part, index) => {
      if (part.textContent !== texts[index]) part.textContent = texts[index];
    });
    this.label.title = tip;
    this.reset.hidden = !reset;
    this.play.hidden = !plays || frames.filter(Boolean).length < 2;
  }

  /** @param {boolean} playing */
  showPlaying(playing) {
    this.play.ariaLabel = this.play.title = playing ? "Pause" : `Play: sweep the ${this.data.label.toLowerCase()}`;
    this.play.querySelector("path")?.setAttribute("d", playing ? PAUSE : PLAY);
  }
}

class Bar {
  /** @type {Map<string, Slider>} */
  sliders = new Map();
  /** @type {Map<string, number | null>} By slider, the commits that the server hasn't yet confirmed. */
  moves = new Map();
  /** @type {Slider | null} */
  moving = null;
  position = 0;
  /** The timer of a sweep, or 0. */
  playing = 0;

  /**
   * @param {HTMLElement} parent
   * @param {BarData} data
   * @param {Send} send
   */
  constructor(parent, data, send) {
    this.data = data;
    this.send = send;
    this.root = parent.appendChild(element("div", { className: "lsviz-sliders" }));
    this.frames = new Frames(() => this.refresh());
    for (const reach of ["pointerenter", "focusin"]) this.root.addEventListener(reach, () => this.frames.fill());
    this.observer = new MutationObserver(() => this.showTexts()); // a late run may put back an old sentence
  }

  /**
   * @param {BarData} data
   * @param {Send} send
   */
  update(data, send) {
    this.send = send;
    const restarted = data.commit < this.data.commit;
    if (restarted) preview.commit = 0;
    if (data.commit >= preview.commit) this.moves.clear();
    this.data = data;
    if (String(data.sliders.map(({ key }) => key)) !== String([...this.sliders.keys()])) {
      this.stopPlaying();
      this.moving = null;
      this.sliders = new Map(data.sliders.map((own) => [own.key, new Slider(this, own)]));
      this.root.replaceChildren(...[...this.sliders.values()].map(({ root }) => root));
    }
    [...this.sliders.values()].forEach((slider, index) => { slider.data = data.sliders[index]; });
    const stops = data.sliders.flatMap(({ frames, low, value }) => frames.map((id, stop) => ({ id, away: Math.abs(low + stop - value) })));
    this.frames.want(data.frames, stops.sort((a, b) => a.away - b.away).flatMap(({ id }) => id ?? []), data.ahead);
    if (data.eager || this.root.matches(":hover, :focus-within")) this.frames.fill();
    this.refresh();
  }

  /**
   * @param {Slider | null} slider
   * @param {number} value
   */
  move(slider, value) {
    [this.moving, this.position] = [slider, value];
    this.refresh();
  }

  /**
   * @param {Slider} slider
   * @param {number | null} value
   */
  commit(slider, value) {
    this.stopPlaying();
    this.moving = null;
    this.moves.set(slider.data.key, value);
    preview.commit = Math.max(Date.now(), preview.commit + 1);
    expectRun();
    this.send("event", { commit: preview.commit, moves: [...this.moves] });
    this.refresh();
  }

  refresh() {
    if (!this.root.isConnected) return;
    const ahead = new Map(this.moves);
    if (this.moving) ahead.set(this.moving.data.key, this.position);
    // A slider's frames hold the others where the server has them, so they are of no use once two have moved.
    const [[key, value] = ["", null]] = ahead;
    const id = ahead.size === 1 && value !== null ? this.sliders.get(key)?.frameAt(value) : null;
    const frame = (id && this.frames.ready.get(id)) || null;
    if (id && !frame && this.moving) this.frames.hurry(id);
    for (const [own, slider] of this.sliders) {
      slider.show(ahead.get(own) ?? frame?.sliders?.[own] ?? slider.data.value, ahead.get(own) != null);
      slider.showPlaying(this.playing > 0 && this.moving === slider);
    }
    this.root.dataset.missing = String(this.frames.missing().length);
    document.body.classList.toggle("lsviz-moving", ahead.size > 0);
    // Once the server has confirmed a commit, its charts are still on their way: they keep the frame until then.
    preview.set({ moving: Boolean(this.moving), ...(ahead.size ? { frame, expected: Boolean(id) } : {}) });
    this.showTexts();
  }

  showTexts() {
    let anyBehind = false;
    for (const sentence of all("[data-live]")) {
      const behind = preview.isAheadOf(Number(sentence.dataset.commit));
      if (!ownWords.has(sentence)) ownWords.set(sentence, sentence.textContent);
      const words = behind ? preview.frame?.texts?.[sentence.dataset.live ?? ""] : ownWords.get(sentence);
      // A sentence that gets shorter keeps its lines, so that the sliders stay under the hand.
      sentence.style.minHeight = behind ? sentence.style.minHeight || `${sentence.offsetHeight}px` : "";
      if (words !== undefined && words !== sentence.textContent) sentence.textContent = words;
      sentence.classList.toggle("lsviz-outdated", words === undefined);
      anyBehind ||= behind;
    }
    if (anyBehind) this.observer.observe(all("[data-testid=stMain]")[0], { childList: true, subtree: true });
    else this.observer.disconnect();
  }

  /**
   * Pausing keeps the stop that was reached. A sweep that runs to its end goes back to where it began.
   * @param {Slider} slider
   */
  togglePlay(slider) {
    if (this.playing) return this.commit(slider, this.position);
    const { low, frames } = slider.data;
    const stops = frames.flatMap((id, stop) => (id ? [low + stop] : []));
    const next = () => this.move(slider, stops.shift() ?? low);
    next();
    this.playing = setInterval(() => {
      if (!preview.frame) return;
      if (stops.length && slider.frameAt(stops[0])) return next();
      this.stopPlaying();
      this.move(null, 0);
    }, Math.min(STEP_MS, SWEEP_MS / stops.length));
    this.refresh();
  }

  stopPlaying() {
    clearInterval(this.playing);
    this.playing = 0;
  }

  close() {
    this.stopPlaying();
    this.frames.wanted = [];
    this.observer.disconnect();
    document.body.classList.remove("lsviz-moving");
    preview.set({ moving: false, commit: 0, frame: null });
  }
}

/** @param {Component<BarData>} component */
export default function ({ data, parentElement, setTriggerValue }) {
  const known = bars.get(parentElement);
  const bar = known?.root.isConnected ? known : new Bar(parentElement, data, setTriggerValue);
  bars.set(parentElement, bar);
  bar.update(data, setTriggerValue);
  return () => setTimeout(() => bar.root.isConnected || bar.close());
}
