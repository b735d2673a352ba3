//! A line of styled text that knows its width on a terminal.

use std::fmt;

use anstyle::Style;
use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

/// The styles in use. None of them says anything that the words do not.
pub(crate) mod paint {
    use anstyle::{AnsiColor, Style};

    pub const PLAIN: Style = Style::new();
    pub const STRONG: Style = Style::new().bold();
    pub const FAINT: Style = Style::new().dimmed();
    pub const GOOD: Style = AnsiColor::Green.on_default();
    pub const BAD: Style = AnsiColor::Red.on_default().bold();
    pub const DOUBT: Style = AnsiColor::Yellow.on_default();
    pub const VALUE: Style = AnsiColor::Cyan.on_default();
    pub const CYCLE: Style = AnsiColor::Magenta.on_default();
}

/// `text` with a stand-in for each character that could steer a terminal or reorder a line.
pub(crate) fn harmless(text: &str) -> String {
    let stand_in = |character| match character {
        '\t' | '\n' => ' ',
        _ if is_steering(character) => char::REPLACEMENT_CHARACTER,
        _ => character,
    };
    text.chars().map(stand_in).collect()
}

pub(crate) fn without_colour(text: &str) -> String {
    anstream::adapter::strip_str(text).to_string()
}

/// Those that are not empty, with a blank line between them.
pub(crate) fn sections(texts: impl IntoIterator<Item = String>) -> String {
    texts.into_iter().filter(|text| !text.is_empty()).collect::<Vec<_>>().join("\n")
}

pub(super) fn is_steering(character: char) -> bool {
    character.is_control()
        || matches!(character, '\u{61c}' | '\u{200e}' | '\u{200f}' | '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Line {
    pub(super) pieces: Vec<(Style, String)>,
}

impl Line {
    pub fn plain(text: impl AsRef<str>) -> Self {
        Self::styled(paint::PLAIN, text)
    }

    pub fn styled(style: Style, text: impl AsRef<str>) -> Self {
        Self::default().add(style, text)
    }

    pub fn blank(width: usize) -> Self {
        Self::plain(" ".repeat(width))
    }

    pub fn add(mut self, style: Style, text: impl AsRef<str>) -> Self {
        let text = harmless(text.as_ref());
        match self.pieces.last_mut() {
            Some((last_style, last)) if *last_style == style => last.push_str(&text),
            _ => self.pieces.push((style, text)),
        }
        self
    }

    pub fn then(self, rest: &Line) -> Self {
        rest.pieces.iter().fold(self, |line, (style, text)| line.add(*style, text))
    }

    pub fn width(&self) -> usize {
        self.pieces.iter().map(|(_, text)| text.width()).sum()
    }

    pub fn unstyled(&self) -> String {
        self.pieces.iter().map(|(_, text)| text.as_str()).collect()
    }

    pub fn padded(self, width: usize) -> Self {
        let padding = Self::blank(width.saturating_sub(self.width()));
        self.then(&padding)
    }

    /// Breaks it into lines of at most `width`, at spaces where it can. Later lines start with `hang` spaces.
    pub fn wrapped(&self, width: usize, hang: usize) -> Vec<Line> {
        if self.width() <= width {
            return vec![self.clone()];
        }
        let hang = hang.min(width / 2);
        let characters = self.pieces.iter().flat_map(|(style, text)| text.chars().map(move |each| (*style, each)));
        let characters: Vec<(Style, char)> = characters.collect();
        let (mut lines, mut rest) = (Vec::new(), &characters[..]);
        while !rest.is_empty() {
            let (indent, earliest) = if lines.is_empty() { (0, hang) } else { (hang, 0) };
            let (head, tail) = rest.split_at(break_point(rest, width - indent, earliest));
            let add = |line: Line, &(style, each): &(Style, char)| line.add(style, each.encode_utf8(&mut [0; 4]));
            lines.push(head.iter().fold(Self::blank(indent), add));
            rest = &tail[tail.iter().take_while(|(_, each)| *each == ' ').count()..];
        }
        lines
    }

    /// As [`Self::wrapped`], but as one text.
    pub fn paragraph(&self, width: usize, hang: usize) -> String {
        Self::join(&self.wrapped(width, hang))
    }

    /// The lines as one text, each with its ending.
    pub fn join(lines: &[Line]) -> String {
        lines.iter().map(|line| format!("{line}\n")).collect()
    }
}

/// How many of `characters` go on a line of `width`: at least one.
fn break_point(characters: &[(Style, char)], width: usize, earliest: usize) -> usize {
    let mut used = 0;
    let overflows = |(_, each): &(Style, char)| {
        used += each.width().unwrap_or(0);
        used > width
    };
    let Some(limit) = characters.iter().position(overflows) else { return characters.len() };
    (earliest + 1..=limit).rev().find(|&index| characters[index].1 == ' ').unwrap_or(limit.max(1))
}

impl fmt::Display for Line {
    /// Leaves out trailing spaces.
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Some(last) = self.pieces.iter().rposition(|(_, text)| !text.trim_end().is_empty()) else { return Ok(()) };
        for (index, (style, text)) in self.pieces[..=last].iter().enumerate() {
            write!(out, "{style}{}{style:#}", if index == last { text.trim_end() } else { text })?;
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn escapes_and_direction_overrides_are_replaced() {
        assert_eq!(Line::plain("a\x1b[2J\u{9b}b\u{202e}c\td\r").to_string(), "a�[2J�b�c d�");
    }

    #[test]
    fn wrapping_breaks_at_spaces_and_hangs() {
        assert_eq!(Line::join(&Line::plain("one two three four").wrapped(9, 2)), "one two\n  three\n  four\n");
    }

    #[test]
    fn wide_characters_count_twice() {
        assert_eq!(Line::join(&Line::plain("旗旗旗旗旗").wrapped(5, 0)), "旗旗\n旗旗\n旗\n");
    }
}
