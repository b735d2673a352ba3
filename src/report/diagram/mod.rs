//! A state diagram as DOT or SVG. Both say the same words, which [`labels`] chooses.

mod caption;
mod dot;
mod labels;
mod layout;
mod svg;

pub(crate) use dot::diagram_as_dot;
pub(crate) use svg::diagram_as_svg;

const INK: &str = "#333333";
const CYCLE_INK: &str = "#a0148c";
const BAD_FILL: &str = "#ffdcdc";
const START_FILL: &str = "#e2eeff";
