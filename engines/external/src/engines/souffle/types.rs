//! Infers Soufflé's types for a lowered program, by unification.
//!
//! Places that can share a value have one type. If its values are tuples of one length, and perhaps `nil`, it
//! is a record type. Any other mix of symbols and function terms is an algebraic data type.

use std::collections::{BTreeMap, HashMap};

use itertools::Itertools;
use rulediff_api::Stop;
use rulediff_syntax::{Atom, Comparator, Database, Operator, Predicate, Symbol, Term, Value};

use super::notation::Declared;
use crate::lower::{Goal, Lowered, decline};

/// A place in [`Types`].
pub(super) type Type = usize;

/// A function symbol with its arity. That of a tuple is empty.
pub(super) type Constructor = (Symbol, usize);

/// What is known so far of the values of a type.
#[derive(Clone)]
pub(super) enum Shape {
    /// No value gets there.
    Unknown,
    Number,
    /// With whether `to_number` takes each text that can get there.
    Text {
        is_numeral: bool,
    },
    /// Each constructor with the types of its fields.
    Constructed(BTreeMap<Constructor, Vec<Type>>),
    /// It was unified with that one.
    Same(Type),
}

const ANY_TEXT: Shape = Shape::Text { is_numeral: false };

/// It says no more than that a place holds texts.
const SOME_TEXT: Shape = Shape::Text { is_numeral: true };

/// Something that has a type.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Place {
    Column(Predicate, usize),
    /// In the clause of this number.
    Variable(usize, Symbol),
}

/// The types of a program's columns and variables, which are found by unification.
#[derive(Default)]
pub(super) struct Types {
    shapes: Vec<Shape>,
    places: HashMap<Place, Type>,
    /// The types whose values are ordered.
    ordered: Vec<Type>,
    /// Those that `to_number` is applied to.
    converted: Vec<Type>,
    /// The clause that is being read.
    clause: usize,
}

/// What the program has that Soufflé's types can't say.
type Inferred<T = ()> = Result<T, &'static str>;

/// Each try to join two types copies all of them.
const MAX_MERGES: usize = 500;

const MIXED: &str = "values of different types in one place, beside functions";

/// A comparison that says whether `contains` or `match` holds.
pub(super) struct TextTest<'a> {
    pub operator: Operator,
    pub text: &'a Term,
    pub pattern: &'a Term,
    pub holds: bool,
}

impl<'a> TextTest<'a> {
    pub fn of(left: &'a Term, comparator: Comparator, right: &'a Term) -> Option<Self> {
        let sides = [(left, comparator, right), (right, comparator.mirrored(), left)];
        sides.into_iter().find_map(|(call, comparator, bound)| {
            let Term::Binary(operator @ (Operator::Contains | Operator::Matches), text, pattern) = call
            else {
                return None;
            };
            let bound = bound.as_value()?;
            let [fails, holds] = [0, 1].map(|n| comparator.holds(Value::Integer(n).cmp(bound)));
            (fails != holds).then_some(Self { operator: *operator, text, pattern, holds })
        })
    }
}

/// Whether a comparison holds, if just one side is `#inf` or `#sup`. No typed value is one of those.
pub(super) fn beside_extreme(left: &Term, comparator: Comparator, right: &Term) -> Option<bool> {
    let [left, right] = [left, right].map(|side| side.as_value().filter(|value| value.is_extreme()));
    let typed = Value::Integer(0);
    (left.is_some() != right.is_some())
        .then(|| comparator.holds(left.unwrap_or(&typed).cmp(right.unwrap_or(&typed))))
}

/// The constructor of a symbol or a function term, and its arguments.
pub(super) fn parts(value: &Value) -> Option<(Constructor, &[Value])> {
    match value {
        Value::Symbol(name) => Some(((*name, 0), &[])),
        Value::Compound(c) if !c.is_negated() && !value.is_extreme() => {
            Some(((c.name(), c.arguments().len()), c.arguments()))
        }
        _ => None,
    }
}

