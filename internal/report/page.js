// This makes the report's charts zoom and show their values. The page is whole without it, and prints without it.
// data.go describes what it is given.

const SVG = "http://www.w3.org/2000/svg";
const CANVAS = 10000; // As in chart.go.
const AXIS_PIXELS = 44; // The width of a chart's y axis, as page.css leaves it.
const OVERHANG_PIXELS = 16; // For half of the last label of the time axis.

const clamp = (value, low, high) => Math.min(Math.max(value, low), high);
const colorOf = (element, name) => getComputedStyle(element).getPropertyValue(name).trim();

// unpack returns each column's values by its name, with null for those that are unknown.
async function unpack({ packed, columns, count }) {
  const compressed = new Blob([Uint8Array.from(atob(packed), (char) => char.charCodeAt(0))]);
  const bytes = new Uint8Array(await new Response(compressed.stream().pipeThrough(new DecompressionStream("gzip"))).arrayBuffer());

  const unpacked = new Map();
  let at = 0;
  for (const { name, decimals } of columns) {
    const values = new Array(count);
    for (let i = 0, last = 0; i < count; i++) {
      let code = 0;
      for (let weight = 1, more = true; more; weight *= 128) {
        code += (bytes[at] & 127) * weight;
        more = bytes[at++] > 127;
      }
      last += code % 2 ? (code - 1) / 2 : -code / 2;
      values[i] = code === 0 ? null : last / 10 ** decimals;
    }
    unpacked.set(name, { values, decimals });
  }
  return unpacked;
}

function svgElement(name, attributes) {
  const element = document.createElementNS(SVG, name);
  Object.entries(attributes).forEach(([key, value]) => element.setAttribute(key, value));
  return element;
}

// Explorer is one run's charts: the stretch of time that they show, and the tick under the cursor.
class Explorer {
  constructor(section, data, columns) {
    Object.assign(this, { section, data, columns, stack: section.querySelector(".stack"), overlay: section.querySelector(".overlay") });
    this.times = this.values("elapsed");
    this.seconds = Number(this.stack.style.getPropertyValue("--seconds"));
    [this.from, this.to, this.index] = [0, this.seconds, 0];

    section.classList.add("scripted");
    this.stack.tabIndex = 0;
    this.addRows();
    this.addTrackMarks();
    this.plots = [this.newPlot(section.querySelector(".scale .frame"), null)];
    section.querySelectorAll(".lane").forEach((lane, i) => this.plots.push(this.newPlot(lane.querySelector(".frame"), data.lanes[i])));
    this.listen();
    this.zoom(0, this.seconds);
    this.point(this.values("east").findIndex((meters) => meters !== null));
  }

  values(name) {
    return this.columns.get(name).values;
  }

  // indexAt returns the last tick at or before a time.
  indexAt(seconds) {
    let [low, high] = [0, this.times.length - 1];
    while (low < high) {
      const middle = (low + high + 1) >> 1;
      [low, high] = this.times[middle] <= seconds ? [middle, high] : [low, middle - 1];
    }
    return low;
  }

  nearest(seconds) {
    const i = this.indexAt(seconds);
    return this.times[i + 1] - seconds < seconds - this.times[i] ? i + 1 : i;
  }

  get isZoomed() {
    return this.to - this.from < this.seconds;
  }

  // newPlot draws a lane, or only the time axis if there is none.
  newPlot(frame, lane) {
    const soft = () => colorOf(frame, "--soft");
    const axis = { stroke: soft, font: "12px system-ui, sans-serif", ticks: { show: false }, gap: 4 };
    const grid = { stroke: () => colorOf(frame, "--grid"), width: 1 };
    const plain = (_, splits) => splits.map((value) => String(Number(value.toPrecision(10))));
    const [series, data] = [[{}], [this.times]];
    for (const one of lane?.series ?? []) {
      for (const factor of one.shape === "envelope" ? [3, -3] : [1]) {
        series.push(this.styleOf(one, frame.parentElement));
        data.push(this.values(one.column).map((value) => (value === null ? null : factor * value)));
      }
    }

    const plot = new uPlot({
      ...this.sizeOf(frame), series: lane ? series : [{}, {}], padding: [lane ? 6 : 0, OVERHANG_PIXELS, 0, lane ? 0 : AXIS_PIXELS],
      legend: { show: false }, cursor: { show: false }, select: { show: false },
      scales: { x: { time: false }, y: { range: () => (lane ? this.rangeOf(lane) : [0, 1]) } },
      axes: [
        { ...axis, grid: lane ? grid : { show: false }, size: 20, space: 64, values: plain },
        { ...axis, grid, show: Boolean(lane), size: AXIS_PIXELS, space: 24, values: plain },
      ],
    }, lane ? data : [this.times, this.times.map(() => null)], frame);
    new ResizeObserver(() => frame.clientWidth > 0 && plot.setSize(this.sizeOf(frame))).observe(frame);
    return plot;
  }

