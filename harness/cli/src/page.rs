//! Fits the sections of a text on one screen.

use itertools::Itertools;
use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

pub const COLUMNS: usize = 120;

/// With the notes on standard error, that makes no more than 45.
const LINES: usize = 37;

/// Lines that belong together. The first ones matter most.
pub struct Section(pub Vec<String>);

impl Section {
    pub fn of(text: &str) -> Self {
        Self(text.lines().map(str::to_owned).collect())
    }
}

pub fn whole(sections: &[Section]) -> String {
    sections.iter().flat_map(|section| &section.0).map(|line| format!("{}\n", printable(line))).collect()
}

/// Shortens the longest sections until all fit, and says where it did.
pub fn fitted(sections: &[Section]) -> String {
    let total = |most: &usize| sections.iter().map(|section| section.0.len().min(*most)).sum::<usize>();
    let most = (2..=LINES).rfind(|most| total(most) <= LINES).unwrap_or(2);
    let lines = sections.iter().flat_map(|Section(lines)| {
        let kept = if lines.len() > most { most - 1 } else { lines.len() };
        let rest = (kept < lines.len())
            .then(|| format!("… and {} more lines, which --verbose shows", lines.len() - kept));
        lines[..kept].iter().cloned().chain(rest)
    });
    lines.map(|line| cut(&printable(&line), COLUMNS) + "\n").join("")
}

/// Users' names and engines' messages must not move the cursor.
pub fn printable(text: &str) -> String {
    text.replace(char::is_control, " ")
}

/// The start of `text`, in so many columns.
pub fn cut(text: &str, columns: usize) -> String {
    if fits(text, columns) { text.to_owned() } else { within(text.chars(), columns - 1) + "…" }
}

/// Its end.
pub fn cut_front(text: &str, columns: usize) -> String {
    match fits(text, columns) {
        true => text.to_owned(),
        false => ['…'].into_iter().chain(within(text.chars().rev(), columns - 1).chars().rev()).collect(),
    }
}

pub fn fits(text: &str, columns: usize) -> bool {
    text.width().max(text.chars().count()) <= columns
}

fn within(characters: impl Iterator<Item = char>, columns: usize) -> String {
    let mut width = 0;
    let fits = |character: &char| {
        width += character.width().unwrap_or(1).max(1);
        width <= columns
    };
    characters.take_while(fits).collect()
}

#[test]
fn long_sections_give_way_and_short_ones_stay_whole() {
    let wide = "表".repeat(100);
    let text = fitted(&[Section::of("verdict"), Section(vec![wide; 500]), Section::of("a\nb\u{1b}[2J\nc")]);
    assert!(text.lines().count() == LINES && text.lines().all(|line| line.width() <= COLUMNS), "{text}");
    assert!(
        text.starts_with("verdict\n")
            && text.ends_with("468 more lines, which --verbose shows\na\nb [2J\nc\n"),
        "{text}"
    );
}
