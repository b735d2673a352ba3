// @ts-check
// Shared memory, and each thread's stage, locals, locks and store buffer.

/** A value, after the one that it replaced. @param {string} value @param {string | null} [old] */
function cell(value, old) {
  const isChanged = typeof old === "string" && old !== value;
  return isChanged ? make("span", "cell changed", make("s", "", old), make("b", "", value)) : make("span", "cell", value);
}

/** @param {Variable[]} variables @param {State} state @param {State} before */
function memoryPanel(variables, state, before) {
  const existing = variables.filter(({ registers }) => state.registers.get(registers[0]) != null);
  const shown = existing.map(({ name, registers, isArray }) => {
    const cells = registers.map((register, index) => {
      const element = cell(state.registers.get(register) ?? "", before.registers.get(register));
      if (state.step?.written.includes(register)) element.classList.add("changed");
      else if (state.step?.kind !== "write" && state.step?.touched.includes(register)) element.classList.add("touched");
      if (isArray) element.prepend(make("small", "", `[${index}]`));
      return element;
    });
    return make("div", "variable", make("bdi", "", name), ...cells);
  });
  const key = make("span", "faint", make("span", "cell touched", "read"), " ", make("span", "cell changed", "written"));
  return make("div", "panel", make("h4", "", "Shared memory", key), make("div", "cells", ...shown));
}

/** @param {Thread} thread @param {Thread} before */
function localsRow(thread, before) {
  const old = new Map(before.locals);
  const locals = thread.locals.map(([name, value]) => make("div", "variable", name, cell(value, old.get(name))));
  return make("div", "cells", ...(locals.length ? locals : [make("span", "faint", "no locals in use")]));
}

/** @param {Thread} thread @param {Thread} before */
function bufferRow({ buffer = [] }, before) {
  const isNew = (/** @type {number} */ index) => index >= (before.buffer?.length ?? 0);
  const writes = buffer.map(([name, value], index) => make("span", isNew(index) ? "cell changed" : "cell", `${name} = ${value}`));
  const label = writes.length ? "store buffer, unseen by others:" : "store buffer: empty";
  return make("div", "cells buffer", make("span", "faint", label), ...writes);
}

/** What blocked a thread at its latest step. @param {State[]} states @param {number} position @param {number} thread */
function awaited(states, position, thread) {
  while (position > 0 && states[position].step?.thread !== thread) position--;
  return states[position].step?.awaits;
}

/** @param {Trace} trace @param {State[]} states @returns {View} */
function stateView(trace, states) {
  const element = make("div", "state");
  const hasBuffers = states.some(({ threads }) => threads.some(({ buffer }) => buffer));

  /** @param {number} position */
  function show(position) {
    const [state, before] = [states[position], states[Math.max(position - 1, 0)]];
    const threads = state.threads.map((thread, index) => {
      const next = make("span", "faint", thread.at ? `${thread.halt ? "at" : "next:"} line ${thread.at[1]}` : "");
      const heading = make("h4", "", badge(index, trace.threads[index]), make("span", `stage ${thread.stage}`, thread.stage), next);
      const panel = make("div", "panel", heading, localsRow(thread, before.threads[index]));
      panel.classList.toggle("overlapping", position === states.length - 1 && trace.overlap.includes(index));
      if (thread.holds) panel.append(make("div", "cells", `holds ${thread.holds}`));
      const awaits = awaited(states, position, index);
      if (awaits) panel.append(make("div", "cells", `at its latest step, it waits ${awaits}`));
      if (hasBuffers) panel.append(bufferRow(thread, before.threads[index]));
      if (thread.halt) panel.append(make("p", "fault", `✗ ${thread.halt}`));
      return panel;
    });
    element.replaceChildren(...(trace.variables.length ? [memoryPanel(trace.variables, state, before)] : []), ...threads);
  }
  return { element, show };
}