  sizeOf(frame) {
    return { width: Math.max(frame.clientWidth, 100) + AXIS_PIXELS + OVERHANG_PIXELS, height: Math.max(frame.clientHeight, 21) };
  }

  // styleOf takes a series' color from its mark in the legend, so that the style sheet alone decides it.
  styleOf({ column, shape, class: name }, figure) {
    const mark = figure.querySelector(`[data-column="${column}"]`).previousElementSibling;
    const color = (opacity) => () => colorOf(mark, "--c") + opacity;
    const style = { points: { show: false }, stroke: color(""), width: 1.4 };
    if (shape !== "line") {
      const paths = shape === "steps" ? uPlot.paths.stepped({ align: 1 }) : undefined;
      return { ...style, width: 0, fill: color(shape === "steps" ? "8c" : "2b"), fillTo: 0, ...(paths && { paths }) };
    }
    return { ...style, ...{ tolerance: { dash: [5, 4], width: 1 }, reference: { stroke: color("99"), width: 3.5 } }[name] };
  }

  // rangeOf fits what is in view. A series that may go astray counts only within the range of the whole flight.
  rangeOf(lane) {
    let [low, high] = [Infinity, -Infinity];
    for (const { column, shape, astray } of this.isZoomed ? lane.series : []) {
      const values = this.values(column);
      for (let i = this.indexAt(this.from), last = this.indexAt(this.to); i <= last; i++) {
        const value = shape === "envelope" ? 3 * values[i] : values[i];
        if (values[i] !== null && !(astray && (value < lane.low || value > lane.high))) {
          [low, high] = [Math.min(low, value), Math.max(high, value)];
        }
      }
    }
    if (low > high) {
      return [lane.low, lane.high];
    }
    const reach = 1.15 * Math.max(high, -low, 0.01);
    const margin = 0.08 * Math.max(high - low, 0.5);
    return lane.low === 0 ? [0, reach] : lane.low === -lane.high ? [-reach, reach] : [low - margin, high + margin];
  }

  addRows() {
    this.rows = [...this.section.querySelectorAll("[data-row]")].map((strip) => {
      const picture = svgElement("svg", { class: "row live", viewBox: `0 0 ${CANVAS} ${this.data.levels}`, preserveAspectRatio: "none" });
      const paths = this.data.stacking.slice(0, -1).map((layer) => svgElement("path", { class: `area ${layer.class}` }));
      picture.append(...paths);
      strip.querySelector(".still").after(picture);
      return { strip, paths, labels: this.values(strip.dataset.row), name: strip.querySelector(".name").textContent };
    });
    this.layerOf = this.data.labels.map(({ state }) => this.data.stacking.findIndex((layer) => layer.state === state));
  }

  // drawRow stacks the states of each stretch by their share of its ticks, as rows.go does for the whole flight.
  drawRow({ paths, labels }) {
    const { levels, stacking } = this.data;
    const [first, end] = [this.indexAt(this.from), this.indexAt(this.to) + 1];
    const size = Math.ceil((end - first) / 400);
    const xOf = (i) => clamp(Math.round((CANVAS * ((this.times[i] ?? this.seconds) - this.from)) / (this.to - this.from)), 0, CANVAS);
    const boxes = paths.map(() => []);

    for (let start = first; start < end; start += size) {
      const [stop, counts] = [Math.min(start + size, end), stacking.map(() => 0)];
      for (let i = start; i < stop; i++) {
        counts[this.layerOf[labels[i]]]++;
      }
      let [total, bottom] = [0, 0];
      boxes.forEach((layer, i) => {
        total += counts[i];
        const top = Math.max(Math.round((total * levels) / (stop - start)), bottom, stacking[i].isOutage && total > 0 ? 1 : 0);
        const last = layer.at(-1);
        if (last?.stop === start && last.bottom === bottom && last.top === top) {
          last.stop = stop;
        } else if (top > bottom) {
          layer.push({ start, stop, bottom, top });
        }
        bottom = top;
      });
    }
    const draw = ({ start, stop, bottom, top }) => `M${xOf(start)} ${levels - bottom}H${xOf(stop)}V${levels - top}H${xOf(start)}z`;
    paths.forEach((path, i) => path.setAttribute("d", boxes[i].map(draw).join("")));
  }

