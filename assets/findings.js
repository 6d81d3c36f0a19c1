// Pointing at a finding, or tabbing to it, marks its stretches on the charts that it names.

if (!window.lsvizFindings) {
  window.lsvizFindings = true;

  const stripe = (root, panel, span) => {
    const layout = root.querySelector(".js-plotly-plot")?._fullLayout;
    const xaxis = layout?.[panel > 1 ? `xaxis${panel}` : "xaxis"], yaxis = layout?.yaxis;
    if (!xaxis) return;
    const [left, right] = span.map((end) => xaxis.d2p(end));
    if (right < 0 || left > xaxis._length) return; // zoomed out of view
    const [from, to] = [Math.max(left, 0), Math.min(right, xaxis._length)];
    const mark = Object.assign(document.createElement("div"), { className: "lsviz-stretch" });
    const box = { left: xaxis._offset + from, width: to - from, top: yaxis._offset, height: yaxis._length };
    for (const [side, pixels] of Object.entries(box)) mark.style[side] = `${pixels}px`;
    root.append(mark);
  };

  const point = (target) => {
    for (const mark of document.querySelectorAll(".lsviz-stretch")) mark.remove();
    const finding = target?.closest?.(".lsviz-finding[data-spans]");
    if (!finding) return;
    for (const name of finding.dataset.charts.split(" ")) {
      const root = document.querySelector(`[data-chart="${name}"]`);
      for (const span of root ? JSON.parse(finding.dataset.spans) : []) stripe(root, finding.dataset.panel, span);
    }
  };

  for (const type of ["mouseover", "focusin"]) document.addEventListener(type, (event) => point(event.target));
  document.addEventListener("focusout", () => point(null));
}
