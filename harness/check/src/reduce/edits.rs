//! Edits within statements that need no knowledge of their meaning, and so serve for every syntax.

use std::collections::BTreeSet;
use std::ops::Range;

use itertools::Itertools;
use rulediff_syntax::Syntax;

use super::tokens::{Kind, Token, joined, tokens};

const SEPARATORS: [&str; 4] = [",", ";", "|", ":-"];
const OPERATORS: [&str; 7] = ["+", "-", "*", "/", "\\", "%", "^"];

/// The statement without one literal, argument or operand, in each way.
pub(super) fn shorter(statement: &str, syntax: Syntax) -> Vec<String> {
    let tokens = tokens(statement, syntax);
    let mut cuts = Vec::new();
    for (i, token) in tokens.iter().enumerate() {
        let bounds = [&SEPARATORS[..], &OPERATORS, &["=", "<", ">", "!"]].concat();
        let bounds = if SEPARATORS.contains(&token.text) { &SEPARATORS[..] } else { &bounds };
        if SEPARATORS.contains(&token.text) || OPERATORS.contains(&token.text) {
            let (before, after) =
                (item(tokens[..i].iter().rev(), -1, bounds), item(tokens[i + 1..].iter(), 1, bounds));
            cuts.push(i..i + 1 + after);
            cuts.extend((token.text != ":-").then_some(i - before..i + 1));
        }
    }
    let cuts = cuts.into_iter().sorted_by_key(|cut| std::cmp::Reverse(cut.len()));
    cuts.map(|cut| without(&tokens, &[cut])).collect()
}

/// The words of a statement.
pub(super) fn names(statement: &str, syntax: Syntax) -> impl Iterator<Item = &str> {
    let words = tokens(statement, syntax).into_iter().filter(|token| token.kind == Kind::Word);
    words.map(|word| word.text).filter(|word| !word.starts_with(|c: char| c.is_ascii_digit()))
}

/// The relations, types and components that Soufflé's statements declare.
pub(super) fn declared(statements: &[String]) -> BTreeSet<String> {
    let declarations = statements.iter().filter(|statement| {
        [".decl", ".type", ".comp", ".init"].iter().any(|word| statement.starts_with(word))
    });
    let starts = declarations.filter_map(|declaration| declaration.split(['(', '=', '<', ':', '{']).next());
    starts.flat_map(|start| names(start, Syntax::Souffle).skip(1)).map(str::to_owned).collect()
}

/// The statement without that argument of each `name(…)`, in a declaration too.
pub(super) fn without_column(statement: &str, syntax: Syntax, name: &str, column: usize) -> String {
    let tokens = tokens(statement, syntax);
    let cut = |open: usize| {
        let mut start = open + 1;
        for passed in 0.. {
            let end = start + item(tokens[start..].iter(), 1, &[","]);
            let has_more = tokens.get(end).is_some_and(|token| token.text == ",");
            match (passed == column, has_more) {
                (true, true) => return Some(start..end + 1),
                (true, false) => return Some(start - usize::from(passed > 0)..end),
                (false, true) => start = end + 1,
                (false, false) => break,
            }
        }
        None
    };
    let opens = (1..tokens.len()).filter(|i| tokens[i - 1].text == name && tokens[*i].text == "(");
    without(&tokens, &opens.filter_map(cut).collect_vec())
}

/// How many tokens come before one of `bounds`, a full stop, or the bracket around them. `direction` is -1 backwards.
fn item<'a>(tokens: impl Iterator<Item = &'a Token<'a>>, direction: isize, bounds: &[&str]) -> usize {
    let mut depth = 0;
    let is_inside = |token: &&Token| {
        depth += direction * token.nesting();
        depth > 0 || (depth == 0 && token.text != "." && !bounds.contains(&token.text))
    };
    tokens.take_while(is_inside).count()
}

fn without(tokens: &[Token], cuts: &[Range<usize>]) -> String {
    let kept = tokens
        .iter()
        .enumerate()
        .filter(|(i, _)| !cuts.iter().any(|cut| cut.contains(i)))
        .map(|(_, token)| *token);
    let mut tidy: Vec<Token> = Vec::new();
    for token in kept {
        match tidy.last() {
            Some(last) if last.kind == Kind::Space && [",", ".", ")"].contains(&token.text) => _ = tidy.pop(),
            Some(last) if token.kind == Kind::Space && (last.kind == Kind::Space || last.text == "(") => {
                continue;
            }
            _ => {}
        }
        tidy.push(token);
    }
    joined(&tidy).trim().to_owned()
}

#[test]
fn literals_operands_and_columns_go() {
    let variants = shorter("p(x+1) :- e(x,y), !f(y).", Syntax::Souffle);
    for variant in ["p(x+1) :- e(x,y).", "p(x+1) :- !f(y).", "p(x) :- e(x,y), !f(y)."] {
        assert!(variants.iter().any(|other| other == variant), "{variant} in {variants:?}");
    }
    let dropped = |column| without_column("e(f(1,2), y) :- e(x, 3), g(x, y).", Syntax::Souffle, "e", column);
    assert_eq!(dropped(0), "e(y) :- e(3), g(x, y).");
    assert_eq!(dropped(1), "e(f(1,2)) :- e(x), g(x, y).");
}
