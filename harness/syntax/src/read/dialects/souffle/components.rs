//! Instances of components, as the statements that they stand for.

use std::collections::HashMap;
use std::rc::Rc;

use super::Texts;
use super::tree::{Component, Form, Item, Reference, Statement};
use crate::Symbol;
use crate::read::text::error::{Fault, clipped};
use crate::read::text::limits::{MAX_COMPONENT_DEPTH, MAX_COMPONENT_STEPS};
use crate::read::text::source::Place;

/// What the names of a statement mean.
#[derive(Clone, Default)]
pub(super) struct Scope {
    /// The names of the instances that it is in, each with a dot after it.
    prefix: String,
    /// For each parameter, what was given for it.
    parameters: HashMap<Symbol, Symbol>,
}

impl Scope {
    /// The whole name of what it declares as `name`.
    pub fn own(&self, name: Symbol) -> Symbol {
        if self.prefix.is_empty() { name } else { Symbol::new(&format!("{}{name}", self.prefix)) }
    }

    /// The whole name of what `name` refers to: the innermost that `is_declared`, or else a global one.
    pub fn resolve(&self, name: Symbol, is_declared: impl Fn(Symbol) -> bool) -> Symbol {
        let prefixes = self.prefix.rmatch_indices('.').map(|(dot, _)| &self.prefix[..=dot]);
        prefixes
            .map(|prefix| Symbol::new(&format!("{prefix}{name}")))
            .find(|whole| is_declared(*whole))
            .unwrap_or(name)
    }

    /// What was given for `name`, if it is a parameter.
    pub fn given(&self, name: Symbol) -> Symbol {
        self.parameters.get(&name).copied().unwrap_or(name)
    }
}

/// A statement of the flat program.
pub(super) struct Scoped<'a> {
    pub statement: &'a Statement,
    pub place: Place,
    pub scope: Rc<Scope>,
    /// Its heads for these relations have been overridden.
    pub overridden: Rc<[Symbol]>,
}

impl Scoped<'_> {
    pub fn is_overridden(&self, head: Form) -> bool {
        matches!(head, Form::Call(name) if self.overridden.iter().any(|other| name.as_str().split('.').next() == Some(other.as_str())))
    }
}

pub(super) fn too_deep(offset: usize) -> Fault {
    Fault::limit(
        offset,
        format!("this passes the limit of {MAX_COMPONENT_DEPTH} components within each other"),
    )
}

/// All statements, with those of each instance in its place. A fault comes with its source.
pub(super) fn flattened(texts: &Texts) -> Result<Vec<Scoped<'_>>, (usize, Fault)> {
    let numbered = texts.components.iter().enumerate().rev();
    let numbers =
        numbered.map(|(number, component)| ((component.parent, component.head.name), number)).collect();
    let mut flattening =
        Flattening { components: &texts.components, numbers, flat: Vec::new(), steps: 0, place: Place(0, 0) };
    flattening
        .add(&texts.items, None, Rc::default(), Rc::default(), 0)
        .map_err(|fault| (flattening.place.0, fault))?;
    Ok(flattening.flat)
}

struct Flattening<'a> {
    components: &'a [Component],
    /// By the component that each is declared in, and its name.
    numbers: HashMap<(Option<usize>, Symbol), usize>,
    flat: Vec<Scoped<'a>>,
    steps: usize,
    /// Of the latest `.init`.
    place: Place,
}

impl<'a> Flattening<'a> {
    /// `items` are those of the component `home`.
    fn add(
        &mut self,
        items: &'a [Item],
        home: Option<usize>,
        scope: Rc<Scope>,
        overridden: Rc<[Symbol]>,
        depth: usize,
    ) -> Result<(), Fault> {
        for (statement, place) in items {
            self.step(depth)?;
            if let Statement::Init(name, reference) = statement {
                self.place = *place;
                let inner = Scope { prefix: format!("{}{name}.", scope.prefix), ..(*scope).clone() };
                self.instantiate(reference, home, &inner, Rc::default(), depth + 1)?;
            } else {
                self.flat.push(Scoped {
                    statement,
                    place: *place,
                    scope: scope.clone(),
                    overridden: overridden.clone(),
                });
            }
        }
        Ok(())
    }

    /// Adds the statements of a component that is named in `home`, after those of its bases.
    fn instantiate(
        &mut self,
        reference: &Reference,
        home: Option<usize>,
        outer: &Scope,
        overridden: Rc<[Symbol]>,
        depth: usize,
    ) -> Result<(), Fault> {
        let (name, offset) = (outer.given(reference.name), self.place.1);
        let unknown = || Fault::new(offset, format!("there is no component `{}`", clipped(name.as_str())));
        let number = self.find(name, home, outer, depth)?.ok_or_else(unknown)?;
        let Component { head, bases, parent, items } = &self.components[number];
        if head.parameters.len() != reference.parameters.len() {
            let counts = (head.parameters.len(), reference.parameters.len());
            return Err(Fault::new(
                offset,
                format!(
                    "`{}` is declared with {} parameters, and is given {}",
                    clipped(name.as_str()),
                    counts.0,
                    counts.1
                ),
            ));
        }
        let mut scope = outer.clone();
        scope.parameters.extend(
            head.parameters.iter().copied().zip(reference.parameters.iter().map(|given| outer.given(*given))),
        );
        let own = items.iter().filter_map(|(statement, _)| {
            if let Statement::Override(name) = statement { Some(*name) } else { None }
        });
        let in_bases: Rc<[Symbol]> = overridden.iter().copied().chain(own).collect();
        bases
            .iter()
            .try_for_each(|base| self.instantiate(base, *parent, &scope, in_bases.clone(), depth + 1))?;
        self.add(items, Some(number), Rc::new(scope), overridden, depth)
    }

    /// Looks in `home`, in its bases, and then further out.
    fn find(
        &mut self,
        name: Symbol,
        home: Option<usize>,
        scope: &Scope,
        depth: usize,
    ) -> Result<Option<usize>, Fault> {
        self.step(depth)?;
        let own = self.numbers.get(&(home, name)).copied();
        let Some(Component { bases, parent, .. }) =
            home.filter(|_| own.is_none()).map(|home| &self.components[home])
        else {
            return Ok(own);
        };
        for base in bases {
            let base = self.find(scope.given(base.name), *parent, scope, depth + 1)?;
            if base.is_some()
                && let Some(found) = self.find(name, base, scope, depth + 1)?
            {
                return Ok(Some(found));
            }
        }
        self.find(name, *parent, scope, depth)
    }

    fn step(&mut self, depth: usize) -> Result<(), Fault> {
        self.steps += usize::from(depth > 0);
        match depth {
            _ if self.steps > MAX_COMPONENT_STEPS => Err(Fault::limit(
                self.place.1,
                format!("the instances pass the limit of {MAX_COMPONENT_STEPS} statements and lookups"),
            )),
            ..=MAX_COMPONENT_DEPTH => Ok(()),
            _ => Err(too_deep(self.place.1)),
        }
    }
}
