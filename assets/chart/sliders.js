// Sliders that the charts follow. While one is held, the page shows that stop's frame; letting go commits the move.
// shared.js and frames.js are joined to this file.

const STEP_MS = 320; // between the stops of a sweep
const SWEEP_MS = 9000; // the longest that a sweep takes, when its frames are ready
const PLAY = "M4 2.5v11l9.5-5.5z", PAUSE = "M3.5 2.5h3.2v11H3.5zm5.8 0h3.2v11H9.3z";

class Slider {
  constructor(bar, key) {
    this.root = element("div", { className: "lsviz-slider" });
    this.root.dataset.slider = key;
    this.label = element("label", { htmlFor: `lsviz-slider-${key}` });
    this.words = element("span", { className: "lsviz-slider-value", ariaHidden: true });
    this.status = element("span", { className: "lsviz-slider-status", ariaHidden: true });
    this.reset = element("button", { className: "lsviz-slider-reset", onclick: () => { bar.commit(this, null); this.input.focus(); } });
    this.play = element("button", { className: "lsviz-slider-play", onclick: () => bar.togglePlay(this) });
    this.play.innerHTML = '<svg viewBox="0 0 16 16" aria-hidden="true"><path/></svg>';
    this.input = element("input", { type: "range", id: this.label.htmlFor });
    const [top, bottom] = [element("div"), element("div")];
    top.append(this.label, this.words, this.status, this.reset);
    bottom.append(this.input, this.play);
    this.root.append(top, bottom);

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

  frameAt(value) {
    return this.data.frames[value - this.data.low];
  }

  // moved says that the value is the visitor's own, and no longer the one that the server described.
  show(value, moved) {
    const { label, tip, low, words, status, reset, shows_value: known, plays, frames } = this.data;
    const high = Math.max(low + words.length - 1, value);
    const shown = moved || known ? words[value - low] ?? String(value) : "", note = moved ? "" : status;
    if (!this.held) Object.assign(this.input, { min: low, max: high });
    Object.assign(this.input, { value, ariaValueText: [shown, note].filter(Boolean).join(", "), title: tip });
    this.input.style.setProperty("--share", (value - low) / (this.input.max - low));
    for (const [part, text] of [[this.label, label], [this.words, shown], [this.status, note], [this.reset, reset ?? ""]]) {
      if (part.textContent !== text) part.textContent = text;
    }
    this.label.title = tip;
    this.reset.hidden = !reset;
    this.play.hidden = !plays || frames.filter(Boolean).length < 2;
  }

  showPlaying(playing) {
    this.play.ariaLabel = this.play.title = playing ? "Pause" : `Play: sweep the ${this.data.label.toLowerCase()}`;
    this.play.querySelector("path").setAttribute("d", playing ? PAUSE : PLAY);
  }
}

class Bar {
  constructor(parent) {
    this.root = parent.appendChild(element("div", { className: "lsviz-sliders" }));
    this.sliders = new Map();
    this.moves = new Map(); // by slider, the commits that the server hasn't yet confirmed
    this.frames = new Frames(() => this.refresh());
    for (const reach of ["pointerenter", "focusin"]) this.root.addEventListener(reach, () => this.frames.fill());
    this.observer = new MutationObserver(() => this.showTexts()); // a late run may put back an old sentence
  }

  update(data, send) {
    this.send = send;
    const restarted = data.commit < this.data?.commit;
    if (restarted) preview.commit = 0;
    if (data.commit >= preview.commit) this.moves.clear();
    this.data = data;
    if (String(data.sliders.map(({ key }) => key)) !== String([...this.sliders.keys()])) {
      this.stopPlaying();
      this.moving = null;
      this.sliders = new Map(data.sliders.map(({ key }) => [key, new Slider(this, key)]));
      this.root.replaceChildren(...[...this.sliders.values()].map(({ root }) => root));
    }
    for (const own of data.sliders) this.sliders.get(own.key).data = own;
    const stops = data.sliders.flatMap(({ frames, low, value }) => frames.map((id, stop) => [id, Math.abs(low + stop - value)]));
    this.frames.want(data.frames, stops.filter(([id]) => id).sort((a, b) => a[1] - b[1]).map(([id]) => id), data.ahead);
    if (data.eager || this.root.matches(":hover, :focus-within")) this.frames.fill();
    this.refresh();
  }

