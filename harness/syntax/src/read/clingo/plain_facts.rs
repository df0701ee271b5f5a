//! The fast path for data in program files: facts of plain constants go straight into relations, with
//! no tokens and no syntax tree. Whatever else it meets, it leaves to the parser.

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::lexer::skip_blanks;
use crate::read::text::interner::{Interned, Interner};
use crate::read::text::limits::MAX_ARITY;
use crate::read::text::shares::{LEAST_BYTES, Share, in_shares};
use crate::symbol::is_word_byte;
use crate::value::Constant;
use crate::{Cell, Database, Language, Predicate, Relation, Threads};

/// Rows of one predicate that stood one after another in a file.
pub(in crate::read) struct Run {
    pub predicate: Predicate,
    pub rows: std::ops::Range<usize>,
    pub offset: usize,
}

/// What one share of a text holds. Its cells and the numbers of its rows are its own.
#[derive(Default)]
struct Facts {
    values: Interned,
    relations: IndexMap<Predicate, Relation, FxBuildHasher>,
    runs: Vec<Run>,
}

/// Reads facts from `at` on, and gives the offset of the first statement that isn't a plain fact.
pub(in crate::read) fn read(
    language: Language,
    text: &str,
    at: usize,
    database: &mut Database,
    threads: Threads,
    mut on_run: impl FnMut(Run),
) -> usize {
    let is_rules = language == Language::Rules;
    let scan = |share: &Share| {
        let scanner = Scanner { text, at: share.lines.start, is_rules, interner: Interner::default() };
        scanner.facts(share)
    };
    // Threads are started only once the facts have gone on for a while.
    let first = at..text.len().min(at + LEAST_BYTES);
    let (facts, mut at) = scan(&Share::alone(first.clone()));
    facts.add_to(database, &mut on_run);
    let mut may_go_on = at >= first.end;
    while may_go_on && at < text.len() {
        let with_verdict = |share: &Share| {
            let (facts, end) = scan(share);
            ((facts, end >= share.lines.end), end)
        };
        for ((facts, is_whole), end) in in_shares(text, at, threads, with_verdict) {
            facts.add_to(database, &mut on_run);
            (at, may_go_on) = (end, is_whole);
        }
    }
    at
}

impl Facts {
    fn add_to(self, database: &mut Database, on_run: &mut impl FnMut(Run)) {
        for Run { predicate, rows, offset } in self.runs {
            let before = database.relation(predicate).map_or(0, |relation| relation.rows);
            on_run(Run { predicate, rows: before + rows.start..before + rows.end, offset });
        }
        let translation = self.values.add_to(&mut database.dictionary);
        for (predicate, rows) in self.relations {
            translation.append(rows, database.relations.entry(predicate).or_default());
        }
    }
}

struct Scanner<'a> {
    text: &'a str,
    at: usize,
    is_rules: bool,
    interner: Interner<'a>,
}

impl<'a> Scanner<'a> {
    /// Also gives the offset at which it stopped.
    fn facts(mut self, share: &Share) -> (Facts, usize) {
        let (mut facts, mut row) = (Facts::default(), Vec::new());
        // The name of the last run with its `(`, and the number of its relation.
        let (mut opening, mut index) = ("", 0);
        while share.wants(self.at) {
            let offset = self.at;
            let rest = &self.text.as_bytes()[offset..];
            let is_same = !opening.is_empty()
                && rest.len() >= opening.len()
                && opening.bytes().zip(rest).all(|(a, b)| a == *b);
            let name = if is_same {
                self.at += opening.len() - 1;
                Some(&opening[..opening.len() - 1])
            } else {
                self.name()
            };
            row.clear();
            let Some(name) = name.filter(|_| self.arguments(&mut row).is_some()) else {
                self.at = offset;
                break;
            };
            match facts.runs.last_mut().filter(|run| is_same && run.predicate.arity == row.len()) {
                Some(run) => run.rows.end += 1,
                None => {
                    let predicate = Predicate::new(name, row.len());
                    let entry = facts.relations.entry(predicate);
                    index = entry.index();
                    opening = if row.is_empty() { "" } else { &self.text[offset..=offset + name.len()] };
                    let start = entry.or_default().rows;
                    facts.runs.push(Run { predicate, rows: start..start + 1, offset });
                }
            }
            let relation = &mut facts.relations[index];
            row.iter().for_each(|cell| relation.cells.push(*cell));
            relation.rows += 1;
            self.interner.end_row();
            while self.peek().is_ascii_whitespace() {
                self.at += 1;
            }
            // The two languages differ in their comments.
            if self.is_rules && !self.peek().is_ascii_lowercase() {
                self.at = skip_blanks(self.text.as_bytes(), self.at).unwrap_or(self.at);
            }
        }
        (Facts { values: self.interner.finish(), ..facts }, self.at)
    }

