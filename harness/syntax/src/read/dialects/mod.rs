//! Programs in the syntaxes of Soufflé, Nemo and Prolog. The first has a reader of its own. The other two are read as trees
//! of operators, and differ in their directives and in what some operators mean.

mod arithmetic;
mod bodies;
mod declarations;
mod disjunction;
mod legend;
mod lexer;
mod negations;
pub(super) mod nemo;
mod prolog;
pub(super) mod souffle;
mod terms;
mod tree;

use crate::read::text::token::Cursor;
use std::collections::HashMap;

pub(super) use self::declarations::Declarations;
use self::disjunction::Disjunction;
pub use self::legend::Legend;
use self::lexer::Kind;
use self::tree::{Node, Parser};
use crate::read::Syntax;
use crate::read::clingo::statements::Statement;
use crate::read::outline::Role;
use crate::read::text::error::Fault;
use crate::read::text::limits::Allowance;
use crate::read::text::source::Place;
use crate::symbol::is_name;
use crate::{Names, Predicate, Rule, Symbol, Term, Value};

/// What the files of one program share.
#[derive(Default)]
pub(super) struct Dialects {
    pub declarations: Declarations,
    taken: Names,
    souffle: souffle::Texts,
    /// Soufflé's values are numbers and strings, unless it has records or rulediff printed the program.
    pub has_no_symbols: bool,
}

/// From a legend: our predicates and values, by theirs.
type Printed = (HashMap<Symbol, Predicate>, HashMap<Value, Value>);

/// The reading of one file.
struct File<'a, 'f> {
    shared: &'f mut Dialects,
    parser: Parser<'a>,
    syntax: Syntax,
    source: usize,
    /// From the file's legend, if rulediff printed it.
    printed: Option<Printed>,
    prefixes: HashMap<&'a str, &'a str>,
    /// Of the current statement.
    variables: HashMap<&'a str, Symbol>,
    variable_names: Names,
    /// Of the variables that stand for terms in the current atom or comparison.
    definitions: Vec<Disjunction>,
    allowance: Allowance,
    statements: Vec<(Statement, usize)>,
}

impl Dialects {
    /// The statements of `text`, each with its offset.
    pub fn read(
        &mut self,
        syntax: Syntax,
        source: usize,
        text: &str,
    ) -> Result<Vec<(Statement, usize)>, Fault> {
        let (legend, end) = Legend::read(text, syntax.comment_mark())?;
        // A program that goes back to its engine keeps that engine's names and values.
        let is_original = self.declarations.outline.is_some();
        let (legend, end) = if is_original { (None, text.len()) } else { (legend, end) };
        let mut statements = Vec::new();
        if syntax == Syntax::Nemo && legend.is_none() && !is_original {
            self.declarations.iris.get_or_insert_default();
        }
        let printed = legend.map(|Legend { predicates, values, goals }| {
            predicates.iter().for_each(|(_, ours)| _ = self.taken.take(ours.name.as_str()));
            let shows = goals.into_iter().map(Statement::ShowMatching).chain([Statement::Show(None)]);
            statements.extend(shows.map(|show| (show, 0)));
            (predicates.into_iter().collect(), values.into_iter().collect())
        });
        if syntax == Syntax::Souffle {
            statements.extend(self.souffle.read(source, &text[..end], printed)?);
            return Ok(statements);
        }
        let (parser, allowance) = (Parser::new(&text[..end], syntax)?, Allowance::of(text));
        let (prefixes, variables, variable_names, definitions) = Default::default();
        let mut file = File {
            shared: self,
            parser,
            syntax,
            source,
            printed,
            prefixes,
            variables,
            variable_names,
            definitions,
            allowance,
            statements,
        };
        while file.parser.token.kind != Kind::End {
            (file.variables, file.variable_names) = Default::default();
            let is_directive = match syntax {
                Syntax::Nemo => file.nemo_directive()?,
                _ => file.prolog_directive()?,
            };
            if !is_directive {
                file.clause()?;
            }
        }
        if syntax == Syntax::Prolog {
            file.define_undefined();
        }
        Ok(prolog::with_one_query(file.statements))
    }

    /// Our name for a predicate. It is theirs, if that starts in lower case and has nothing odd in it.
    fn name(&mut self, theirs: &str) -> Symbol {
        if let Some(ours) = self.declarations.names.get(theirs) {
            return *ours;
        }
        let ours = self.taken.fresh(&plain_name(theirs));
        self.declarations.names.insert(theirs.to_owned(), ours);
        ours
    }

    fn note_variable(&mut self, ours: Symbol, theirs: Symbol) {
        if let Some(outline) = &mut self.declarations.outline {
            outline.variables.entry(ours).or_insert(theirs);
        }
    }

