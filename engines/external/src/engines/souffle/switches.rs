//! What Soufflé may be asked for without a change of its answer: transformations, representations and plans.

use itertools::Itertools;
use rulediff_syntax::{Dependencies, Predicate};

use crate::job::Setup;
use crate::lower::{Clause, Goal, Lowered, Reduction};
use crate::switches::Choice;

const HINTS: &str = "hints";
const PLANS: &str = "plans";
const REPRESENTATIONS: [&str; 2] = ["brie", "btree"];

/// Only those transformers are switched off that optimise. The others bring a program into a form that later ones need.
pub(super) const SWITCHES: &[Choice] = &[
    Choice::of(&["--magic-transform=*"]).unless(&["-m"]),
    Choice::of(&[
        "--disable-transformers=MinimiseProgramTransformer",
        "--disable-transformers=PartitionBodyLiteralsTransformer",
        "--disable-transformers=ReduceExistentialsTransformer",
        "--disable-transformers=RemoveEmptyRelationsTransformer",
        "--disable-transformers=RemoveRedundantRelationsTransformer",
        "--disable-transformers=RemoveRedundantSumsTransformer",
        "--disable-transformers=RemoveRelationCopiesTransformer",
    ])
    .unless(&["-z"]),
    Choice::of(&[
        "--pragma=RamSIPS:strict",
        "--pragma=RamSIPS:naive",
        "--pragma=RamSIPS:max-bound",
        "--pragma=RamSIPS:max-ratio",
        "--pragma=RamSIPS:least-free",
        "--pragma=RamSIPS:input",
    ])
    .unless(&["-P"]),
    Choice::of(&["--jobs=2", "--jobs=4"]).unless(&["-j"]),
    Choice::of(&REPRESENTATIONS),
    // A plan would have to count the atoms that inlining brings in.
    Choice::of(&[HINTS, PLANS]),
];

/// What follows the columns in the declaration of `predicate`.
pub(super) fn qualifiers(
    setup: &Setup,
    predicate: Predicate,
    lowered: &Lowered,
    dependencies: &Dependencies,
) -> String {
    let has_hints = setup.variant == "random" || setup.has(HINTS);
    let hint = if has_hints { hint(predicate, lowered, dependencies) } else { "" };
    let representation = REPRESENTATIONS.iter().find(|name| setup.has(name));
    representation.map_or(hint.to_owned(), |name| format!("{hint} {name}"))
}

/// What follows a clause: for one that calls itself, a plan that joins its atoms from last to first.
pub(super) fn plan(setup: &Setup, clause: &Clause) -> String {
    let atoms =
        clause.body.iter().filter_map(|goal| if let Goal::Atom(atom) = goal { Some(atom) } else { None });
    let (atoms, head) = (atoms.collect_vec(), clause.head.atoms()[0].predicate());
    match setup.has(PLANS) && atoms.len() > 1 && atoms.iter().any(|atom| atom.predicate() == head) {
        true => format!(".plan 0:({})\n", (1..=atoms.len()).rev().format(",")),
        false => String::new(),
    }
}

/// A plan is for the clause as Soufflé has rewritten it (souffle-lang/souffle#2370), which we can't always foresee.
pub(super) fn misfit(errors: &str) -> Option<&'static str> {
    let mut errors = errors.lines().filter(|line| line.starts_with("Error:")).peekable();
    let is_on_plan =
        |error: &str| error.contains("execution order in plan") || error.contains("execution plan");
    (errors.peek().is_some() && errors.all(is_on_plan)).then_some("the plan doesn't fit the rewritten clause")
}

/// `inline` where Soufflé allows it, `magic`, `no_magic`, or nothing. It goes by the end of the name and the
/// arity alone, so that it is the same in a batch, and mostly while a case is shrunk.
fn hint(predicate: Predicate, lowered: &Lowered, dependencies: &Dependencies) -> &'static str {
    let is_obstacle = |clause: &Clause| {
        clause.body.iter().any(|goal| match goal {
            Goal::Not(atom) | Goal::Reduce(Reduction { rows: atom, .. }) => atom.predicate() == predicate,
            Goal::Fold(fold) => fold.body.iter().any(
                |goal| matches!(goal, Goal::Atom(atom) | Goal::Not(atom) if atom.predicate() == predicate),
            ),
            Goal::Atom(atom) => {
                clause.head.atoms()[0].predicate() == predicate
                    && dependencies.are_mutual(predicate, atom.predicate())
            }
            _ => false,
        })
    };
    let can_inline =
        !lowered.outputs.relations.contains_key(&predicate) && !lowered.clauses.iter().any(is_obstacle);
    // The number of an invented name depends on the rest of the batch.
    let is_invented = dependencies.component(predicate).is_none();
    let name = predicate.name.as_str().trim_end_matches(|c: char| is_invented && c.is_ascii_digit());
    match (name.bytes().last().map_or(0, usize::from) + predicate.arity) % 4 {
        _ if !lowered.derived.contains(&predicate) => "",
        0 | 1 if can_inline => " inline",
        2 => " no_magic",
        0 | 3 => " magic",
        _ => "",
    }
}
