//! Nemo's built-in functions and tests.
//!
//! A test becomes a term that is 1 or 0, and undefined where Nemo's is. So `NOT` of an undefined test fails too.

use itertools::Itertools;

use crate::Operator::{self, *};
use crate::read::dialects::File;
use crate::read::dialects::arithmetic::is_zero;
use crate::read::dialects::lexer::{Kind, Token};
use crate::read::dialects::tree::Node;
use crate::read::dialects::tree::unknown;
use crate::read::text::error::Fault;
use crate::{Comparator, Literal, Symbol, Term, Value};

const TESTS: [&str; 20] = [
    "AND",
    "OR",
    "NOT",
    "CONTAINS",
    "REGEX",
    "STRSTARTS",
    "STRENDS",
    "EQUALITY",
    "UNEQUALITY",
    "NUMGREATER",
    "NUMGREATEREQ",
    "NUMLESS",
    "NUMLESSEQ",
    "isInteger",
    "isFloat",
    "isDouble",
    "isIri",
    "isNumeric",
    "isNull",
    "isString",
];

fn is_test(node: &Node) -> bool {
    node.is_call && TESTS.contains(&node.token.text)
}

fn unary(operator: Operator, term: &Term) -> Term {
    Term::binary(operator, term.clone(), Term::integer(0))
}

fn binary(operator: Operator, left: &Term, right: &Term) -> Term {
    Term::binary(operator, left.clone(), right.clone())
}

fn plus(term: Term, n: i64) -> Term {
    Term::binary(if n < 0 { Subtract } else { Add }, term, Term::integer(n.abs()))
}

/// `term`, but undefined where that is no number.
pub(in crate::read) fn numeric(term: Term) -> Term {
    if term.computes_integer() || term.as_value().and_then(Value::as_integer).is_some() {
        term
    } else {
        plus(term, 0)
    }
}

fn not(test: Term) -> Term {
    Term::binary(Subtract, Term::integer(1), test)
}

/// Balanced, so that many operands make no deep term. `alone` goes with a single one, which must be of its kind too.
fn fold(operator: Operator, operands: &[Term], alone: Term) -> Term {
    let tree = operands.iter().cloned().tree_reduce(|left, right| Term::binary(operator, left, right));
    match (tree, operands.len()) {
        (Some(only), 1) => Term::binary(operator, only, alone),
        (tree, _) => tree.unwrap_or(alone),
    }
}

/// `true` or `false`, in a program that will be given back to Nemo. They are no names, and have no place in the order.
pub(in crate::read) fn truth_value(holds: bool) -> Term {
    Term::Apply(holds.to_string().as_str().into(), Vec::new())
}