    /// A query that may call its predicate as the program does, and write variables as Nemo does.
    pub fn with_our_names(&self, query: &str) -> String {
        let (name, rest) = query.split_at(query.find('(').unwrap_or(query.len()));
        let mut text = self.declarations.names.get(name.trim()).map_or(name, |ours| ours.as_str()).to_owned();
        let mut offset = 0;
        while let Some(token) =
            lexer::token(rest, offset, Syntax::Nemo).ok().filter(|token| token.kind != Kind::End)
        {
            let written = &rest[offset..token.end()];
            let is_nemos = token.kind == Kind::Variable && token.text.starts_with('?');
            text += &if is_nemos { written.replace('?', "V") } else { written.to_owned() };
            offset = token.end();
        }
        text + &rest[offset..]
    }

    pub fn declared(&self) -> impl Iterator<Item = Predicate> {
        self.declarations.predicates()
    }

    pub fn finish(mut self) -> Declarations {
        let Declarations { imports, columns, .. } = &mut self.declarations;
        imports
            .iter_mut()
            .filter(|import| import.columns.is_empty())
            .for_each(|import| import.columns = columns.get(&import.name).cloned().unwrap_or_default());
        self.declarations
    }
}

impl<'a> File<'a, '_> {
    /// A fact or a rule. Several heads, or a disjunction in the body, make it several rules.
    fn clause(&mut self) -> Result<(), Fault> {
        let (offset, head) = (self.parser.token.offset, self.parser.tree()?);
        let body = self.parser.eat(":-")?.then(|| self.parser.tree()).transpose()?;
        self.parser.expect(".")?;
        if let Some(outline) = &mut self.shared.declarations.outline {
            outline.note(Place(self.source, offset), self.parser.consumed, Role::Rules);
        }
        let heads = match head.operator() {
            (",", _) if self.syntax != Syntax::Prolog => head.children.iter().collect(),
            (";", _) => return Err(Fault::unsupported(offset, "in this syntax, a disjunction in a head")),
            _ => vec![&head],
        };
        let head = |head: &Node<'a>| Ok((self.atom(head)?, std::mem::take(&mut self.definitions)));
        let heads = heads.into_iter().map(head).collect::<Result<Vec<_>, Fault>>()?;
        let bodies = body.map_or_else(|| Ok(vec![Vec::new()]), |body| self.bodies(&body))?;
        let with_bodies = |(head, definitions)| {
            // Each head gets a copy of the bodies.
            self.allowance.spend(bodies.iter().map(Vec::len).sum(), [], offset)?;
            Ok((head, self.with_definitions(bodies.clone(), definitions, offset)?))
        };
        let heads = heads.into_iter().map(with_bodies).collect::<Result<Vec<_>, Fault>>()?;
        if self.syntax == Syntax::Nemo {
            return self.nemo_rule(heads, offset);
        }
        for (head, bodies) in heads {
            for body in bodies {
                self.add_rule(Rule::normal(head.clone(), body), offset)?;
            }
        }
        Ok(())
    }

    fn add_rule(&mut self, rule: Rule, offset: usize) -> Result<(), Fault> {
        self.allowance.spend(rule.atoms().count(), rule.terms(), offset)?;
        let rule = self.with_local_variables(rule, offset);
        self.statements.push((Statement::Rules(vec![rule]), offset));
        Ok(())
    }

    /// A name for a predicate that the reader invents, and that is no output.
    fn auxiliary(&mut self, stem: &str, arity: usize) -> Symbol {
        let name = self.shared.taken.fresh(&format!("_{stem}"));
        self.shared.declarations.auxiliary.insert(Predicate::new(name, arity));
        name
    }

    fn fresh_variable(&mut self, stem: &str) -> Term {
        Term::Variable(self.variable_names.fresh(stem))
    }

    /// A legend names the outputs itself.
    fn add_output(&mut self, theirs: &str, offset: usize) {
        if self.printed.is_none() {
            self.statements.push((Statement::ShowNamed(self.shared.name(theirs)), offset));
        }
    }
}

/// Their name for a predicate or a function, as our syntax allows it.
fn plain_name(theirs: &str) -> String {
    let local = theirs.rsplit(['/', '#']).next().unwrap_or(theirs);
    let mut plain = local.replace(|c: char| !c.is_ascii_alphanumeric(), "_");
    // `URL` becomes `url`, and `PointsTo` becomes `pointsTo`.
    let capitals = if plain.contains(|c: char| c.is_ascii_lowercase()) { 1 } else { plain.len() };
    plain[..capitals].make_ascii_lowercase();
    if is_name(&plain) { plain } else { format!("r_{plain}") }
}

/// The same for a variable.
fn plain_variable(theirs: &str) -> String {
    let mut plain =
        theirs.trim_start_matches(['?', '!', '_']).replace(|c: char| !c.is_ascii_alphanumeric(), "_");
    if !plain.starts_with(|c: char| c.is_ascii_alphabetic()) {
        plain.insert(0, 'V');
    }
    plain[..1].make_ascii_uppercase();
    plain
}