  move(slider, value) {
    [this.moving, this.position] = [slider, value];
    this.refresh();
  }

  commit(slider, value) {
    this.stopPlaying();
    this.moving = null;
    this.moves.set(slider.data.key, value);
    preview.commit = Math.max(Date.now(), preview.commit + 1);
    this.send("event", { commit: preview.commit, moves: [...this.moves] });
    this.refresh();
  }

  refresh() {
    if (!this.root.isConnected) return;
    const ahead = new Map(this.moves);
    if (this.moving) ahead.set(this.moving.data.key, this.position);
    // A slider's frames hold the others where the server has them, so they are of no use once two have moved.
    const [[key, value] = []] = ahead;
    const id = ahead.size === 1 && value !== null ? this.sliders.get(key)?.frameAt(value) : null;
    const frame = this.frames.ready.get(id) ?? null;
    if (id && !frame && this.moving) this.frames.hurry(id);
    for (const [own, slider] of this.sliders) {
      slider.show(ahead.get(own) ?? frame?.sliders?.[own] ?? slider.data.value, ahead.get(own) != null);
      slider.showPlaying(this.playing && this.moving === slider);
    }
    this.root.dataset.missing = this.frames.missing().length;
    document.body.classList.toggle("lsviz-moving", ahead.size > 0);
    // Once the server has confirmed a commit, its charts are still on their way: they keep the frame until then.
    preview.set({ moving: Boolean(this.moving), ...(ahead.size ? { frame, expected: Boolean(id) } : {}) });
    this.showTexts();
  }

  showTexts() {
    let anyBehind = false;
    for (const sentence of document.querySelectorAll("[data-live]")) {
      const behind = preview.isAheadOf(Number(sentence.dataset.commit));
      sentence.own ??= sentence.textContent;
      const words = behind ? preview.frame?.texts?.[sentence.dataset.live] : sentence.own;
      // A sentence that gets shorter keeps its lines, so that the sliders stay under the hand.
      sentence.style.minHeight = behind ? sentence.style.minHeight || `${sentence.offsetHeight}px` : "";
      if (words !== undefined && words !== sentence.textContent) sentence.textContent = words;
      sentence.classList.toggle("lsviz-outdated", words === undefined);
      anyBehind ||= behind;
    }
    if (anyBehind) this.observer.observe(document.querySelector("[data-testid=stMain]"), { childList: true, subtree: true });
    else this.observer.disconnect();
  }

  // Pausing keeps the stop that was reached. A sweep that runs to its end goes back to where it began.
  togglePlay(slider) {
    if (this.playing) return this.commit(slider, this.position);
    const { low, frames } = slider.data;
    const stops = frames.flatMap((id, stop) => (id ? [low + stop] : []));
    this.move(slider, stops.shift());
    this.playing = setInterval(() => {
      if (!preview.frame) return;
      if (stops.length && slider.frameAt(stops[0])) return this.move(slider, stops.shift());
      this.stopPlaying();
      this.move(null);
    }, Math.min(STEP_MS, SWEEP_MS / stops.length));
    this.refresh();
  }

  stopPlaying() {
    clearInterval(this.playing);
    this.playing = null;
  }

  close() {
    this.stopPlaying();
    this.frames.wanted = [];
    this.observer.disconnect();
    document.body.classList.remove("lsviz-moving");
    preview.set({ moving: false, commit: 0, frame: null });
  }
}

export default function ({ data, parentElement, setTriggerValue }) {
  if (!parentElement.lsvizBar?.root.isConnected) parentElement.lsvizBar = new Bar(parentElement);
  const bar = parentElement.lsvizBar;
  bar.update(data, setTriggerValue);
  return () => setTimeout(() => bar.root.isConnected || bar.close());
}
