// The one chart component. It redraws in place with Plotly.react, which st.plotly_chart can't: that remounts, loses
// the zoom, and reports no clicks on empty space. dots.js and knots.js are joined to this file.

const DOUBLE_CLICK_MS = 280;

function loadPlotly(url) {
  // Streamlit sets window.Plotly too, so keep our own reference.
  window.lsvizPlotly ??= new Promise((resolve, reject) => {
    const script = Object.assign(document.createElement("script"), { src: new URL(url, document.baseURI) });
    script.onload = () => resolve(window.Plotly);
    script.onerror = () => { window.lsvizPlotly = null; reject(new Error("Could not load Plotly")); };
    document.head.append(script);
  });
  return window.lsvizPlotly;
}

const nextFrame = () => new Promise((done) => (document.hidden ? done() : requestAnimationFrame(() => setTimeout(done))));
const axisNames = (layout) => Object.keys(layout).filter((name) => /^[xy]axis\d*$/.test(name));

class Chart {
  constructor(parent) {
    this.root = parent.appendChild(Object.assign(document.createElement("div"), { className: "lsviz-chart" }));
    this.plot = this.root.appendChild(document.createElement("div"));
    this.knots = new Knots(this);
    this.dots = new Dots(this);
    this.zoom = {};
    this.hidden = new Set(); // the names of the traces switched off in the legend
    this.draws = 0;
  }

  async update(data, send) {
    this.send = (event) => send("event", event);
    if (data.figure === this.data?.figure && JSON.stringify(data.knots) === JSON.stringify(this.data.knots)) {
      return this.knots.place();
    }
    if (data.view !== this.data?.view) this.zoom = {};
    this.data = data;
    this.root.dataset.chart = data.name;
    this.root.style.height = `${data.height}px`;
    this.root.classList.toggle("lsviz-clickable", data.clickable);
    this.root.setAttribute("role", "figure");
    this.root.setAttribute("aria-label", data.label);
    this.Plotly = await loadPlotly(data.plotly);
    // One chart at a time, with a frame between them, so that the first doesn't wait for the others to be seen.
    const drawn = Promise.resolve(window.lsvizQueue).then(() => data === this.data && this.root.isConnected && this.draw());
    window.lsvizQueue = drawn.then(nextFrame, nextFrame);
    await drawn;
  }

  // The figure at the visitor's zoom.
  figure() {
    const { data, layout } = JSON.parse(this.data.figure);
    for (const trace of data) if (this.hidden.has(trace.name)) trace.visible = "legendonly";
    for (const [name, range] of Object.entries(this.zoom)) {
      if (layout[name]) Object.assign(layout[name], { range: [...range], autorange: false });
    }
    if (layout.scene) layout.scene.uirevision = this.data.view;
    else if (matchMedia("(pointer: coarse)").matches) layout.dragmode = false; // a finger scrolls the page
    this.width = this.root.clientWidth;
    Object.assign(layout, { width: this.width || 600, height: this.data.height, clickanywhere: this.data.clickable });
    return { data, layout };
  }

  async draw() {
    const { data, layout } = this.figure();
    this.dots.claim(data);
    await this.Plotly.react(this.plot, data, layout, this.config());
    if (!this.draws) this.listen();
    this.dots.paint();
    this.knots.place();
    this.root.dataset.draws = ++this.draws;
  }

  config() {
    const { Icons, downloadImage } = this.Plotly;
    const save = () => {
      const { width, height, scene } = this.plot.layout;
      downloadImage(scene ? this.plot : this.figure(), { format: "svg", width, height, filename: `lsviz-${this.data.name}` });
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
      this.knots.place();
    });
    this.plot.on("plotly_restyle", () => {
      this.hidden = new Set(this.plot.data.filter((trace) => trace.visible === "legendonly").map((trace) => trace.name));
      this.dots.paint();
    });
    this.plot.on("plotly_doubleclick", () => this.resetZoom());
    this.plot.on("plotly_click", (click) => this.clicked(click));
    new ResizeObserver(() => this.root.clientWidth && this.root.clientWidth !== this.width && this.draw()).observe(this.root);
  }

  // The position under the pointer, as the axis writes it: a number, or a date as text.
  valueAt(axis, pointer) {
    const box = this.plot.getBoundingClientRect();
    const pixel = axis._id[0] === "x" ? pointer.clientX - box.left : pointer.clientY - box.top;
    return axis.p2d(pixel - axis._offset);
  }

  clicked({ event }) {
    if (!this.data.clickable || !event) return;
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
  return () => setTimeout(() => chart.root.isConnected || chart.Plotly?.purge(chart.plot));
}