/// Whether `to_number` surely finds an integer of 32 bits at the start of `text`.
fn is_numeral(text: &str) -> bool {
    let signed = text.trim_start_matches(' ');
    let digits = signed.strip_prefix(['+', '-']).unwrap_or(signed);
    let length = digits.bytes().take_while(u8::is_ascii_alphanumeric).count();
    length <= 9
        && digits.starts_with(|c: char| c.is_ascii_digit())
        && digits.strip_prefix("0b").is_none_or(|bits| bits.starts_with(['0', '1']))
}

impl Types {
    /// Declines a program that has no typing in Soufflé, as when a column holds both numbers and records.
    pub fn infer(database: &Database, lowered: &Lowered, declared: &[Declared]) -> Result<Self, Stop> {
        let mut types = Self::default();
        types.read(database, lowered, declared).map_err(|what| decline(what, None))?;
        types.merge_alike();
        Ok(types)
    }

    /// The type of a column of the program, or of a variable that it compares.
    pub fn of(&self, place: Place) -> Type {
        self.root(self.places[&place])
    }

    /// The one that stands for all that were unified with `of`.
    pub fn root(&self, mut of: Type) -> Type {
        while let Shape::Same(other) = self.shapes[of] {
            of = other;
        }
        of
    }

    pub fn shape(&self, of: Type) -> &Shape {
        &self.shapes[self.root(of)]
    }

    /// The types that have to be declared, with their constructors.
    pub fn constructed(&self) -> impl Iterator<Item = (Type, &BTreeMap<Constructor, Vec<Type>>)> {
        self.shapes.iter().enumerate().filter_map(|(of, shape)| match shape {
            Shape::Constructed(constructors) => Some((of, constructors)),
            _ => None,
        })
    }

    /// Those of a constructor of `of`.
    pub fn fields(&self, of: Type, constructor: Constructor) -> &[Type] {
        let Shape::Constructed(constructors) = self.shape(of) else { return &[] };
        constructors.get(&constructor).map_or(&[], Vec::as_slice)
    }

    /// Its fields, if it is a record type.
    pub fn record(&self, of: Type) -> Option<&[Type]> {
        let Shape::Constructed(constructors) = self.shape(of) else { return None };
        let others = constructors.iter().filter(|((name, arity), _)| (name.as_str(), *arity) != ("nil", 0));
        let ((name, arity), fields) = others.exactly_one().ok()?;
        (name.as_str().is_empty() && *arity > 0).then_some(fields)
    }

    fn read(&mut self, database: &Database, lowered: &Lowered, declared: &[Declared]) -> Inferred {
        for predicate in lowered.names.keys() {
            (0..predicate.arity).for_each(|i| _ = self.place(Place::Column(*predicate, i)));
        }
        for &(predicate, i, is_text) in declared {
            self.require(
                self.of(Place::Column(predicate, i)),
                if is_text { ANY_TEXT } else { Shape::Number },
            )?;
        }
        for (predicate, relation) in database.relations() {
            for (i, cell) in relation.cells.iter().enumerate() {
                let column = self.of(Place::Column(predicate, i % predicate.arity));
                self.value(&database.dictionary().value(*cell), column)?;
            }
        }
        for (number, clause) in lowered.clauses.iter().enumerate() {
            self.clause = number;
            clause.atoms().try_for_each(|atom| self.atom(atom))?;
            clause.goals().try_for_each(|goal| self.goal(goal))?;
        }
        if self.orders_constructed() {
            return Err("an order on symbols or function terms, beside functions");
        }
        if self.converts_any_text() {
            return Err("the number in a string that may have none");
        }
        Ok(())
    }

    /// Soufflé dies of a text without a number, and promises no order in which a test would keep those away.
    fn converts_any_text(&self) -> bool {
        self.converted.iter().any(|of| matches!(self.shape(*of), Shape::Text { is_numeral: false }))
    }

