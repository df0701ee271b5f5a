//! Clauses to rules.

use std::collections::{HashMap, HashSet};

use itertools::Itertools;

use super::Lowering;
use super::inference::{Typing, padded};
use super::schema::Type;
use super::tree::{Form, Node};
use crate::read::dialects::disjunction::{self, Disjunction};
use crate::read::dialects::plain_variable;
use crate::read::text::error::{Fault, clipped};
use crate::read::text::limits::check_rule_length;
use crate::{Atom, Comparator, Literal, Names, Operator, Rule, Symbol, Term};

/// Literals as they are written, each with whether it is negated.
pub(super) type Conjunction<'a> = Vec<(bool, &'a Node)>;

/// The lowering of one clause.
pub(super) struct Clause<'a, 'l> {
    pub program: &'a mut Lowering<'l>,
    pub names: Names,
    pub offset: usize,
    /// The body that is being lowered: that of the clause, or of an aggregate.
    pub level: Level<'a>,
}

#[derive(Clone)]
pub(super) struct Level<'a> {
    pub typing: Typing<'a>,
    /// Our names for theirs.
    pub variables: HashMap<Symbol, Symbol>,
    /// Their variables that occur outside its aggregates, and those among them that get a value there.
    pub outer: HashSet<Symbol>,
    pub grounded: HashSet<Symbol>,
    /// What it takes to give a value to each variable that stands for a term.
    pub definitions: Vec<Disjunction>,
    /// In an aggregate where `_` counts, the variables that stand for it.
    pub unnamed: Option<Vec<Term>>,
    /// How many aggregates it is in.
    pub depth: usize,
}

impl<'a> Level<'a> {
    pub fn new(typing: Typing<'a>) -> Self {
        let (variables, outer, grounded, definitions) = Default::default();
        Self { typing, variables, outer, grounded, definitions, unnamed: None, depth: 0 }
    }
}

