// @ts-check
// The timeline as a drawing of its own, in the shape of a slide. A long run goes on in further rows.

const SLIDE = { width: 1280, height: 720, margin: 32, title: 64 };
const THREAD_COLOURS = ["#1a5fc4", "#b4480b", "#8338b5", "#0a7078", "#b02a6f", "#5b6416"];
/** @type {Record<string, string>} */
const STAGE_COLOURS = {
  doorway: "#cfe1f8", running: "#cfe1f8", waiting: "#f8e3b0", critical: "#17703a", reading: "#a9cfb8", leaving: "#d5eddf", stopped: "#f6c4c9",
};

/**
 * Strings become text, never markup.
 * @param {string} tag @param {Record<string, string | number>} attributes @param {(Node | string)[]} children
 */
function shape(tag, attributes, ...children) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, `${value}`);
  element.append(...children);
  return element;
}

/** @param {Trace} trace @param {State[]} states @param {string} title */
function slideOf(trace, states, title) {
  const steps = Math.max(states.length - 1, 1), lane = 62, rowHeight = 40 + lane * trace.threads.length;
  const names = Math.max(...trace.threads.map((name) => name.length)) * 9 + 16, tail = 100;
  const pitch = Math.max(46, Math.max(...states.map(({ step }) => step?.label.length ?? 0)) * 8 + 10);
  const [roomWide, roomHigh] = [SLIDE.width - 2 * SLIDE.margin, SLIDE.height - SLIDE.title - 2 * SLIDE.margin];
  /** @param {number} rows */
  const scaleWith = (rows) => Math.min(1.6, roomWide / (names + Math.ceil(steps / rows) * pitch + tail), roomHigh / (rows * rowHeight));
  const rows = [1, 2, 3, 4, 5, 6].reduce((best, next) => (scaleWith(next) > scaleWith(best) * 1.15 ? next : best));
  const each = Math.ceil(steps / rows), scale = scaleWith(rows);
  const drawing = shape("g", { transform: `translate(${SLIDE.margin} ${SLIDE.margin + SLIDE.title}) scale(${scale})` });

  /** @param {number} first The steps before this row. @param {number} top */
  function row(first, top) {
    const last = Math.min(first + each, states.length - 1), isLast = last === states.length - 1;
    const x = (/** @type {number} */ position) => names + (position - first - 0.5) * pitch;
    const end = x(last) + (isLast ? tail : pitch / 2);
    trace.threads.forEach((name, thread) => {
      const y = top + 30 + thread * lane, colour = THREAD_COLOURS[thread % 6];
      drawing.append(shape("text", { y: y + 47, fill: colour, "font-weight": 700, "font-size": 15 }, name));
      for (let from = first, to = first + 1; to <= last + 1; to++) {
        const stage = states[from].threads[thread].stage;
        if (to <= last && states[to].threads[thread].stage === stage) continue;
        const [left, right] = [Math.max(x(from), names), to > last ? end : x(to)];
        drawing.append(shape("rect", { x: left, y: y + 32, width: right - left, height: 21, rx: 3, fill: STAGE_COLOURS[stage] ?? "#fff", stroke: "#9ba5b4" }));
        const words = right - left >= stage.length * 7 + 18 ? stage : "";
        drawing.append(shape("text", { x: left + 13, y: y + 47, "font-size": 12, fill: stage === "critical" ? "#fff" : "#5a6372" }, words));
        from = to;
      }
      for (let position = first + 1; position <= last; position++) {
        const step = states[position].step, middle = { x: x(position), "text-anchor": "middle" };
        if (step?.thread !== thread) continue;
        const isRead = step.kind === "read";
        drawing.append(
          shape("text", { ...middle, y: y + 8, "font-size": 13, "font-family": "monospace" }, step.label),
          shape("rect", { x: x(position) - 9, y: y + 13, width: 18, height: 18, rx: isRead ? 9 : 3, fill: isRead ? "#fff" : colour, stroke: colour }),
          shape("text", { ...middle, y: y + 26, "font-size": 12, "font-weight": 700, fill: isRead ? colour : "#fff" }, ACCESSES[step.kind][0]),
        );
      }
    });
    for (let position = first + 1; position <= last; position++) {
      const isInCycle = trace.cycleStart !== null && position > trace.cycleStart;
      const number = { x: x(position), y: top + 16, "text-anchor": "middle", "font-size": 12, fill: isInCycle ? "#7a35b8" : "#5a6372" };
      drawing.append(shape("text", number, `${position}${isInCycle ? " ↻" : ""}`));
    }
  }
  for (let first = 0; first < steps; first += each) row(first, (first / each) * rowHeight);

  const key = `R read · W write · A atomic step${trace.cycleStart === null ? "" : " · ↻ repeats for ever"}`;
  return shape(
    "svg",
    { viewBox: `0 0 ${SLIDE.width} ${SLIDE.height}`, width: SLIDE.width, height: SLIDE.height, "font-family": "sans-serif", fill: "#1b1f27" },
    shape("rect", { width: "100%", height: "100%", fill: "#fff" }),
    shape("text", { x: SLIDE.margin, y: SLIDE.margin + 24, "font-size": Math.min(28, (2 * roomWide) / title.length), "font-weight": 600 }, title),
    drawing,
    shape("text", { x: SLIDE.margin, y: SLIDE.height - 14, "font-size": 15, fill: "#5a6372" }, key),
  );
}

/** @param {Element} slide */
function download(slide) {
  const link = document.createElement("a");
  link.href = URL.createObjectURL(new Blob([new XMLSerializer().serializeToString(slide)], { type: "image/svg+xml" }));
  link.download = "timeline.svg";
  link.click();
}
