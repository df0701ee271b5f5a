//! Faults of engines that are still open, or that live on in versions people use.

use std::sync::LazyLock;

use include_dir::{Dir, include_dir};
use serde::Deserialize;

static FAULTS: Dir = include_dir!("$CARGO_MANIFEST_DIR/faults");

/// One file of `corpora/faults`.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct KnownFault {
    /// The name of its file, without `.toml`.
    #[serde(skip)]
    pub name: String,
    /// What goes wrong, as the heading of a report.
    pub title: String,
    /// Where it is tracked.
    pub upstream: Option<String>,
    /// A thread of the tracker that is about something like it.
    pub similar: Option<String>,
    /// What the tracker was searched for.
    #[serde(default)]
    pub searched: Vec<String>,
    /// What the engine's manual says on the matter.
    #[serde(default)]
    pub manual: String,
    /// Why it may be no fault, or the same as another.
    pub doubt: Option<String>,
    /// What goes wrong, in a sentence of Markdown.
    pub example: Option<String>,
    /// What makes it go away, in words.
    pub workaround: Option<String>,
    /// The kind of engine, or the name of the rewriter.
    pub engine: String,
    /// The variant of the engine in which it was seen, if not the plain one.
    pub variant: Option<String>,
    /// The switches under which the witness shows it.
    #[serde(default)]
    pub switches: Vec<String>,
    /// The versions in which it was seen. They decide nothing: a build has it if it fails on the witness.
    pub versions: Vec<String>,
    /// How a run that meets it fails.
    pub symptom: Symptom,
    /// What a program needs in order to meet it.
    pub trigger: Trigger,
    /// A change to the program that makes it go away, besides the one that its trigger may have.
    pub cure: Option<Cure>,
    /// The witness: a program that shows it.
    pub program: String,
    /// The right models of the witness.
    pub models: Vec<Vec<String>>,
    /// Witnesses for the variants and builds that have the fault, but not on `program`.
    #[serde(default)]
    pub other_witnesses: Vec<String>,
    /// Programs that are near the witness, and that it spares. A build that fails on one has a wider fault.
    #[serde(default)]
    pub controls: Vec<String>,
}

/// How a run fails.
#[derive(Clone, Debug, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Symptom {
    /// A crash whose message holds all of these.
    CrashSays(Vec<String>),
    /// It reaches a limit of time or memory.
    Endless,
    /// Any wrong answer.
    WrongAnswer,
    /// Each model that it gives is right, but some are missing. So its optimum may be too high.
    LostModel,
    /// It gives each right model, and others too. So its optimum may be too low.
    ExtraModel,
    /// It errs only in leaving undefined what is true or false.
    UndefinedForDefinite,
}