  addTrackMarks() {
    this.stretch = svgElement("path", { class: "line stretch live" });
    this.vehicle = svgElement("circle", { class: "vehicle live", r: 6 });
    this.section.querySelector(".track .canvas")?.prepend(this.stretch);
    this.section.querySelector(".track .plot")?.append(this.vehicle);
  }

  // placeOf returns where on the track a tick is, as shares of its width and height, or null.
  placeOf(i) {
    const [[left, right, top, bottom], east, north] = [this.data.track, this.values("east")[i], this.values("north")[i]];
    return east === null || left === right ? null : [(east - left) / (right - left), (north - top) / (bottom - top)];
  }

  drawStretch() {
    const [first, last] = [this.indexAt(this.from), this.indexAt(this.to)];
    let [path, isDown] = ["", false];
    for (let i = first; this.isZoomed && i <= last; i += 1 + ((last - first) >> 11)) {
      const place = this.placeOf(i);
      path += place ? (isDown ? "L" : "M") + place.map((share) => Math.round(CANVAS * share)).join(" ") : "";
      isDown = Boolean(place);
    }
    this.stretch.setAttribute("d", path);
  }

  // zoom shows a stretch of time, moved and widened so that it lies in the flight and holds a few ticks.
  zoom(from, to) {
    const length = clamp(to - from, Math.min((5 * this.seconds) / this.times.length, this.seconds), this.seconds);
    this.from = clamp((from + to - length) / 2, 0, this.seconds - length);
    this.to = this.from + length;
    this.stack.style.setProperty("--from", this.from);
    this.stack.style.setProperty("--to", this.to);

    this.plots.forEach((plot) => plot.setScale("x", { min: this.from, max: this.to }));
    this.rows.filter(({ strip }) => !strip.closest("details:not([open])")).forEach((row) => this.drawRow(row));
    this.drawStretch();
  }

  // point puts the cursor on a tick, and writes out its values.
  point(index) {
    const i = (this.index = clamp(index, 0, this.times.length - 1));
    const wordsOf = (column) => this.data.labels[this.values(column)[i]].words;
    this.stack.style.setProperty("--now", this.times[i]);

    for (const output of this.section.querySelectorAll("output[data-column]")) {
      const { values, decimals } = this.columns.get(output.dataset.column);
      output.textContent = values[i]?.toFixed(decimals) ?? "–";
    }
    for (const output of this.section.querySelectorAll("output[data-limited-by]")) {
      const level = this.values(output.dataset.limitedBy.replace(/(.*)_limited_by/, "protection_$1"))[i];
      output.textContent = wordsOf(output.dataset.limitedBy) || (level === null ? "–" : "noise");
    }

    const news = new Map(); // Sensors with the same news share a sentence.
    for (const { strip, labels, name } of this.rows) {
      const [layer, { words }] = [this.data.stacking[this.layerOf[labels[i]]], this.data.labels[labels[i]]];
      strip.querySelector("output").textContent = layer.name;
      strip.title = words;
      if (words && layer.class !== "unseen") {
        news.set(words, [...(news.get(words) ?? []), name]);
      }
    }
    const bands = [...this.stack.querySelectorAll(".band a")].filter(({ style }) =>
      style.getPropertyValue("--start") <= this.times[i] && this.times[i] < style.getPropertyValue("--end"));
    this.section.querySelector(".happening").textContent = [
      ...bands.map((span) => span.title),
      ...[...news].map(([words, names]) => `${names.join(", ")}: ${words}`),
    ].join(" · ");

    const place = this.placeOf(i);
    this.vehicle.setAttribute("visibility", place ? "visible" : "hidden");
    place?.forEach((share, axis) => this.vehicle.setAttribute(["cx", "cy"][axis], `${100 * share}%`));
  }

