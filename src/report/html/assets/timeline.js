// @ts-check
// A lane a thread. Each step has two slots: the step itself, then the state that it leaves.

/** @type {Record<string, [string, string]>} */
const ACCESSES = {
  read: ["R", "read"],
  write: ["W", "write"],
  atomic: ["A", "atomic step"],
  fence: ["F", "fence"],
  flush: ["↓", "a buffered write reaches memory"],
  blocked: ["B", "blocked"],
  wake: ["!", "a spurious wake-up"],
  start: ["S", "starts a thread"],
  none: ["·", "no shared access"],
};

/** @type {Record<string, string>} */
const STAGES = {
  remainder: "remainder: does not want the lock",
  doorway: "doorway: starts to ask",
  waiting: "waiting for the lock",
  critical: "critical section",
  reading: "read section: shared with other readers",
  leaving: "leaving: releases the lock",
  unstarted: "not started yet",
  running: "running",
  paused: "paused: may stay so for ever",
  finished: "finished",
  stopped: "stopped by a fault",
};

/** In pixels. */
const NARROWEST_SLOT = 10, WIDEST_LEAD = 86, TAIL = 84, LETTER = 7.6, SMALL_LETTER = 6.4;

/** The stage of `thread` in each slot. @param {State[]} states @param {number} thread */
function stagesOf(states, thread) {
  return states.flatMap(({ step, threads }, position) => {
    const after = threads[thread].stage;
    if (!step) return [after];
    const before = states[position - 1].threads[thread].stage;
    if (step.thread !== thread || step.kind === "flush" || step.isAtWork) return [before, after];
    if (before === "critical" || before === "reading") return [after === "running" || after === "finished" ? "running" : "leaving", after];
    return [before === "remainder" ? "doorway" : before, after];
  });
}

/** @param {Trace} trace @param {State[]} states @param {(position: number) => void} go @returns {View} */
function timelineView(trace, states, go) {
  const last = states.length - 1, slots = 2 * last + 1;
  const stages = trace.threads.map((_, thread) => stagesOf(states, thread));
  const [track, cursor] = [make("div", "track"), make("div", "cursor")];
  const scroller = make("div", "scroller", track);
  const names = make("div", "names", ...trace.threads.map((name, thread) => make("div", "", badge(thread, name))));
  const forLabels = (Math.max(0, ...states.map(({ step }) => step?.label.length ?? 0)) * SMALL_LETTER + 6) / 2;
  let slotWidth = NARROWEST_SLOT, width = 0, lead = 0, room = -1, current = 0;

  /** Where a slot starts. The last has room for a label, as has the first on a wide screen. @param {number} slot */
  const edge = (slot) => (slot <= 0 ? 0 : slot >= slots ? width : lead + (slot - 1) * slotWidth);

  /** @param {HTMLElement} element @param {number} from @param {number} to */
  function stretch(element, from, to) {
    element.style.left = `${edge(from)}px`;
    element.style.width = `${edge(to) - edge(from)}px`;
    return element;
  }

  /** @param {HTMLElement} element @param {number} position */
  function atStep(element, position) {
    element.style.left = `${edge(2 * position - 1) + slotWidth / 2}px`;
    return element;
  }

  /** @param {number} thread */
  function lane(thread) {
    const element = make("div", `lane ${colourOf(thread)}`), own = stages[thread];
    for (let from = 0, to = 1; to <= slots; to++) {
      if (own[to] === own[from]) continue;
      const stage = own[from], fits = edge(to) - edge(from) >= stage.length * LETTER + 8;
      const interval = make("div", `interval ${stage}`, make("span", "", fits ? stage : ""));
      interval.title = STAGES[stage];
      element.append(stretch(interval, from, to));
      from = to;
    }
    states.forEach(({ step }, position) => {
      if (step?.thread !== thread) return;
      const access = make("div", `access ${step.kind}`, ACCESSES[step.kind][0]);
      access.title = `Step ${position}: ${ACCESSES[step.kind][1]} ${step.awaits ?? step.touched.join(", ")}`;
      element.append(atStep(access, position), atStep(make("div", "label", step.label), position));
    });
    return element;
  }

  function zones() {
    /** @param {string} kind @param {number} from @param {string[]} labels From the longest to the shortest. */
    const zone = (kind, from, labels) => {
      const label = labels.find((it) => it.length * LETTER + 12 <= width - edge(from)) ?? labels[labels.length - 1];
      return [stretch(make("div", `zone ${kind}`, make("span", "", label)), from, slots)];
    };
    if (trace.overlap.length) return zone("overlap", slots - 1, ["✗ overlap"]);
    if (trace.cycleStart === null) return [];
    const growth = trace.numbersGrow ? ["↻ repeats for ever, with larger numbers"] : [];
    return zone("loop", 2 * trace.cycleStart + 1, [...growth, "↻ repeats for ever", "↻ for ever"]);
  }

  function draw() {
    room = scroller.clientWidth;
    lead = Math.max(room < 500 ? 20 : WIDEST_LEAD, forLabels);
    const steps = Math.max(slots - 2, 1);
    slotWidth = Math.max(NARROWEST_SLOT, forLabels, (room - lead - TAIL - 1) / steps);
    width = lead + steps * slotWidth + TAIL;
    track.style.width = `${width}px`;
    const every = slotWidth < 14 && last > 30 ? 5 : 1;
    const numbered = states.map((_, position) => position).filter((position) => position && position % every === 0);
    const ticks = numbered.map((position) => atStep(make("div", "tick", `${position}`), position));
    track.replaceChildren(cursor, ...ticks, ...trace.threads.map((_, thread) => lane(thread)), ...zones());
  }

  /** @param {number} position */
  function show(position) {
    current = position;
    if (room !== scroller.clientWidth) draw();
    stretch(cursor, 2 * position - 1, 2 * position + 1);
    const [left, right] = [edge(2 * position - 1), edge(2 * position + 1)];
    if (left < scroller.scrollLeft || right > scroller.scrollLeft + scroller.clientWidth) {
      scroller.scrollLeft = (left + right - scroller.clientWidth) / 2;
    }
  }

  track.addEventListener("click", (event) => {
    const slot = (event.clientX - track.getBoundingClientRect().left - lead) / slotWidth;
    go(Math.max(0, Math.min(last, Math.floor((slot + 0.5) / 2) + 1)));
  });
  addEventListener("resize", () => show(current));
  return { element: make("div", "timeline", names, scroller), show };
}

/** Explains the marks that this trace uses. @param {Trace} trace @param {State[]} states */
function legend(trace, states) {
  const stages = trace.threads.map((_, thread) => stagesOf(states, thread));
  const [usedStages, usedKinds] = [new Set(stages.flat()), new Set(states.map(({ step }) => step?.kind))];
  const swatches = Object.entries(STAGES)
    .filter(([stage]) => usedStages.has(stage))
    .map(([stage, meaning]) => make("span", "", make("span", `swatch ${stage}`), ` ${meaning}`));
  const accesses = Object.entries(ACCESSES)
    .filter(([kind]) => usedKinds.has(kind))
    .map(([kind, [letter, meaning]]) => make("span", "", make("span", `access ${kind}`, letter), ` ${meaning}`));
  return make("div", "legend", ...swatches, ...accesses);
}