/// What a program must have to show a fault. Most can be written in another way that means the same, and
/// the tool must then be right.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Trigger {
    /// A term such as `1*X` or `X+0`.
    Identity,
    /// An equation of two variables, or a negated atom with one variable twice, in a rule with arithmetic.
    AliasInArithmetic,
    /// An equation of two variables, one of which is in no atom of the body.
    IdleAlias,
    /// A negated atom with `_` and no variable.
    NegatedWildcards,
    /// An equation that has a variable on both sides, once the other equations are put in.
    CircularEquation,
    /// A negated atom that a positive one of the same body makes false.
    AtomBesideItsNegation,
    /// A predicate is read both positively and under negation. Inlining may bring the two into one body.
    NegatedAndJoined,
    /// A body reads one predicate twice, and a rule reads a derived predicate.
    SelfJoinAndCall,
    /// A division or a remainder whose divisor has a variable.
    DivisionByAVariable,
    /// A variable that occurs only in the arithmetic and the comparisons of a body that has arithmetic.
    AuxiliaryVariable,
    /// A rule with arithmetic or two comparisons, and a value that is no integer.
    SymbolInArithmetic,
    /// An interval, and an integer near the bounds of 32 bits.
    IntervalNearIntegerBounds,
    /// A division, a remainder or a term such as `1-X`, and such an integer.
    DivisionNearIntegerBounds,
    /// An atom of a disjunction depends on itself, or a grounder writes such a disjunction: for a condition in a
    /// disjunction, or for recursion through an aggregate or a conditional literal.
    RecursiveDisjunction,
    /// The same, or an atom of a disjunction depends on another.
    DependentDisjunction,
    /// An atom depends on its own negation.
    RecursiveNegation,
    /// An operation or an interval as an argument of a positive body atom.
    ArithmeticInBodyAtom,
    /// Two aggregates of a body have a variable whose value comes from a third.
    TwoAggregatesReadAThird,
    /// A rule reads a derived predicate that has an interval.
    CallOfInterval,
    /// A rule reads a derived predicate, or has an aggregate or a condition, for which an adapter derives one.
    Call,
    /// A head with a bound has a condition that depends on that head.
    RecursiveConditionUnderBound,
    /// A `#sum` or `#sum+` in a head, with a weight that may be no integer.
    SymbolAsWeightInHead,
    /// A `#sum+` with a bound in a head, with a weight that may be negative.
    NegativeWeightInHead,
    /// A head with `#count`, `#sum`, `#sum+`, `#min` or `#max`.
    FunctionInHead,
    /// A disjunction with a condition, in a rule that depends on its own head.
    RecursiveConditionalHead,
    /// A disjunct `A : C` where `C` has a variable that `A` lacks, and a condition depends on the head.
    RecursiveConditionsOfOneAtom,
    /// A disjunct such as `X > 1 : e(X)` or `not p(X) : e(X)`, which tests a local variable.
    LocalTestInHead,
    /// An `#external` that may be true is read in a recursive aggregate or conditional literal.
    ExternalInRecursiveCondition,
    /// A comparison in a head that has a condition or another disjunct.
    ComparisonInDisjunction,
    /// A sum or a cost takes its weights from atoms of a choice with a bound.
    SumOverBoundedChoice,
    /// `#sum` or `#sum+` in a body.
    SumInBody,
    /// `#min` or `#max` in a body.
    Extremum,
    /// The same under `not`.
    NegatedExtremum,
    /// The condition of an aggregate in a body has a function term with a variable, or any in an equation.
    PatternInAggregate,
    /// It has an equation with a variable as one side.
    EquationInAggregate,
    /// It has a negated atom.
    NegationInAggregate,
    /// It has a negated atom with `_`.
    WildcardInAggregate,
    /// An aggregate reads a variable of its rule, whose body has a function term with a variable.
    AggregateReadsPattern,
    /// Two aggregates of a body have a weight that is no variable.
    TwoComputedWeights,
    /// An aggregate has a variable whose value comes from another.
    AggregateReadsAggregate,
    /// An aggregate in a recursive rule reads a variable of that rule that no atom of its condition has.
    AggregateTestsRecursion,
    /// A body has a function term with a name and a variable, and a function on strings or an order.
    BranchBesideText,
    /// A body equates two function terms that have names, directly or by way of a variable.
    EquatedBranches,
    /// The operator `&`.
    BitwiseAnd,
    /// An aggregate has a variable whose value comes from another, in a body with a comparison.
    ComparedAggregateIsRead,
    /// Two aggregates of a body read variables of their rule.
    TwoAggregatesReadVariables,
    /// Two comparisons in a body, and an integer near the bounds of 32 bits. clingo 5.6 and later make an interval of such bounds.
    BoundsNearIntegerBounds,
    /// Every feature of a witness, down to the operators. It is for a fault that a switch or a crash site tells apart.
    LikeWitness,
}

/// Another way to run the engine, in which it must be right.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Cure {
    /// With this on its command line.
    Switch(String),
    /// As the plain engine.
    WithoutVariant,
}

impl KnownFault {
    /// The programs that show it. A build that has it fails on at least one.
    pub fn witnesses(&self) -> impl Iterator<Item = &String> {
        std::iter::once(&self.program).chain(&self.other_witnesses)
    }

    /// Whether it was seen in this version. A build that states none may be any.
    pub fn affects(&self, engine: &str, version: &str) -> bool {
        self.engine == engine
            && (version == "unknown" || self.versions.iter().any(|affected| affected == version))
    }
}

/// Those of `corpora/faults`.
pub fn known_faults() -> &'static [KnownFault] {
    static ALL: LazyLock<Vec<KnownFault>> = LazyLock::new(|| {
        crate::embedded(&FAULTS).map(|(name, fault)| KnownFault { name, ..fault }).collect()
    });
    &ALL
}
