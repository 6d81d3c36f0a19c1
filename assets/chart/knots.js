// Handles for the knots, laid over the plot. Drag one, or focus it and use the arrow keys and Delete.

const LIVE_MS = 120; // between updates sent during a drag
const SLOP = { mouse: 2, touch: 8 }; // pixels that a pointer moves before it is dragging
const GAP = 3; // pixels kept between a knot and its neighbours

class Knots {
  constructor(chart) {
    this.chart = chart;
    this.handles = [[], []];
  }

  axis(number) {
    return this.chart.plot._fullLayout[number ? "yaxis" : "xaxis"];
  }

  // data.knots holds, for each axis, its low end, its knots and its high end.
  place() {
    if (!this.chart.plot._fullLayout) return;
    this.handles.forEach((handles, number) => {
      const knots = this.chart.data.knots?.[number]?.slice(1, -1) ?? [];
      while (handles.length > knots.length) {
        const gone = handles.pop();
        if (gone === document.activeElement) handles.at(-1)?.focus();
        gone.remove();
      }
      while (handles.length < knots.length) handles.push(this.create(number, handles.length));
      knots.forEach((knot, index) => {
        const handle = handles[index], pixel = this.axis(number).d2p(knot);
        this.describe(handle, number, knot);
        const behindTheKeys = handle.passed.some((earlier) => Math.abs(earlier - pixel) < 0.01);
        if (handle !== this.held && !behindTheKeys) this.put(handle, number, pixel);
      });
    });
  }

  // Its place in the data's units, where dates count as milliseconds and are read out as text.
  describe(handle, number, knot) {
    const axis = this.axis(number), edges = this.chart.data.knots[number];
    const values = { now: knot, min: edges[0], max: edges.at(-1) };
    for (const [name, value] of Object.entries(values)) handle.setAttribute(`aria-value${name}`, axis.d2c(value));
    handle.setAttribute("aria-valuetext", typeof knot === "number" ? Number(knot.toPrecision(6)) : knot.slice(0, 19));
  }

  put(handle, number, pixel) {
    const along = this.axis(number), across = this.axis(1 - number);
    const [position, start, length] = number ? ["top", "left", "width"] : ["left", "top", "height"];
    handle.pixel = pixel;
    handle.hidden = pixel < 0 || pixel > along._length;
    handle.style[position] = `${along._offset + pixel}px`;
    handle.style[start] = `${across._offset}px`;
    handle.style[length] = `${across._length}px`;
  }

  // The nearest position that stays in view and between the neighbours.
  allowed(number, index, pixel) {
    const axis = this.axis(number), edges = this.chart.data.knots[number];
    const [low, high] = [edges[index], edges[index + 2]].map((edge) => axis.d2p(edge)).sort((a, b) => a - b);
    const gap = Math.min(GAP, (high - low) / 3);
    return Math.min(Math.max(pixel, low + gap, 0), high - gap, axis._length);
  }

  create(number, index) {
    const handle = Object.assign(document.createElement("div"), { className: "lsviz-knot", tabIndex: 0 });
    handle.dataset.axis = number;
    handle.setAttribute("role", "slider");
    handle.setAttribute("aria-label", `Knot ${index + 1}. The arrow keys move it, and Delete removes it.`);
    const remove = () => { handle.passed = []; this.chart.send({ type: "remove", axis: number, index }); };
    const slide = (pixel) => this.put(handle, number, this.allowed(number, index, pixel));
    const send = (gesture) => this.chart.send({ type: "move", axis: number, index, gesture, to: this.axis(number).p2d(handle.pixel) });
    // A slider may hold no other control, so the cross is for the pointer alone. The keyboard has Delete.
    const button = Object.assign(document.createElement("span"), { className: "lsviz-remove", textContent: "×", title: "Remove this knot", ariaHidden: "true" });
    button.style.textAlign = "center";
    if (!number) handle.style.touchAction = "pan-y"; // a finger that moves up or down scrolls the page
    button.onpointerdown = (event) => event.stopPropagation();
    button.onclick = remove;
    button.ondblclick = (event) => event.stopPropagation();
    handle.append(button);
    handle.ondblclick = remove;
    handle.onfocus = () => { handle.focusedAt = Date.now(); }; // a run of key presses is one step to undo
    handle.passed = []; // the positions that the arrow keys have moved it from, which a slow fit may still report
    handle.onblur = () => { if (handle.passed.splice(0).length) this.place(); };
    handle.onpointerdown = (event) => this.drag(handle, event, number ? "clientY" : "clientX", slide, send);
    handle.onkeydown = (event) => {
      const step = { ArrowLeft: -1, ArrowRight: 1, ArrowUp: number ? -1 : 1, ArrowDown: number ? 1 : -1 }[event.key];
      if (event.ctrlKey || event.metaKey) return void (handle.passed = []); // undo may return it to one of those
      if (step) {
        handle.passed.push(handle.pixel);
        slide(handle.pixel + step * (event.shiftKey ? 20 : 4));
        send(handle.focusedAt);
      } else if (event.key === "Delete" || event.key === "Backspace") remove();
      else return;
      event.preventDefault();
    };
    return this.chart.root.appendChild(handle);
  }

  drag(handle, down, coordinate, slide, send) {
    const start = handle.pixel, gesture = Date.now();
    let sent = gesture, draws = -1, moved = false;
    handle.setPointerCapture(down.pointerId);
    handle.passed = [];
    this.held = handle;
    handle.onpointermove = (move) => {
      moved ||= Math.abs(move[coordinate] - down[coordinate]) > (SLOP[down.pointerType] ?? SLOP.mouse);
      if (!moved) return;
      slide(start + move[coordinate] - down[coordinate]);
      // Send the next position only once the last one is drawn, so that a slow fit never falls behind.
      if (Date.now() - sent < LIVE_MS || draws === this.chart.draws) return;
      [sent, draws] = [Date.now(), this.chart.draws];
      send(gesture);
    };
    handle.onpointercancel = () => slide(start); // the browser took the gesture for a scroll
    handle.onlostpointercapture = () => {
      handle.onpointermove = this.held = null;
      if (moved) send(gesture);
    };
  }
}
