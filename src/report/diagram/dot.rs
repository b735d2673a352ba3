//! A diagram in Graphviz's language.

use super::labels::Labels;
use crate::diagram::Diagram;

pub(crate) fn diagram_as_dot(diagram: &Diagram) -> String {
    let labels = Labels::of(diagram);
    let mut dot = format!(
        "digraph states {{\n  graph [fontname=monospace, labelloc=t, labeljust=l, label={}];\n  \
         node [fontname=monospace, fontsize=11, shape=box, style=\"rounded,filled\"];\n  \
         edge [fontname=monospace, fontsize=10];\n",
        quoted(&labels.caption)
    );
    for (index, state) in labels.boxes.iter().enumerate() {
        let label = quoted(state.lines.iter().map(|line| &line.words));
        let border = if state.is_bad { ", peripheries=2" } else { "" };
        let weight = if state.lines.iter().any(|line| line.is_on_cycle) { ", penwidth=3" } else { "" };
        dot += &format!("  s{index} [label={label}, fillcolor=\"{}\"{border}{weight}];\n", state.fill());
    }
    for arrow in &labels.arrows {
        let (label, ink) = (quoted([&arrow.text.words]), arrow.text.ink());
        let weight = if arrow.text.is_on_cycle { ", penwidth=3" } else { "" };
        dot += &format!("  s{} -> s{} [label={label}, color=\"{ink}\"{weight}];\n", arrow.from, arrow.to);
    }
    dot + "}\n"
}

/// Lines set flush left. Graphviz reads entities such as `&lt;` even in a quoted string.
fn quoted<'a>(lines: impl IntoIterator<Item = &'a String>) -> String {
    let escaped = |line: &String| line.replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;") + "\\l";
    format!("\"{}\"", lines.into_iter().map(escaped).collect::<String>())
}