    fn peek(&self) -> u8 {
        self.text.as_bytes().get(self.at).copied().unwrap_or(0)
    }

    fn eat(&mut self, byte: u8) -> bool {
        let is_next = self.peek() == byte;
        self.at += usize::from(is_next);
        is_next
    }

    fn take_while(&mut self, test: impl Fn(u8) -> bool) -> &'a str {
        let rest = &self.text[self.at..];
        let len = rest.bytes().position(|byte| !test(byte)).unwrap_or(rest.len());
        self.at += len;
        &rest[..len]
    }

    fn name(&mut self) -> Option<&'a str> {
        let is_name =
            self.peek().is_ascii_lowercase() || (!self.is_rules && self.peek().is_ascii_uppercase());
        is_name.then(|| self.take_while(is_word_byte)).filter(|name| *name != "not")
    }

    /// All that follows the name of a fact.
    #[inline(always)]
    fn arguments(&mut self, row: &mut Vec<Cell>) -> Option<()> {
        if self.eat(b'(') {
            loop {
                while self.eat(b' ') {}
                row.push(self.constant()?);
                if !self.eat(b',') {
                    break;
                }
            }
            (self.eat(b')') && row.len() <= MAX_ARITY).then_some(())?;
        }
        (self.eat(b'.') && self.peek() != b'.' && (self.is_rules || !row.is_empty())).then_some(())
    }

    #[inline(always)]
    fn constant(&mut self) -> Option<Cell> {
        if !self.is_rules || self.peek() == b'"' || self.peek().is_ascii_lowercase() {
            return self.word();
        }
        let sign = if self.eat(b'-') { -1 } else { 1 };
        let (n, len) = plain_number(&self.text.as_bytes()[self.at..])?;
        self.at += len;
        Some(self.interner.cell(Constant::Integer(sign * n)))
    }

    /// A string or a symbol, or any constant of a dependency.
    fn word(&mut self) -> Option<Cell> {
        let (is_quoted, is_rules) = (self.eat(b'"'), self.is_rules);
        let text = match (is_quoted, is_rules) {
            (true, _) => Some(self.take_while(|byte| !matches!(byte, b'"' | b'\\' | b'\n')))
                .filter(|_| self.eat(b'"'))?,
            (false, true) => self.name()?,
            (false, false) => Some(self.take_while(is_word_byte)).filter(|word| !word.is_empty())?,
        };
        Some(self.interner.cell(match (is_quoted, is_rules) {
            (true, true) => Constant::String(text),
            (false, true) => Constant::Symbol(text),
            (_, false) => Constant::of_text(text),
        }))
    }
}

/// The number that `bytes` start with, and its length, unless it has leading zeros or might overflow.
#[inline(always)]
pub(in crate::read) fn plain_number(bytes: &[u8]) -> Option<(i64, usize)> {
    let (mut n, mut len) = bytes.first_chunk().map_or((0, 0), |word| first_digits(*word));
    while let Some(digit @ b'0'..=b'9') = bytes.get(len) {
        n = n.wrapping_mul(10).wrapping_add(i64::from(digit - b'0'));
        len += 1;
    }
    matches!((bytes.first()?, len), (b'0', 1) | (b'1'..=b'9', 1..=18)).then_some((n, len))
}

/// The number that `word` starts with, and its length, with no branch that depends on that.
#[inline(always)]
fn first_digits(word: [u8; 8]) -> (i64, usize) {
    const ONES: u64 = u64::from_le_bytes([1; 8]);
    let digits = u64::from_le_bytes(word) ^ (ONES * u64::from(b'0'));
    // Adding 118 takes a byte above 9 to its high bit.
    let len = ((digits | digits.wrapping_add(ONES * 118)) & ONES << 7).trailing_zeros() / 8;
    // Neighbouring digits become pairs, then fours, and then all eight.
    let ones = digits.unbounded_shl(64 - 8 * len);
    let pairs = (ones * 10 + (ones >> 8)) & 0x00ff_00ff_00ff_00ff;
    let fours = (pairs * 100 + (pairs >> 16)) & 0x0000_ffff_0000_ffff;
    (((fours * 10_000 + (fours >> 32)) & 0xffff_ffff) as i64, len as usize)
}
