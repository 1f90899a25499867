// The whole window at a glance: stack depth and heap use, each to its own scale, with collections and forms marked.

/**
 * The chart without its cursor, kept until the canvas changes size.
 * @type {ImageData | null}
 */
let chart = null;

/**
 * The greatest value under each column of pixels.
 * @param {Uint32Array} series
 * @param {number} width
 */
function peaks(series, width) {
  return Array.from({ length: width }, (_, x) => {
    const first = Math.floor((x * series.length) / width);
    const end = Math.max(Math.floor(((x + 1) * series.length) / width), first + 1);
    return series.subarray(first, end).reduce((most, value) => Math.max(most, value), 0);
  });
}

/** @param {CanvasRenderingContext2D} pen @param {number} width @param {number} height */
function drawChart(pen, width, height) {
  const xOf = (/** @type {number} */ cycle) => (cycle * width) / (run.cycles + 1);
  pen.fillStyle = "#f7bfd2";
  story.collections.forEach(({ start, end }) => pen.fillRect(xOf(start), 0, Math.max(xOf(end - start), 1), height));
  pen.fillStyle = "#c4c0b4";
  run.forms.slice(1).forEach(form => pen.fillRect(xOf(form.start), 0, 1, height));
  const charts = [
    { series: story.heapUse, colour: "#2f6fbd", isShown: machine.spaces > 0 },
    { series: story.depths, colour: "#2f8f5b", isShown: machine.hasStack },
  ].filter(({ isShown }) => isShown);
  charts.forEach(({ series, colour }, index) => {
    const [columns, band] = [peaks(series, width), height / charts.length];
    const [most, floor] = [Math.max(1, ...columns), (index + 1) * band];
    const outline = new Path2D();
    columns.forEach((value, x) => outline.lineTo(x, floor - 1 - (value / most) * (band - 5)));
    pen.strokeStyle = colour;
    pen.lineWidth = 1.2 * devicePixelRatio;
    pen.stroke(outline);
    outline.lineTo(width, floor);
    outline.lineTo(0, floor);
    pen.fillStyle = `${colour}33`;
    pen.fill(outline);
  });
  if (charts.length > 0) return;
  // A machine with no memory has only its labels to mark time by.
  for (let cycle = 0; cycle < run.cycles; cycle++) {
    if (chip.sites(cycle).some(site => machine.sites[site].isLabel))
      pen.fillRect(xOf(cycle + 0.5), height / 4, 2, height / 2);
  }
}

function showTimeline() {
  const { pen, width, height } = freshCanvas("timeline");
  if (width === 0 || height === 0) return;
  if (chart && chart.width === width && chart.height === height) pen.putImageData(chart, 0, 0);
  else {
    drawChart(pen, width, height);
    chart = pen.getImageData(0, 0, width, height);
  }
  pen.fillStyle = "#d9480f";
  pen.fillRect(
    ((chip.spot.cycle + 0.5) * width) / (run.cycles + 1) - devicePixelRatio,
    0,
    2.5 * devicePixelRatio,
    height
  );
  byId("timeline").setAttribute("aria-valuenow", String(run.from + chip.spot.cycle));
}

/** @param {PointerEvent} event */
function cycleUnder(event) {
  const { left, width } = byId("timeline").getBoundingClientRect();
  return Math.floor(((event.clientX - left) / width) * (run.cycles + 1));
}
