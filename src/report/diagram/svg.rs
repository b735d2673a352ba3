//! A diagram as a picture that needs no other program or file.

use unicode_width::UnicodeWidthStr;

use super::labels::{Arrow, Labels, StateBox};
use super::layout::{Layout, Slot};
use super::{CYCLE_INK, INK};
use crate::diagram::Diagram;

/// Of a character of a monospaced font at 12 pixels.
const COLUMN: f64 = 7.3;
const LINE: f64 = 15.0;
const PADDING: f64 = 8.0;
const MARGIN: f64 = 20.0;

pub(crate) fn diagram_as_svg(diagram: &Diagram) -> String {
    let labels = Labels::of(diagram);
    let mut layout = Layout::default();
    for state in &labels.boxes {
        let width = widest(state.lines.iter().map(|line| &line.words)) + 2.0 * PADDING;
        layout.add_box(state.depth, width, state.lines.len() as f64 * LINE + 2.0 * PADDING);
    }
    for arrow in &labels.arrows {
        layout.add_arrow(arrow.from, arrow.to, widest([&arrow.text.words]), LINE);
    }
    layout.arrange();

    let top = labels.caption.len() as f64 * LINE + 2.0 * MARGIN;
    let (width, height) = (layout.width.max(widest(&labels.caption)) + 2.0 * MARGIN, top + layout.height);
    let mut svg = format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width:.0}\" height=\"{height:.0}\" \
         viewBox=\"0 0 {width:.0} {height:.0}\" font-family=\"monospace\" font-size=\"12\" xml:space=\"preserve\">\n\
         <title>{}</title>\n<rect width=\"100%\" height=\"100%\" fill=\"white\"/>\n",
        escaped(&labels.caption[0])
    );
    for ink in [INK, CYCLE_INK] {
        svg += &format!(
            "<marker id=\"head-{}\" markerUnits=\"userSpaceOnUse\" markerWidth=\"10\" markerHeight=\"10\" refX=\"2\" \
             refY=\"5\" orient=\"auto\"><path d=\"M0 0L10 5L0 10z\" fill=\"{ink}\"/></marker>\n",
            &ink[1..]
        );
    }
    for (index, line) in labels.caption.iter().enumerate() {
        svg += &text(MARGIN, MARGIN + index as f64 * LINE, line, INK, index == 0);
    }
    svg += &format!("<g transform=\"translate({MARGIN} {top})\">\n");
    svg.extend(labels.arrows.iter().zip(&layout.routes).map(|(each, route)| arrow(each, route, &layout)));
    svg.extend(labels.boxes.iter().zip(&layout.slots).map(|(state, slot)| state_box(state, slot)));
    svg + "</g>\n</svg>\n"
}

fn state_box(state: &StateBox, slot: &Slot) -> String {
    let left = slot.x - slot.width / 2.0;
    let border = |inset: f64| {
        let (x, y, width, height) = (left + inset, slot.y + inset, slot.width - 2.0 * inset, slot.height - 2.0 * inset);
        format!(
            "<rect x=\"{x:.1}\" y=\"{y:.1}\" width=\"{width:.1}\" height=\"{height:.1}\" rx=\"6\" fill=\"{}\" \
             stroke=\"{INK}\"/>\n",
            state.fill()
        )
    };
    let mut svg = format!("<g class=\"state\">\n{}", border(0.0));
    svg.extend(state.is_bad.then(|| border(3.0)));
    for (index, line) in state.lines.iter().enumerate() {
        let top = slot.y + PADDING + index as f64 * LINE;
        svg += &text(left + PADDING, top, &line.words, line.ink(), index == 0 || line.is_on_cycle);
    }
    svg + "</g>\n"
}

/// The line breaks off where its label is.
fn arrow(arrow: &Arrow, route: &[usize], layout: &Layout) -> String {
    let (ink, weight) = (arrow.text.ink(), if arrow.text.is_on_cycle { 3 } else { 1 });
    let mut path = String::new();
    for (index, pair) in route.windows(2).enumerate() {
        let ((x0, y0), (x1, mut y1)) = (layout.port(pair[0], pair[1]), layout.port(pair[1], pair[0]));
        if index + 2 == route.len() {
            // Room for the head.
            y1 -= 8.0_f64.copysign(y1 - y0);
        }
        let (pen, middle) = (if index < 2 { 'M' } else { 'L' }, (y0 + y1) / 2.0);
        path += &format!("{pen}{x0:.1} {y0:.1}C{x0:.1} {middle:.1} {x1:.1} {middle:.1} {x1:.1} {y1:.1}");
    }
    let label = layout.slots[route[1]];
    format!(
        "<path d=\"{path}\" fill=\"none\" stroke=\"{ink}\" stroke-width=\"{weight}\" marker-end=\"url(#head-{})\"/>\n{}",
        &ink[1..],
        text(label.x - label.width / 2.0, label.y, &arrow.text.words, ink, arrow.text.is_on_cycle)
    )
}

fn text(left: f64, top: f64, words: &str, ink: &str, is_bold: bool) -> String {
    let (baseline, weight) = (top + 0.75 * LINE, if is_bold { " font-weight=\"bold\"" } else { "" });
    format!("<text x=\"{left:.1}\" y=\"{baseline:.1}\" fill=\"{ink}\"{weight}>{}</text>\n", escaped(words))
}

fn widest<'a>(lines: impl IntoIterator<Item = &'a String>) -> f64 {
    lines.into_iter().map(|line| line.width()).max().unwrap_or(0) as f64 * COLUMN
}

/// XML has no way to write the last two.
fn escaped(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace(['\u{fffe}', '\u{ffff}'], "\u{fffd}")
}
