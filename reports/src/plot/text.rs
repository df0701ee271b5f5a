//! Fits text into a width. The reader's program chooses the font, and plotters can only guess at its
//! widths from a count of bytes, so we allow for the widest of the common fonts, DejaVu Sans.

use itertools::Itertools;
use plotters::style::TextStyle;

use crate::printable;

/// A size of type, in pixels.
#[derive(Clone, Copy)]
pub(super) struct Font(f64);

pub(super) const TITLE: Font = Font(17.0);
pub(super) const LABEL: Font = Font(14.0);
pub(super) const SMALL: Font = Font(13.0);

impl Font {
    /// plotters divides a size by 1.24 when it writes SVG.
    fn size(self) -> f64 {
        1.24 * self.0
    }

    pub fn style(self) -> TextStyle<'static> {
        ("Helvetica, Arial, sans-serif", self.size()).into()
    }

    /// From one line to the next, as in plotters' legends.
    pub fn line_height(self) -> u32 {
        (1.25 * self.size()).ceil() as u32
    }

    fn advance(self, letter: char) -> f64 {
        self.0
            * match letter {
                ' ' | 'i' | 'j' | 'l' | 'I' | '.' | ',' | ':' | ';' | '\'' => 0.34,
                'f' | 'r' | 't' | '-' | '(' | ')' => 0.42,
                'm' | 'w' | 'M' | 'W' | '@' | '%' => 1.02,
                'a'..='z' | '0'..='9' | '_' => 0.64,
                '!'..='~' => 0.84,
                _ => 1.1,
            }
    }

    pub fn width(self, text: &str) -> u32 {
        text.chars().map(|letter| self.advance(letter)).sum::<f64>().ceil() as u32
    }

    /// As many of the first `letters` as fit.
    fn fitting(self, letters: impl Iterator<Item = char>, room: u32) -> Vec<char> {
        let mut used = 0.0;
        let fits = |letter: &char| {
            used += self.advance(*letter);
            used <= f64::from(room)
        };
        letters.take_while(fits).collect()
    }

    /// One line. What is too long loses its middle, since names often differ only at their end.
    pub fn shortened(self, text: &str, room: u32) -> String {
        let text = printable(text);
        if self.width(&text) <= room {
            return text;
        }
        let half = room.saturating_sub(self.width("…")) / 2;
        let (start, end) = (self.fitting(text.chars(), half), self.fitting(text.chars().rev(), half));
        start.iter().chain(&['…']).chain(end.iter().rev()).collect()
    }

    /// Lines that break between words, and within a word only if it is wider than a line.
    pub fn wrapped(self, text: &str, room: u32) -> Vec<String> {
        let mut pieces = Vec::new();
        for mut word in printable(text).split_whitespace() {
            while let Some(first) = word.chars().next() {
                let length: usize = self.fitting(word.chars(), room).into_iter().map(char::len_utf8).sum();
                let (piece, rest) = word.split_at(length.max(first.len_utf8()));
                pieces.push(piece.to_owned());
                word = rest;
            }
        }
        let join = |line: String, word: String| match format!("{line} {word}") {
            longer if self.width(&longer) <= room => Ok(longer),
            _ => Err((line, word)),
        };
        pieces.into_iter().coalesce(join).collect()
    }
}