    /// Joins types with a constructor in common, where nothing speaks against it. So lists and trees get recursive
    /// types, as people would declare them, and not one for each depth.
    fn merge_alike(&mut self) {
        let constructors = self.constructed().flat_map(|(of, all)| all.keys().map(move |key| (*key, of)));
        let groups = constructors.filter(|((_, arity), _)| *arity > 0).sorted().collect_vec();
        let pairs = groups.chunk_by(|a, b| a.0 == b.0).flat_map(|group| group.iter().tuple_combinations());
        let mut tries = 0..MAX_MERGES;
        for ((_, a), (_, b)) in pairs {
            if self.root(*a) == self.root(*b) || self.record(*a).is_some() != self.record(*b).is_some() {
                continue;
            }
            if tries.next().is_none() {
                return;
            }
            let before = self.shapes.clone();
            if self.unify(*a, *b).is_err() || self.converts_any_text() || self.orders_constructed() {
                self.shapes = before;
            }
        }
    }

    fn orders_constructed(&self) -> bool {
        self.ordered.iter().any(|of| matches!(self.shape(*of), Shape::Constructed(_)))
    }

    fn add(&mut self, shape: Shape) -> Type {
        self.shapes.push(shape);
        self.shapes.len() - 1
    }

    fn place(&mut self, place: Place) -> Type {
        let known = self.places.get(&place).copied();
        let of = known.unwrap_or_else(|| self.add(Shape::Unknown));
        *self.places.entry(place).or_insert(of)
    }

    fn unify(&mut self, a: Type, b: Type) -> Inferred {
        let (a, b) = (self.root(a), self.root(b));
        if a == b {
            return Ok(());
        }
        // They are joined before their fields are, so that this ends on recursive types.
        let newer = std::mem::replace(&mut self.shapes[a.max(b)], Shape::Same(a.min(b)));
        self.require(a.min(b), newer)
    }

    fn require(&mut self, of: Type, shape: Shape) -> Inferred {
        let (of, mut shared) = (self.root(of), Vec::new());
        match (&mut self.shapes[of], shape) {
            (_, Shape::Unknown) | (Shape::Number, Shape::Number) => {}
            (own @ Shape::Unknown, shape) => *own = shape,
            (Shape::Text { is_numeral }, Shape::Text { is_numeral: other }) => *is_numeral &= other,
            (Shape::Constructed(own), Shape::Constructed(others)) => {
                for (constructor, fields) in others {
                    let own = own.entry(constructor).or_insert_with(|| fields.clone());
                    shared.extend(own.iter().copied().zip(fields));
                }
            }
            _ => return Err(MIXED),
        }
        shared.into_iter().try_for_each(|(a, b)| self.unify(a, b))
    }

    /// Gives `of` that constructor, and returns the types of its fields.
    fn construct(&mut self, of: Type, constructor: Constructor) -> Inferred<Vec<Type>> {
        if self.fields(of, constructor).is_empty() {
            let fields = (0..constructor.1).map(|_| self.add(Shape::Unknown)).collect();
            self.require(of, Shape::Constructed([(constructor, fields)].into()))?;
        }
        Ok(self.fields(of, constructor).to_vec())
    }

    fn value(&mut self, value: &Value, of: Type) -> Inferred {
        match value {
            Value::Integer(_) => self.require(of, Shape::Number),
            Value::String(text) if text.as_str().contains('\0') => {
                Err("a string with a NUL, beside functions")
            }
            Value::String(text) => self.require(of, Shape::Text { is_numeral: is_numeral(text.as_str()) }),
            _ => {
                let (constructor, arguments) = parts(value).ok_or("#inf, #sup or -f, beside functions")?;
                let fields = self.construct(of, constructor)?;
                arguments.iter().zip(fields).try_for_each(|(argument, field)| self.value(argument, field))
            }
        }
    }