impl<'a> Clause<'a, '_> {
    /// Several heads, or a disjunction in the body, make it several rules.
    pub fn rules(&mut self, heads: &[&'a Node], body: Option<&'a Node>) -> Result<Vec<Rule>, Fault> {
        let conjunctions = body.map_or_else(|| Ok(vec![Vec::new()]), |body| self.normal_form(body, false))?;
        let mut rules = Vec::new();
        for (head, conjunction) in heads.iter().cartesian_product(&conjunctions) {
            (self.level.typing.variables, self.level.outer, self.level.grounded) = Default::default();
            self.level
                .typing
                .learn(&conjunction.iter().map(|(_, literal)| *literal).chain([*head]).collect_vec());
            self.enter(conjunction, &[head]);
            let head = self.atom(head)?;
            let mut definitions = std::mem::take(&mut self.level.definitions);
            definitions.insert(0, self.bodies(conjunction)?);
            rules
                .extend(self.product(&definitions)?.into_iter().map(|body| Rule::normal(head.clone(), body)));
        }
        Ok(rules)
    }

    /// The disjunctive normal form of `node`, or of its negation.
    pub fn normal_form(&mut self, node: &'a Node, is_negated: bool) -> Result<Vec<Conjunction<'a>>, Fault> {
        match (node.form, is_negated) {
            (Form::Operator("!"), _) => self.normal_form(&node.children[0], !is_negated),
            (Form::Operator(";"), false) | (Form::Operator(","), true) => {
                node.children.iter().map(|child| self.normal_form(child, is_negated)).flatten_ok().collect()
            }
            (Form::Operator("," | ";"), _) => {
                check_rule_length(node.children.len(), node.offset)?;
                let parts: Vec<_> =
                    node.children.iter().map(|child| self.normal_form(child, is_negated)).try_collect()?;
                let join = |parts: Vec<&Conjunction<'a>>| {
                    let conjunction = parts.into_iter().flatten().copied().collect_vec();
                    self.program.allowance.spend(conjunction.len(), [], node.offset).map(|()| conjunction)
                };
                parts.iter().multi_cartesian_product().map(join).collect()
            }
            _ => Ok(vec![vec![(is_negated, node)]]),
        }
    }

    /// The bodies that say what `conjunction` does.
    pub fn bodies(&mut self, conjunction: &Conjunction<'a>) -> Result<Disjunction, Fault> {
        let mut parts = Vec::new();
        for (is_negated, node) in conjunction {
            parts.push(vec![self.literals(node, *is_negated)?]);
            parts.append(&mut self.level.definitions);
        }
        self.product(&parts)
    }

    pub fn product(&mut self, parts: &[Disjunction]) -> Result<Disjunction, Fault> {
        disjunction::conjunction(parts, &mut self.program.allowance, self.offset)
    }

    fn literals(&mut self, node: &'a Node, is_negated: bool) -> Result<Vec<Literal>, Fault> {
        let comparator = Comparator::ALL.into_iter().find(
            |comparator| matches!(node.form, Form::Operator(written) if comparator.to_string() == written),
        );
        Ok(match (node.form, comparator, &node.children[..]) {
            (Form::Boolean(holds), ..) => {
                Vec::from_iter((holds == is_negated).then(|| Literal::boolean(false)))
            }
            (_, Some(comparator), sides) => {
                self.comparison(sides, if is_negated { comparator.negated() } else { comparator })?
            }
            _ if node.is_atom() && is_negated => vec![Literal::Negative(self.atom(node)?)],
            _ if node.is_atom() => {
                let atom = self.atom(node)?;
                vec![Literal::Positive(self.with_unnamed_counted(atom))]
            }
            (Form::Call(test), _, [part, whole]) => {
                let operator = if test.as_str() == "match" { Operator::Matches } else { Operator::Contains };
                let truth = match self.uninterpreted(node, Type::Text)? {
                    Some(truth) => truth,
                    None => {
                        let part = self.term(part, Type::Text)?;
                        Term::binary(operator, self.term(whole, Type::Text)?, part)
                    }
                };
                vec![Literal::comparison(truth, Comparator::Equal, Term::integer(i64::from(!is_negated)))]
            }
            _ => return Err(Fault::new(node.offset, "expected an atom or a comparison")),
        })
    }

    fn comparison(&mut self, sides: &'a [Node], comparator: Comparator) -> Result<Vec<Literal>, Fault> {
        let shared = self.level.typing.first_known(sides);
        let is_order = !matches!(comparator, Comparator::Equal | Comparator::NotEqual);
        if is_order && shared.is_structured() {
            return Err(sides[0].unsupported("an order on records, which depends on how they are stored,"));
        }
        match sides {
            [member, range] | [range, member]
                if comparator == Comparator::Equal && range.name() == "range" =>
            {
                let member = self.term(member, shared)?;
                return self.range(member, range, shared).map(|()| Vec::new());
            }
            _ => {}
        }
        let (left, right) = (self.term(&sides[0], shared)?, self.term(&sides[1], shared)?);
        let mut literals = Vec::new();
        if comparator == Comparator::Equal {
            unify(left, right, &mut literals)
        } else {
            literals.push(Literal::comparison(left, comparator, right))
        }
        Ok(literals)
    }

    pub fn atom(&mut self, node: &'a Node) -> Result<Atom, Fault> {
        let Typing { schema, scope, .. } = self.level.typing;
        let (theirs, types) = schema.relation(node.name().into(), scope);
        let printed = self.program.printed().and_then(|(predicates, _)| predicates.get(&theirs)).copied();
        if schema.relations.contains_key(&theirs) && types.len() != node.children.len() {
            let counts =
                format!("{} attributes, and has {} arguments here", types.len(), node.children.len());
            return Err(Fault::new(
                node.offset,
                format!("`{}` is declared with {counts}", clipped(theirs.as_str())),
            ));
        }
        let mut arguments: Vec<Term> = node
            .children
            .iter()
            .zip(padded(types))
            .map(|(term, expected)| self.term(term, expected))
            .try_collect()?;
        // A nullary predicate may have been printed with a filler.
        arguments.truncate(printed.map_or(usize::MAX, |ours| ours.arity));
        Ok(Atom::new(self.program.name(theirs), arguments))
    }

    pub fn variable(&mut self, theirs: Symbol) -> Term {
        let invent = || self.names.fresh(&plain_variable(theirs.as_str()));
        let ours = *self.level.variables.entry(theirs).or_insert_with(invent);
        self.program.dialects.note_variable(ours, theirs);
        Term::Variable(ours)
    }

    pub fn fresh(&mut self, wanted: &str) -> Term {
        Term::Variable(self.names.fresh(wanted))
    }
}

/// An equation binds one side from the other. Between two records, each field may bind its own way.
fn unify(left: Term, right: Term, equations: &mut Vec<Literal>) {
    match (left, right) {
        (Term::Function(f, left), Term::Function(g, right)) if f == g && left.len() == right.len() => {
            left.into_iter().zip(right).for_each(|(left, right)| unify(left, right, equations));
        }
        (left, right) => equations.push(Literal::comparison(left, Comparator::Equal, right)),
    }
}
