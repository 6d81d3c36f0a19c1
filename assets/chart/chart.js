// The one chart component. It redraws in place with Plotly.react, which st.plotly_chart can't: that remounts, loses
// the zoom, and reports no clicks on empty space. shared.js, dots.js, knots.js and crosshair.js are joined to this file.

const DOUBLE_CLICK_MS = 280;
const TAP_PIXELS = 8; // a finger that moves further is scrolling

function loadPlotly(url) {
  // Streamlit sets window.Plotly too, so keep our own reference.
  window.lsvizPlotly ??= new Promise((resolve, reject) => {
    const script = element("script", { src: url }), before = window.Plotly;
    script.onerror = () => { window.lsvizPlotly = null; script.remove(); reject(); };
    script.onload = () => (window.Plotly === before ? script.onerror() : resolve(window.Plotly));
    document.head.append(script);
  });
  return window.lsvizPlotly;
}

const nextFrame = () => new Promise((done) => (document.hidden ? done() : requestAnimationFrame(() => setTimeout(done))));
const axisNames = (layout) => Object.keys(layout).filter((name) => /^[xy]axis\d*$/.test(name));

// Presentation mode enlarges every font that a figure names.
function scaleFonts(part, scale) {
  for (const [name, value] of Object.entries(part)) {
    if (/font$/.test(name) && value?.size) value.size *= scale;
    else if (value && typeof value === "object") scaleFonts(value, scale);
  }
}

// What must be said under a figure, such as that its points are thinned, goes into the saved picture too.
function captioned({ data, layout }) {
  const words = layout.meta?.captions?.join(" ").replaceAll("<", "&lt;");
  if (!words) return { data, layout };
  const lines = words.match(new RegExp(`\\S.{0,${Math.floor(layout.width / 7)}}(?=\\s|$)`, "g"));
  const below = { xref: "paper", yref: "paper", x: 0, y: 0, yanchor: "top", yshift: -52, align: "left", showarrow: false };
  layout.annotations = [...(layout.annotations ?? []), { ...below, text: lines.join("<br>"), font: { size: 12 } }];
  layout.margin.b = 62 + 16 * lines.length;
  return { data, layout };
}

class Chart {
  constructor(parent) {
    this.root = parent.appendChild(element("div", { className: "lsviz-chart", role: "figure" }));
    this.plot = this.root.appendChild(element("div", { className: "lsviz-plot" }));
    this.knots = new Knots(this);
    this.crosshairs = [];
    this.dots = new Dots(this);
    this.zoom = {};
    this.hidden = new Set(); // the names of the traces switched off in the legend
    this.draws = 0;
  }

  async update(data, send) {
    this.send = (event) => send("event", event);
    if (data.view !== this.data?.view) this.zoom = {};
    if (data.figure !== this.data?.figure || JSON.stringify(data.knots) !== JSON.stringify(this.data.knots)) {
      this.own = JSON.parse(data.figure);
    }
    this.data = data;
    this.root.dataset.chart = data.name;
    this.root.style.setProperty("--height", `${data.height}px`);
    this.root.classList.toggle("lsviz-shrinks", data.shrink);
    this.root.classList.toggle("lsviz-clickable", data.clickable);
    this.root.ariaLabel = data.label;
    try {
      this.Plotly ??= await loadPlotly(appUrl(data.plotly));
    } catch {
      return this.explainFailure();
    }
    this.failure?.remove();
    preview.watchers.add(this);
    this.follow();
    if (this.draws) this.placeHandles();
  }

  explainFailure() {
    this.failure ??= element("p", { className: "lsviz-text lsviz-error", role: "alert" });
    this.failure.textContent = `The chart can't be drawn, because Plotly could not be loaded from ${appUrl(this.data.plotly)}. `
      + "Reload the page. If the app is behind a proxy, the proxy must pass that address on too.";
    this.root.prepend(this.failure);
  }

  // Show the server's figure or, while the sliders are ahead of it, their frame.
  follow() {
    const behind = preview.isAheadOf(this.data.commit);
    const wanted = behind ? preview.frame?.charts?.[this.data.name] : this.own;
    this.root.classList.toggle("lsviz-behind", behind);
    this.root.classList.toggle("lsviz-pending", !wanted);
    this.root.ariaBusy = !wanted;
    this.root.dataset.pending = preview.frame?.refusal ?? (preview.moving && !preview.expected ? "Let go to fit" : "Fitting…");
    const next = wanted ?? this.shown ?? this.own;
    if (next === this.shown) return;
    this.shown = next;
    if (this.queued) return;
    // One chart at a time, with a frame between them, so that the first doesn't wait for the others to be seen.
    this.queued = true;
    const drawn = Promise.resolve(window.lsvizQueue).then(() => {
      this.queued = false;
      return this.root.isConnected && this.draw();
    });
    window.lsvizQueue = drawn.then(nextFrame, (error) => reportError(error));
  }

