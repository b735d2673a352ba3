// @ts-check
// Puts a player above each table of steps, and moves it by key, click or timer.

const MILLISECONDS_A_STEP = 1100;

/** What a step did, in the words of its row. @param {Trace} trace @param {Step | undefined} step @param {Element} [row] */
function narrate(trace, step, row) {
  if (!step) return [make("p", "", "Nothing has run yet. Press Next or the → key, or click on the timeline.")];
  const lines = [...(row?.querySelectorAll(".acts p:not(.code)") ?? [])].map((line) => line.cloneNode(true));
  return [badge(step.thread, trace.threads[step.thread]), ...lines];
}

/** @param {HTMLElement} article */
function mount(article) {
  /** @type {Trace} */
  const trace = JSON.parse(article.querySelector("script")?.textContent ?? "");
  const states = statesOf(trace), last = states.length - 1;
  const rows = [...article.querySelectorAll("tr[data-step]")];
  const [table, pane] = [article.querySelector("details"), article.querySelector(".rows")];
  const narration = make("div", "narration");
  let position = 0, lap = 1, timer = 0;

  /** @param {string} label @param {string} key @param {() => void} act */
  function button(label, key, act) {
    const element = make("button", label.toLowerCase(), label);
    element.title = `Key: ${key}`;
    element.addEventListener("click", inView(act));
    return element;
  }

  /** The player fits the window, and whoever uses it should see all of it. @param {() => void} act */
  const inView = (act) => () => {
    act();
    element.scrollIntoView({ block: "nearest" });
  };

  /** @param {number} target */
  function show(target) {
    rows[position]?.removeAttribute("aria-current");
    position = target;
    rows[position]?.setAttribute("aria-current", "step");
    if (pane instanceof HTMLElement && rows[position]) reveal(pane, rows[position]);
    views.forEach((view) => view.show(position));
    const isInCycle = trace.cycleStart !== null && position > trace.cycleStart;
    const count = position ? `Step ${position} of ${last}${isInCycle ? ` · lap ${lap} of the cycle` : ""}` : "At first";
    narration.replaceChildren(make("span", "count", count), ...narrate(trace, states[position].step, rows[position]));
    for (const each of [buttons.start, buttons.back]) each.setAttribute("aria-disabled", `${position === 0}`);
    buttons.next.setAttribute("aria-disabled", `${isAtEnd()}`);
    buttons.end.setAttribute("aria-disabled", `${position === last}`);
  }

  const isAtEnd = () => position === last && trace.cycleStart === null;

  function advance() {
    if (position < last) show(position + 1);
    else if (trace.cycleStart !== null) {
      lap++;
      show(trace.cycleStart + 1);
    }
    if (isAtEnd()) pause();
  }

  function pause() {
    clearInterval(timer);
    timer = 0;
    buttons.play.textContent = "Play";
    narration.setAttribute("aria-live", "polite");
  }

  function play() {
    if (timer) return pause();
    timer = setInterval(advance, MILLISECONDS_A_STEP);
    buttons.play.textContent = "Pause";
    narration.setAttribute("aria-live", "off");
    if (isAtEnd()) show(0);
    else advance();
  }

  /** @param {number} target */
  function go(target) {
    pause();
    lap = 1;
    show(Math.max(0, Math.min(last, target)));
  }

  function next() {
    pause();
    advance();
  }

  function back() {
    if (lap === 1 || trace.cycleStart === null) return go(position - 1);
    pause();
    const wraps = position === trace.cycleStart + 1;
    if (wraps) lap--;
    show(wraps ? last : position - 1);
  }

  const buttons = {
    start: button("Start", "Home", () => go(0)),
    back: button("Back", "←", back),
    next: button("Next", "→", next),
    end: button("End", "End", () => go(last)),
    play: button("Play", "space", play),
  };
  const views = [timelineView(trace, states, go), sourceView(trace, states), stateView(trace, states)];
  const save = make("button", "save", "Save as SVG");
  save.addEventListener("click", () => download(slideOf(trace, states, article.querySelector("h3")?.textContent ?? "")));
  const bar = make("div", "bar", make("div", "buttons", ...Object.values(buttons)), narration);
  const element = make("div", "player", views[0].element, bar, make("div", "panels", views[1].element, views[2].element));
  element.tabIndex = -1;
  article.querySelector("script")?.after(element, make("div", "below", legend(trace, states), save));
  article.classList.add("live");
  rows.forEach((row, target) => row.addEventListener("click", () => go(target)));

  const steps = article.querySelector(".steps"), isCrowded = steps?.classList.contains("crowded");
  const fit = () => steps?.classList.toggle("crowded", isCrowded || article.clientWidth < 190 * (trace.threads.length + 1));
  addEventListener("resize", fit);
  addEventListener("beforeprint", () => table?.setAttribute("open", ""));
  fit();
  go(0);

  /** @type {Record<string, () => void>} */
  const keys = { ArrowRight: next, ArrowLeft: back, Home: () => go(0), End: () => go(last), " ": play };
  return { article, keys: Object.fromEntries(Object.entries(keys).map(([key, act]) => [key, inView(act)])) };
}

/** How many pixels of its height are in the window. @param {Element} element */
function heightInView(element) {
  const { top, bottom } = element.getBoundingClientRect();
  return Math.min(bottom, innerHeight) - Math.max(top, 0);
}

const players = [...document.querySelectorAll("article")].map(mount);

// The arrows move the trace in view. The other keys keep their usual jobs until a trace has the focus.
document.addEventListener("keydown", (event) => {
  if (event.altKey || event.ctrlKey || event.metaKey || event.shiftKey) return;
  if (event.key === " " && document.activeElement?.matches("button, summary")) return;
  const visible = players.filter(({ article }) => heightInView(article) > 0);
  visible.sort((one, other) => heightInView(other.article) - heightInView(one.article));
  const focused = visible.find(({ article }) => article.contains(document.activeElement));
  const act = (focused ?? (event.key.startsWith("Arrow") ? visible[0] : undefined))?.keys[event.key];
  if (!act) return;
  event.preventDefault();
  act();
});
