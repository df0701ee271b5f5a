//! Cuts a text into statements, without reading them. A wrong cut does no harm, since the test has the last word.

use rulediff_syntax::Syntax;

use super::tokens::{Kind, Token, joined, tokens};

/// Each as it is written. A comment between two of them is one too.
pub(super) fn statements(text: &str, syntax: Syntax) -> Vec<String> {
    let (all, mut start, mut statements) = (tokens(text, syntax), 0, Vec::new());
    while let Some(skipped) = all[start..].iter().position(|token| token.kind != Kind::Space) {
        let rest = &all[start + skipped..];
        let length = match (rest[0].kind, rest[0].text, syntax) {
            (Kind::Comment, ..) | (_, "}", Syntax::Souffle) => 1,
            (_, "." | "#", Syntax::Souffle) => directive(rest),
            _ => clause(rest, syntax),
        };
        statements.push(joined(&rest[..length]).trim_end().to_owned());
        start += skipped + length;
    }
    statements
}

/// The statement on one line and without comments, unless it is nothing else.
pub(super) fn on_one_line(statement: &str, syntax: Syntax) -> Option<String> {
    let mut line = String::new();
    for token in tokens(statement, syntax) {
        match token.is_blank() {
            true if line.is_empty() || line.ends_with(' ') => {}
            true => line.push(' '),
            false => line += token.text,
        }
    }
    Some(line.trim_end().to_owned()).filter(|line| !line.is_empty())
}

/// The number of tokens up to its full stop.
fn clause(tokens: &[Token], syntax: Syntax) -> usize {
    let mut depth = 0;
    for (i, token) in tokens.iter().enumerate() {
        depth += token.nesting();
        let next = tokens.get(i + 1);
        let ends_line = next.is_none_or(|next| next.kind == Kind::Space && next.text.contains('\n'));
        // Elsewhere a dot may stand inside a name or a number.
        let stands_free = || {
            syntax == Syntax::Clingo
                || next.is_none_or(Token::is_blank)
                || tokens[i.saturating_sub(1)].nesting() < 0
        };
        match token.text {
            "." if ends_line || (depth == 0 && stands_free()) => return i + 1 + annotation(&tokens[i + 1..]),
            "?" if ends_line && depth == 0 => return i + 1,
            _ => {}
        }
    }
    tokens.len()
}

/// The number of tokens of clingo's `[weight@priority]`, if that comes next.
fn annotation(tokens: &[Token]) -> usize {
    let has_one = tokens.iter().find(|token| !token.is_blank()).is_some_and(|token| token.text == "[");
    has_one.then(|| tokens.iter().position(|token| token.text == "]")).flatten().map_or(0, |end| end + 1)
}

/// A directive of Soufflé has no mark for its end. The braces of a component stand apart from what is between them.
fn directive(tokens: &[Token]) -> usize {
    let (is_macro, is_component) =
        (tokens[0].text == "#", tokens.get(1).is_some_and(|word| word.text == "comp"));
    let (mut depth, mut last) = (0, 0);
    for (i, token) in tokens.iter().enumerate().skip(1).filter(|(_, token)| !token.is_blank()) {
        let (before, gap) = (tokens[last], &tokens[last + 1..i]);
        let is_on_new_line = gap.iter().any(|blank| blank.text.contains('\n'));
        let goes_on = [",", "=", "|", ":", "\\"].contains(&before.text)
            || [",", "=", "|", "{", "<", "("].contains(&token.text);
        let is_atom = token.kind == Kind::Word && tokens.get(i + 1).is_some_and(|next| next.text == "(");
        let starts_another = match is_macro {
            true => is_on_new_line && before.text != "\\",
            false => {
                last > 1 && !gap.is_empty() && !goes_on && (is_on_new_line || is_atom || token.text == ".")
            }
        };
        if (depth == 0 || is_macro) && starts_another || (depth == 0 && token.text == "}") {
            return last + 1;
        }
        if is_component && token.text == "{" {
            return i + 1;
        }
        (depth, last) = (depth + token.nesting(), i);
    }
    last + 1
}

#[cfg(test)]
mod tests {
    use super::*;

    fn lines(text: &str, syntax: Syntax) -> Vec<String> {
        statements(text, syntax).iter().filter_map(|statement| on_one_line(statement, syntax)).collect()
    }

    #[test]
    fn a_full_stop_in_a_string_an_interval_or_a_comment_ends_nothing() {
        let text = "a.b(1..2). % c.\np(\"x. %y\") :- %* d. *%\n   a.\n:~ a. [1@2] p(X)?\n";
        assert_eq!(
            lines(text, Syntax::Clingo),
            ["a.", "b(1..2).", "p(\"x. %y\") :- a.", ":~ a. [1@2]", "p(X)?"]
        );
        let text = "@prefix e: <http://a.b/%20>. p(1.5) . q(?x) :- p(?x).";
        assert_eq!(
            lines(text, Syntax::Nemo),
            ["@prefix e: <http://a.b/%20>.", "p(1.5) .", "q(?x) :- p(?x)."]
        );
    }

    #[test]
    fn a_directive_of_souffle_ends_where_the_next_statement_starts() {
        let text = ".type T = A {}\n | B {}\n.decl e(x:number,\n y:T) brie .output e e(1%2,$A()). // c\n.comp C { .decl p() p(). } .init c = C\n#define N 1\nq() :- c.p().";
        let expected = ".type T = A {} | B {}§.decl e(x:number, y:T) brie§.output e§e(1%2,$A()).§.comp C {§.decl p()§p().§}§.init c = C§#define N 1§q() :- c.p().";
        assert_eq!(lines(text, Syntax::Souffle).join("§"), expected);
    }
}
