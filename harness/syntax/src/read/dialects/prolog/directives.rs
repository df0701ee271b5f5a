//! Prolog's directives and queries.

use std::path::Path;

use crate::read::clingo::statements::Statement;
use crate::read::dialects::File;
use crate::read::dialects::lexer::Kind;
use crate::read::dialects::tree::Node;
use crate::read::text::error::{Fault, clipped};
use crate::read::text::token::Cursor;
use crate::{Atom, Literal, Predicate, Rule, Term, Variables};

/// They don't change what is true.
const HARMLESS: [&str; 10] = [
    "discontiguous",
    "encoding",
    "import",
    "export",
    "module",
    "multifile",
    "set_prolog_flag",
    "style_check",
    "use_module",
    "auto_table",
];

impl<'a> File<'a, '_> {
    /// Reads a directive or a query, if one is next.
    pub(in crate::read::dialects) fn prolog_directive(&mut self) -> Result<bool, Fault> {
        let offset = self.parser.token.offset;
        if self.parser.eat("?-")? {
            let goal = self.parser.tree()?;
            self.query(&goal, offset)?;
        } else if self.parser.token.text == ":-" && self.parser.peek()?.text == "[" {
            self.parser.advance()?;
            let files = self.parser.argument()?;
            files
                .children
                .iter()
                .filter(|file| file.token.text != "]")
                .for_each(|file| self.consult(file, offset));
        } else if self.parser.eat(":-")? {
            match self.parser.take(&[Kind::Word], "a directive")?.text {
                kind @ ("table" | "dynamic") => {
                    let signatures = self.parser.tree()?;
                    self.signatures(&signatures, kind == "dynamic")?;
                    // As in `as subsumptive`.
                    self.skip_directive()?;
                }
                "include" | "consult" | "ensure_loaded" => {
                    let file = self.parser.tree()?;
                    self.consult(&file, offset);
                }
                harmless if HARMLESS.contains(&harmless) => self.skip_directive()?,
                other => {
                    return Err(Fault::unsupported(offset, &format!("the directive `{}`", clipped(other))));
                }
            }
        } else {
            return Ok(false);
        }
        self.parser.expect(".").map(|()| true)
    }

    fn consult(&mut self, file: &Node<'a>, offset: usize) {
        if file.token.text != "library" {
            let file = file.token.contents(self.syntax);
            let has_extension = Path::new(&file).extension().is_some();
            self.statements
                .push((Statement::Include(if has_extension { file } else { file + ".pl" }), offset));
        }
    }

    fn skip_directive(&mut self) -> Result<(), Fault> {
        while !matches!(self.parser.token.text, "." | "") {
            self.parser.advance()?;
        }
        Ok(())
    }

    fn signatures(&mut self, node: &Node<'a>, is_dynamic: bool) -> Result<(), Fault> {
        match (node.operator().0, &node.children[..]) {
            (",", parts) | ("[", [parts @ .., _]) => {
                parts.iter().try_for_each(|part| self.signatures(part, is_dynamic))
            }
            ("/", [name, arity]) if let Ok(arity) = arity.token.text.parse::<u16>() => {
                if is_dynamic && self.printed.is_none() {
                    let predicate =
                        Predicate::new(self.shared.name(&name.token.contents(self.syntax)), arity.into());
                    self.statements.push((Statement::Defined(predicate), node.token.offset));
                }
                Ok(())
            }
            _ => Err(node.unsupported("tabling with modes, or anything here but name/arity,")),
        }
    }

    /// One of several literals becomes a rule for `query`, over its variables.
    fn query(&mut self, goal: &Node<'a>, offset: usize) -> Result<(), Fault> {
        let bodies = self.bodies(goal)?;
        let query = match &bodies[..] {
            [body] if let [Literal::Positive(atom)] = &body[..] => atom.clone(),
            _ => {
                let literals = bodies.iter().flatten().filter(|literal| literal.as_negative().is_none());
                let variables: Variables = literals.flat_map(Literal::variables).collect();
                let head = Atom::new(
                    self.shared.taken.fresh("query"),
                    variables.into_iter().map(Term::Variable).collect(),
                );
                bodies
                    .into_iter()
                    .try_for_each(|body| self.add_rule(Rule::normal(head.clone(), body), offset))?;
                head
            }
        };
        self.statements.push((Statement::Query(query), offset));
        Ok(())
    }
}

/// Several queries become outputs.
pub(in crate::read::dialects) fn with_one_query(
    mut statements: Vec<(Statement, usize)>,
) -> Vec<(Statement, usize)> {
    if statements.iter().filter(|(statement, _)| matches!(statement, Statement::Query(_))).count() > 1 {
        for (statement, _) in &mut statements {
            if let Statement::Query(atom) = statement {
                *statement = Statement::ShowMatching(atom.clone());
            }
        }
        statements.push((Statement::Show(None), 0));
    }
    statements
}