  // show zooms to a stretch with some time around it, and puts the cursor at its start.
  show(start, end) {
    const margin = Math.max(0.2 * (end - start), 2);
    this.zoom(start - margin, end + margin);
    this.point(this.nearest(start));
    this.stack.focus({ preventScroll: true });
  }

  // press reports whether the key means something here.
  press(key) {
    const [now, length] = [this.times[this.index], this.to - this.from];
    const page = Math.max(1, Math.round((this.indexAt(this.to) - this.indexAt(this.from)) / 10));
    const step = { ArrowLeft: -1, ArrowRight: 1, PageUp: -page, PageDown: page, Home: -Infinity, End: Infinity }[key];
    const factor = { "+": 0.5, "=": 0.5, "-": 2, 0: Infinity, Escape: Infinity }[key];
    if (step) {
      this.point(this.index + step);
      const beyond = this.times[this.index] - clamp(this.times[this.index], this.from, this.to);
      if (beyond !== 0) {
        this.zoom(this.from + beyond, this.to + beyond);
      }
    } else if (factor) {
      const half = Math.min(factor * length, 2 * this.seconds) / 2;
      const middle = now >= this.from && now <= this.to ? now : (this.from + this.to) / 2;
      this.zoom(middle - half, middle + half);
    }
    return Boolean(step || factor);
  }

  listen() {
    const { stack, overlay, section } = this;
    const timeAt = ({ clientX }) => {
      const { left, width } = overlay.getBoundingClientRect();
      return this.from + clamp((clientX - left) / width, 0, 1) * (this.to - this.from);
    };
    const select = (...ends) => {
      stack.style.setProperty("--selected-from", Math.min(...ends));
      stack.style.setProperty("--selected-to", Math.max(...ends));
    };

    // A finger moves the cursor and a mouse selects, since a finger cannot hover.
    let pressed = null;
    stack.addEventListener("pointerdown", (event) => {
      if (event.button === 0 && !event.target.closest("a, summary")) {
        this.point(this.nearest(timeAt(event)));
        pressed = event.pointerType === "touch" ? null : event;
        stack.setPointerCapture(event.pointerId);
      }
    });
    stack.addEventListener("pointermove", (event) => {
      this.point(this.nearest(timeAt(event)));
      if (pressed) {
        select(timeAt(pressed), timeAt(event));
      }
    });
    stack.addEventListener("lostpointercapture", (event) => {
      if (pressed && Math.abs(event.clientX - pressed.clientX) > 5) {
        const ends = [timeAt(pressed), timeAt(event)];
        this.zoom(Math.min(...ends), Math.max(...ends));
      }
      pressed = null;
      select(0);
    });
    stack.addEventListener("dblclick", () => this.press("0"));
    stack.addEventListener("keydown", (event) => {
      if (!event.ctrlKey && !event.metaKey && !event.altKey && this.press(event.key)) {
        event.preventDefault();
      }
    });
    stack.addEventListener("toggle", () => this.zoom(this.from, this.to), true);
    section.querySelectorAll("[data-key]").forEach((button) => button.addEventListener("click", () => this.press(button.dataset.key)));
    matchMedia("(prefers-color-scheme: dark)").addEventListener("change", () => this.plots.forEach((plot) => plot.redraw(false)));
  }
}

const explorers = [];
for (const section of document.querySelectorAll(".time")) {
  const data = JSON.parse(section.querySelector("script").textContent);
  explorers.push(new Explorer(section, data, await unpack(data)));
}

// follow goes to a link such as #t=12.5,20, in the run that is shown.
function follow(link) {
  const [, start, end] = link.match(/^#t=([\d.]+),([\d.]+)$/) ?? [];
  const explorer = start && explorers.find(({ section }) => section.offsetParent);
  if (explorer) {
    explorer.show(Number(start), Number(end));
    explorer.section.scrollIntoView();
  }
}
document.addEventListener("click", (event) => follow(event.target.closest("a")?.hash ?? ""));
follow(location.hash);

// A printed page cannot be unfolded.
let unfolded = [];
addEventListener("beforeprint", () => {
  unfolded = [...document.querySelectorAll("details:not([open], .parameters)")];
  unfolded.forEach((details) => (details.open = true));
});
addEventListener("afterprint", () => unfolded.forEach((details) => (details.open = false)));