impl<'a> File<'a, '_> {
    /// A name or a string of such a program. Its spelling is noted.
    pub(in crate::read::dialects) fn as_written(&mut self, token: &Token) -> Result<Term, Fault> {
        let text = Symbol::new(&self.spelled(token)?);
        let value = match (token.kind, token.text) {
            (_, truth @ ("true" | "false")) => return Ok(truth_value(truth == "true")),
            (Kind::String, _) => Value::String(text),
            _ => Value::Symbol(text),
        };
        if let Some(outline) = &mut self.shared.declarations.outline {
            outline.values.entry(value.clone()).or_insert_with(|| token.text.to_owned());
        }
        Ok(value.into())
    }

    /// The value of a call or an aggregate, unless it is arithmetic that other syntaxes have too.
    pub(in crate::read::dialects) fn nemo_function(
        &mut self,
        node: &Node<'a>,
    ) -> Result<Option<Term>, Fault> {
        if let ("#", [call]) = (node.operator().0, &node.children[..]) {
            return self.aggregate(call).map(Some);
        }
        if node.is_call && self.shared.declarations.outline.is_some() {
            return Ok(Some(Term::Apply(node.token.text.into(), self.terms(&node.children)?)));
        }
        let name = node.token.text.to_ascii_uppercase();
        if is_test(node) {
            return Err(node.unsupported(&format!("the truth value of `{}` as a term", node.token.text)));
        }
        if !node.is_call || matches!(node.token.text, "ABS" | "REM" | "POW") {
            return Ok(None);
        }
        let (operands, offset) = (self.terms(&node.children)?, node.token.offset);
        // Some are written out twice.
        self.allowance.spend(0, &operands, offset)?;
        let term = match (name.as_str(), &operands[..]) {
            ("STR", [value]) => unary(Spelling, value),
            ("STRLEN", [s]) => unary(Length, s),
            ("STRREV", [s]) => unary(Reverse, s),
            ("UCASE", [s]) => unary(Uppercase, s),
            ("LCASE", [s]) => unary(Lowercase, s),
            ("COMPARE", [s, t]) => binary(Collate, s, t),
            ("STRBEFORE", [s, part]) => binary(Take, s, &binary(Position, s, part)),
            ("STRAFTER", [s, part]) => binary(After, s, part),
            ("SUBSTR", [s, start]) => binary(Drop, s, &plus(start.clone(), -1)),
            ("SUBSTR", [s, start, length]) => {
                let up_to_end = binary(Take, s, &plus(binary(Add, start, length), -1));
                binary(Drop, &up_to_end, &plus(start.clone(), -1))
            }
            ("CONCAT", [_, ..]) => fold(Concatenate, &operands, Value::String("".into()).into()),
            ("SUM", [_, ..]) => fold(Add, &operands, Term::integer(0)),
            ("PRODUCT", [_, ..]) => fold(Multiply, &operands, Term::integer(1)),
            ("BITAND", [_, ..]) => fold(And, &operands, Term::integer(-1)),
            ("BITOR", [_, ..]) => fold(Or, &operands, Term::integer(0)),
            ("BITXOR", [_, ..]) => fold(Xor, &operands, Term::integer(0)),
            ("MAX" | "MIN", [only]) => plus(only.clone(), 0),
            ("MAX" | "MIN", [first, rest @ ..]) => {
                rest.iter().try_fold(first.clone(), |extreme, operand| {
                    self.integer_extreme(name == "MAX", extreme, operand.clone(), offset)
                })?
            }
            _ => return Err(unknown(node)),
        };
        self.note_functions(&term);
        Ok(Some(term))
    }

    /// The literal for a test, or for its comparison with `true` or `false`, if `node` is one of these.
    pub(in crate::read::dialects) fn nemo_test(&mut self, node: &Node<'a>) -> Result<Option<Literal>, Fault> {
        let (test, is_true) = match (node.operator().0, &node.children[..]) {
            _ if is_test(node) => (node, true),
            (sign @ ("=" | "!="), [test, truth] | [truth, test])
                if is_test(test) && matches!(truth.token.text, "true" | "false") =>
            {
                (test, (sign == "=") == (truth.token.text == "true"))
            }
            _ => return Ok(None),
        };
        if self.shared.declarations.outline.is_some() {
            return Ok(Some(Literal::comparison(
                self.term(test, true)?,
                Comparator::Equal,
                truth_value(is_true),
            )));
        }
        let term = self.truth(test)?;
        self.note_functions(&term);
        Ok(Some(Literal::comparison(term, Comparator::Equal, Term::integer(is_true.into()))))
    }

    fn truth(&mut self, node: &Node<'a>) -> Result<Term, Fault> {
        let name = node.token.text;
        if !is_test(node) {
            return Err(
                node.unsupported("inside `AND`, `OR` or `NOT`, anything but a test such as `NUMLESS`")
            );
        }
        if let "AND" | "OR" | "NOT" = name {
            let tests: Vec<Term> = node.children.iter().map(|child| self.truth(child)).try_collect()?;
            return match (name, &tests[..]) {
                ("AND", _) => Ok(fold(Multiply, &tests, Term::integer(1))),
                ("OR", _) => Ok(not(is_zero(fold(Add, &tests, Term::integer(0))))),
                (_, [test]) => Ok(not(test.clone())),
                _ => Err(unknown(node)),
            };
        }
        let [a, b] = &self.terms(&node.children)?[..] else { return Err(unknown(node)) };
        let comparator = match name {
            "CONTAINS" => return Ok(not(is_zero(plus(binary(Position, a, b), 1)))),
            "STRSTARTS" => return Ok(is_zero(binary(Position, a, b))),
            "STRENDS" => {
                let end = binary(Drop, a, &binary(Subtract, &unary(Length, a), &unary(Length, b)));
                return Ok(is_zero(binary(Collate, &end, b)));
            }
            "REGEX" => return Ok(binary(Search, a, b)),
            "EQUALITY" => Comparator::Equal,
            "UNEQUALITY" => Comparator::NotEqual,
            "NUMGREATER" => Comparator::Greater,
            "NUMGREATEREQ" => Comparator::GreaterOrEqual,
            "NUMLESS" => Comparator::Less,
            "NUMLESSEQ" => Comparator::LessOrEqual,
            _ => return Err(unknown(node)),
        };
        // No term compares any two values, so the rule is split into the two cases.
        let [a, b] =
            [a, b].map(|side| if name.starts_with("NUM") { numeric(side.clone()) } else { side.clone() });
        let truth = self.fresh_variable("Holds");
        let case = |comparator, value| {
            let result = Literal::comparison(truth.clone(), Comparator::Equal, Term::integer(value));
            vec![Literal::comparison(a.clone(), comparator, b.clone()), result]
        };
        self.definitions.push(vec![case(comparator, 1), case(comparator.negated(), 0)]);
        Ok(truth)
    }

    fn note_functions(&mut self, term: &Term) {
        if let Some(iris) = &mut self.shared.declarations.iris {
            iris.has_functions = iris.has_functions || term.has_string_function();
        }
    }
}