    /// Gives `term` a type of its own that has `shape`.
    fn operand(&mut self, term: &Term, shape: Shape) -> Inferred<Type> {
        let of = self.add(shape);
        self.term(term, of).map(|()| of)
    }

    fn term(&mut self, term: &Term, of: Type) -> Inferred {
        let (first, second, result) = match term {
            Term::Anonymous => return Ok(()),
            Term::Value(value) => return self.value(value, of),
            Term::Variable(name) => {
                let own = self.place(Place::Variable(self.clause, *name));
                return self.unify(own, of);
            }
            Term::Function(name, arguments) => {
                let fields = self.construct(of, (*name, arguments.len()))?;
                return arguments.iter().zip(fields).try_for_each(|(term, field)| self.term(term, field));
            }
            Term::Binary(Operator::ToInteger, text, _) => {
                let text = self.operand(text, SOME_TEXT)?;
                self.converted.push(text);
                return self.require(of, Shape::Number);
            }
            Term::Binary(Operator::Concatenate, ..) => (SOME_TEXT, SOME_TEXT, ANY_TEXT),
            Term::Binary(Operator::DropBytes | Operator::TakeBytes, ..) => {
                (SOME_TEXT, Shape::Number, ANY_TEXT)
            }
            Term::Binary(Operator::ByteLength, ..) => (SOME_TEXT, Shape::Number, Shape::Number),
            Term::Binary(Operator::ToText, ..) => (Shape::Number, Shape::Number, SOME_TEXT),
            Term::Binary(operator, ..) if operator.is_on_strings() => return Err("this function on strings"),
            _ => (Shape::Number, Shape::Number, Shape::Number),
        };
        for (child, shape) in term.children().zip([first, second]) {
            self.operand(child, shape)?;
        }
        self.require(of, result)
    }

    fn atom(&mut self, atom: &Atom) -> Inferred {
        let mut arguments = atom.arguments.iter().enumerate();
        arguments.try_for_each(|(i, term)| self.term(term, self.of(Place::Column(atom.predicate(), i))))
    }

    /// Each of `terms` has one and the same type, which has `shape`.
    fn alike<'a>(&mut self, terms: impl IntoIterator<Item = &'a Term>, shape: Shape) -> Inferred<Type> {
        let of = self.add(shape);
        terms.into_iter().try_for_each(|term| self.term(term, of)).map(|()| of)
    }

    fn goal(&mut self, goal: &Goal) -> Inferred {
        match goal {
            Goal::Test(left, comparator, right)
                if let Some(test) = TextTest::of(left, *comparator, right) =>
            {
                self.operand(test.text, SOME_TEXT)?;
                self.operand(test.pattern, SOME_TEXT)?;
            }
            Goal::Test(left, comparator, right) if beside_extreme(left, *comparator, right).is_some() => {
                let typed =
                    [left, right].into_iter().filter(|side| !side.as_value().is_some_and(Value::is_extreme));
                self.alike(typed, Shape::Unknown)?;
            }
            Goal::Assign(left, right) | Goal::Test(left, Comparator::Equal | Comparator::NotEqual, right) => {
                self.alike([left, right], Shape::Unknown)?;
            }
            Goal::Test(left, _, right) => {
                let of = self.alike([left, right], Shape::Unknown)?;
                self.ordered.push(of);
            }
            Goal::Range(member, low, high) => _ = self.alike([member, low, high], Shape::Number)?,
            Goal::Fold(fold) => _ = self.alike(fold.weight.iter().chain([&fold.value]), Shape::Number)?,
            // Solving `X+0` leaves no operation that would say so.
            Goal::IsInteger(term) => _ = self.alike([term], Shape::Number)?,
            Goal::Atom(_) | Goal::Not(_) | Goal::IsNonZero(_) | Goal::Reduce(_) => {}
        }
        Ok(())
    }
}
