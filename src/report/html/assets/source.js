// @ts-check
// The source, with the step just taken and the place where each thread goes on.

/** Which characters of each line are in a comment. @param {Listing} listing @returns {boolean[][]} */
function commentsOf(listing) {
  const text = listing.lines.map(([, line]) => line).join("\n");
  const tokens = /"(?:\\.|[^"\\\n])*"|'(?:\\.|[^'\\\n])'|(\/\/.*|\/\*[^]*?\*\/)/gu;
  const masked = text.replace(tokens, (token, comment) => (comment ? token.replace(/[^\n]/gu, "\0") : token));
  return masked.split("\n").map((line) => Array.from(line, (character) => character === "\0"));
}

/** @param {string} text @param {boolean[]} comments @param {Place} [marked] */
function runsOf(text, comments, marked) {
  const characters = Array.from(text), runs = [];
  /** @param {number} index */
  const kind = (index) =>
    marked && index >= marked[2] && index < marked[2] + marked[3] ? "mark" : comments[index] ? "comment" : "";
  for (let from = 0, to = 1; to <= characters.length; to++) {
    if (to < characters.length && kind(to) === kind(from)) continue;
    const run = characters.slice(from, to).join("");
    runs.push(kind(from) === "mark" ? make("mark", "", run) : kind(from) ? make("span", "comment", run) : run);
    from = to;
  }
  return runs;
}

/** @param {Listing} listing */
function paneOf(listing) {
  const pane = make("div", "listing"), comments = commentsOf(listing);
  const lines = new Map(listing.lines.map(([number, text], index) => {
    if (number > (listing.lines[index - 1]?.[0] ?? 0) + 1 && !text.startsWith("//")) pane.append(make("div", "comment", "  ⋮"));
    const [gutter, code] = [make("span", "gutter"), make("span", "text")];
    const row = pane.appendChild(make("div", "line", gutter, make("span", "number", `${number}`), code));
    /** @param {Place} [marked] */
    const mark = (marked) => {
      row.classList.toggle("now", Boolean(marked));
      code.replaceChildren(...runsOf(text, comments[index], marked));
    };
    mark();
    return [number, { row, gutter, mark }];
  }));
  const key = make("span", "faint", make("mark", "", "this step"), " · ▸ a thread's next step");
  return { pane, lines, panel: make("div", "panel", make("h4", "", make("bdi", "", listing.name), key), pane) };
}

/** @param {Trace} trace @param {State[]} states @returns {View} */
function sourceView(trace, states) {
  const places = states.flatMap(({ step, threads }) => [step?.at, ...threads.map(({ at }) => at)]);
  const used = new Set(places.flatMap((place) => (place ? [place[0]] : [])));
  const panes = new Map([...used].map((index) => [index, paneOf(listings[index])]));
  const element = make("div", "source", ...[...panes.values()].map(({ panel }) => panel));
  // The end of a long name is what tells it from its fellows.
  const names = trace.threads.map((name) => name.replace(/^thread | \(.*\)$/g, "").replace(/^(.{5}).{2,}(.{2})$/u, "$1…$2"));
  const widest = Math.max(...names.map((name) => name.length)) + 3;
  element.style.setProperty("--files", `${Math.min(used.size, 2)}`);
  element.style.setProperty("--gutter", `${Math.max(widest, Math.min(widest * names.length, 9))}ch`);

  /** @param {Place} [place] */
  const lineAt = (place) => place && panes.get(place[0])?.lines.get(place[1]);
  let shown = states[0];

  /** @param {number} position */
  function show(position) {
    lineAt(shown.step?.at)?.mark();
    shown.threads.forEach(({ at }) => lineAt(at)?.gutter.replaceChildren());
    shown = states[position];
    lineAt(shown.step?.at)?.mark(shown.step?.at);
    shown.threads.forEach(({ at }, thread) => lineAt(at)?.gutter.append(badge(thread, `${names[thread]}▸`)));
    for (const [index, { pane }] of panes) {
      const inFile = (/** @type {Place | undefined} */ place) => place?.[0] === index;
      const wanted = [shown.step?.at, ...shown.threads.map(({ at }) => at)].find(inFile);
      const line = lineAt(wanted ?? (position ? undefined : places.find(inFile)));
      if (line) reveal(pane, line.row);
    }
  }
  return { element, show };
}