  // A copy of the figure for Plotly to write in, at the visitor's zoom.
  figure() {
    const copy = (part) => (part?.constructor === Object ? Object.fromEntries(Object.entries(part).map(([k, v]) => [k, copy(v)])) : part);
    const data = this.shown.data.map(copy), layout = structuredClone(this.shown.layout);
    for (const trace of data) if (this.hidden.has(trace.name)) trace.visible = "legendonly";
    for (const [name, range] of Object.entries(this.zoom)) {
      if (layout[name]) Object.assign(layout[name], { range: [...range], autorange: false });
    }
    if (layout.scene) layout.scene.uirevision = this.data.view;
    else if (matchMedia("(pointer: coarse)").matches) layout.dragmode = false; // a finger scrolls the page
    this.size ??= this.measure();
    const [width, height, scale] = this.size;
    scaleFonts(layout, scale);
    if (layout.margin?.t) layout.margin.t *= scale;
    Object.assign(layout, { width: width || 600, height: height || this.data.height, clickanywhere: this.data.clickable });
    return { data, layout };
  }

  measure() {
    const scale = Number(getComputedStyle(this.root).getPropertyValue("--lsviz-scale")) || 1;
    return [this.root.clientWidth, this.root.clientHeight, scale];
  }

  async draw() {
    const { data, layout } = this.figure();
    this.dots.claim(data);
    await this.Plotly.react(this.plot, data, layout, this.config());
    if (!this.draws) this.listen();
    this.dots.paint();
    this.placeHandles();
    this.root.dataset.draws = ++this.draws;
  }

  placeHandles() {
    this.knots.place();
    for (const gone of this.crosshairs.splice(this.data.crosshairs.length)) gone.root.remove();
    this.data.crosshairs.forEach((_, panel) => (this.crosshairs[panel] ??= new Crosshair(this, panel)).place());
  }

  config() {
    const { Icons, downloadImage } = this.Plotly;
    const save = () => {
      const { width, height, scene } = this.plot.layout;
      downloadImage(scene ? this.plot : captioned(this.figure()), { format: "svg", width, height, filename: `lsviz-${this.data.name}` });
    };
    return (this.fixedConfig ??= {
      displaylogo: false, showSendToCloud: false, showTips: false, doubleClick: false,
      modeBarButtons: [[
        { name: "Reset the zoom", icon: Icons.home, click: () => this.resetZoom() },
        { name: "Download as SVG", icon: Icons.disk, click: save },
      ]],
    });
  }

  resetZoom() {
    clearTimeout(this.pendingClick);
    this.zoom = {};
    this.draw();
  }

  listen() {
    this.plot.on("plotly_relayout", (change) => {
      for (const name of axisNames(this.plot.layout)) {
        if (`${name}.range[0]` in change || `${name}.range[1]` in change || `${name}.range` in change) {
          this.zoom[name] = [...this.plot.layout[name].range];
        }
      }
      this.dots.paint();
      this.placeHandles();
    });
    this.plot.on("plotly_restyle", () => {
      this.hidden = new Set(this.plot.data.filter((trace) => trace.visible === "legendonly").map((trace) => trace.name));
      this.dots.paint();
    });
    this.plot.on("plotly_doubleclick", () => this.resetZoom());
    this.plot.on("plotly_click", (click) => this.clicked(click));
    this.listenForTaps();
    new ResizeObserver(() => {
      const size = this.measure();
      if (!size[0] || String(size) === String(this.size)) return;
      this.size = size;
      this.draw();
    }).observe(this.root);
  }

  // Plotly takes the end of any touch for a click, even of one that scrolled the page.
  listenForTaps() {
    let start;
    const options = { capture: true, passive: true };
    this.root.addEventListener("pointerdown", (event) => { start = event; this.scrolled = false; }, options);
    this.root.addEventListener("pointercancel", () => { this.scrolled = true; }, options);
    this.root.addEventListener("touchmove", ({ touches: [finger] }) => {
      this.scrolled ||= Math.hypot(finger.screenX - start.screenX, finger.screenY - start.screenY) > TAP_PIXELS;
    }, options);
  }

  // The position under the pointer, as the axis writes it: a number, or a date as text.
  valueAt(axis, pointer) {
    const box = this.plot.getBoundingClientRect();
    const pixel = axis._id[0] === "x" ? pointer.clientX - box.left : pointer.clientY - box.top;
    return axis.p2d(pixel - axis._offset);
  }

  clicked({ event }) {
    if (!this.data.clickable || !event || this.scrolled) return;
    if (this.crosshairs.length) return this.crosshairs.forEach((crosshair) => crosshair.clicked(event));
    const { xaxis, yaxis } = this.plot._fullLayout;
    const click = { type: "click", x: this.valueAt(xaxis, event), y: this.valueAt(yaxis, event) };
    clearTimeout(this.pendingClick);
    if (event.detail > 1) return;
    // While zoomed, wait to see whether this is the start of the double click that zooms out.
    this.pendingClick = setTimeout(() => this.send(click), Object.keys(this.zoom).length ? DOUBLE_CLICK_MS : 0);
  }
}

export default function ({ data, parentElement, setTriggerValue }) {
  if (!parentElement.lsvizChart?.root.isConnected) parentElement.lsvizChart = new Chart(parentElement);
  const chart = parentElement.lsvizChart;
  chart.update(data, setTriggerValue);
  return () => setTimeout(() => {
    if (chart.root.isConnected) return;
    preview.watchers.delete(chart);
    chart.Plotly?.purge(chart.plot);
  });
}
