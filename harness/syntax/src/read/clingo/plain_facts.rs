//! The fast path for data in program files: facts of plain constants go straight into relations, with
//! no tokens and no syntax tree. Whatever else it meets, it leaves to the parser.

use super::lexer::{is_word_byte, skip_blanks};
use crate::read::text::limits::MAX_ARITY;
use crate::{Cell, Database, Language, Predicate, Symbol, Value};

/// Rows of one predicate that stood one after another in a file.
pub(in crate::read) struct Run {
    pub predicate: Predicate,
    pub rows: std::ops::Range<usize>,
    pub offset: usize,
}

/// Reads facts from `at` on, and gives the offset of the first statement that isn't a plain fact.
pub(in crate::read) fn read(
    language: Language,
    text: &str,
    mut at: usize,
    database: &mut Database,
    mut on_run: impl FnMut(Run),
) -> usize {
    let (mut row, is_rules) = (Vec::new(), language == Language::Rules);
    let mut current: Option<(usize, Run)> = None;
    loop {
        let mut scanner = Scanner { text, at, is_rules };
        row.clear();
        let Some(name) = scanner.fact(&mut row, database) else { break };
        let continues =
            |(_, run): &(usize, Run)| run.predicate.arity == row.len() && run.predicate.name.as_str() == name;
        if let Some((_, run)) = current.take_if(|current| !continues(current)) {
            on_run(run);
        }
        let (index, run) = current.get_or_insert_with(|| {
            let predicate = Predicate::new(name, row.len());
            let entry = database.relations.entry(predicate);
            let index = entry.index();
            let start = entry.or_default().rows;
            (index, Run { predicate, rows: start..start, offset: at })
        });
        let relation = &mut database.relations[*index];
        relation.cells.extend_from_slice(&row);
        relation.rows += 1;
        run.rows.end += 1;
        scanner.take_while(|byte| byte.is_ascii_whitespace());
        // The two languages differ in their comments.
        at = if is_rules {
            skip_blanks(text.as_bytes(), scanner.at).unwrap_or(scanner.at)
        } else {
            scanner.at
        };
    }
    if let Some((_, run)) = current {
        on_run(run);
    }
    at
}

struct Scanner<'a> {
    text: &'a str,
    at: usize,
    is_rules: bool,
}

impl<'a> Scanner<'a> {
    fn peek(&self) -> u8 {
        self.text.as_bytes().get(self.at).copied().unwrap_or(0)
    }

    fn eat(&mut self, byte: u8) -> bool {
        let is_next = self.peek() == byte;
        self.at += usize::from(is_next);
        is_next
    }

    fn take_while(&mut self, test: impl Fn(u8) -> bool) -> &'a str {
        let start = self.at;
        while self.at < self.text.len() && test(self.peek()) {
            self.at += 1;
        }
        &self.text[start..self.at]
    }

    fn name(&mut self) -> Option<&'a str> {
        let is_name =
            self.peek().is_ascii_lowercase() || (!self.is_rules && self.peek().is_ascii_uppercase());
        is_name.then(|| self.take_while(is_word_byte)).filter(|name| *name != "not")
    }

    fn fact(&mut self, row: &mut Vec<Cell>, database: &mut Database) -> Option<&'a str> {
        let name = self.name()?;
        if self.eat(b'(') {
            loop {
                while self.eat(b' ') {}
                row.push(database.dictionary.intern(self.constant()?));
                if !self.eat(b',') {
                    break;
                }
            }
            (self.eat(b')') && row.len() <= MAX_ARITY).then_some(())?;
        }
        (self.eat(b'.') && self.peek() != b'.' && (self.is_rules || !row.is_empty())).then_some(name)
    }

    fn constant(&mut self) -> Option<Value> {
        if !self.is_rules && self.peek() != b'"' {
            return Some(self.take_while(is_word_byte)).filter(|word| !word.is_empty()).map(Value::of_text);
        }
        if self.eat(b'"') {
            let text = self.take_while(|byte| !matches!(byte, b'"' | b'\\' | b'\n'));
            return self.eat(b'"').then(|| {
                if self.is_rules { Value::String(Symbol::new(text)) } else { Value::of_text(text) }
            });
        }
        if self.peek().is_ascii_lowercase() {
            return self.name().map(|name| Value::Symbol(Symbol::new(name)));
        }
        let sign = if self.eat(b'-') { -1 } else { 1 };
        let (start, first, mut n) = (self.at, self.peek(), 0i64);
        while self.peek().is_ascii_digit() {
            n = n.wrapping_mul(10).wrapping_add(i64::from(self.peek() - b'0'));
            self.at += 1;
        }
        // Eighteen digits can't overflow.
        let is_plain = matches!((first, self.at - start), (b'0', 1) | (b'1'..=b'9', 1..=18));
        is_plain.then(|| Value::Integer(sign * n))
    }
}
