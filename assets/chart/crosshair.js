// A crosshair laid over a panel: two lines on a map, or one on a slice. It snaps to its coordinates' stops.
// Click the panel, drag the grip, or use the arrow keys on it.

const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] };
const ANSWER_MS = 1500; // the longest to wait for the answer to one position before sending the next

class Crosshair {
  constructor(chart, panel) {
    Object.assign(this, { chart, panel });
    this.onMap = this.coordinates.length === 2;
    this.root = chart.root.appendChild(element("div", { className: `lsviz-crosshair${this.onMap ? " lsviz-on-map" : ""}` }));
    for (const way of this.onMap ? ["upright", "level"] : ["upright"]) this.root.append(element("div", { className: `lsviz-hair lsviz-${way}` }));
    const grip = (this.grip = this.root.appendChild(element("div", { className: "lsviz-grip", role: "slider", tabIndex: 0 })));
    grip.onpointerdown = (down) => {
      grip.setPointerCapture(down.pointerId);
      grip.onpointermove = (move) => this.slide(this.stopsUnder(move));
    };
    grip.onlostpointercapture = () => { grip.onpointermove = null; };
    grip.onkeydown = (event) => {
      const steps = ARROWS[event.key];
      if (!steps) return;
      event.preventDefault();
      this.slide(this.at.map((stop, number) => stop + (this.onMap ? steps[number] : steps[0] + steps[1])));
    };
  }

  get coordinates() {
    return this.chart.data.crosshairs[this.panel];
  }

  get axes() {
    const layout = this.chart.plot._fullLayout;
    return [layout[`xaxis${this.panel ? this.panel + 1 : ""}`], layout.yaxis];
  }

  // While a position is on its way to the server, the crosshair stays where the visitor has it.
  place() {
    const reported = this.coordinates.map(({ at }) => at);
    if (this.sent && String(reported) === String(this.sent)) this.answered();
    if (!this.sent) this.at = reported;
    const [across, up] = this.axes;
    const [left, top = up._length] = this.coordinates.map(({ stops }, number) => this.axes[number].d2p(stops[this.at[number]]));
    Object.assign(this.root.style, { left: `${across._offset}px`, top: `${up._offset}px`, width: `${across._length}px`, height: `${up._length}px` });
    this.root.style.setProperty("--x", `${left}px`);
    this.root.style.setProperty("--y", `${top}px`);
    this.root.hidden = Math.min(left, top, across._length - left, up._length - top) < -1; // zoomed out of view
    Object.assign(this.grip, {
      ariaLabel: `Hold ${this.coordinates.map(({ name }) => name).join(" and ")} at`,
      ariaValueMin: 0, ariaValueMax: this.coordinates[0].stops.length - 1, ariaValueNow: this.at[0],
      ariaValueText: this.coordinates.map(({ labels }, number) => labels[this.at[number]]).join(" and "),
    });
  }

  stopsUnder(pointer) {
    const box = this.root.parentElement.querySelector(".lsviz-plot").getBoundingClientRect();
    return this.coordinates.map(({ stops }, number) => {
      const axis = this.axes[number], pixel = (number ? pointer.clientY - box.top : pointer.clientX - box.left) - axis._offset;
      const distances = stops.map((stop) => Math.abs(axis.d2p(stop) - pixel));
      return distances.indexOf(Math.min(...distances));
    });
  }

  clicked(pointer) {
    const [across] = this.axes, left = pointer.clientX - this.chart.plot.getBoundingClientRect().left - across._offset;
    if (left >= 0 && left <= across._length) this.slide(this.stopsUnder(pointer));
  }

  // Send the next position only once the last one is answered, so that a slow fit never falls behind.
  slide(at) {
    const allowed = at.map((stop, number) => Math.min(Math.max(stop, 0), this.coordinates[number].stops.length - 1));
    if (String(allowed) === String(this.at)) return;
    this.at = allowed;
    if (!this.sent) this.send();
    this.place();
  }

  send() {
    this.sent = this.at;
    this.chart.send({ type: "hold", panel: this.panel, at: this.at });
    this.timer = setTimeout(() => this.answered(), ANSWER_MS);
  }

  answered() {
    clearTimeout(this.timer);
    if (String(this.at) === String(this.sent)) this.sent = null;
    else this.send();
  }
}
