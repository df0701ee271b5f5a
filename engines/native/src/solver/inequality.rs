//! The normal form of "the weights of the literals that hold sum to at least a bound".

use std::ops::Not;

/// What an inequality in normal form amounts to.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Shape {
    True,
    False,
    /// One literal is enough. The weights are 1.
    Any,
    /// It takes each of several literals. The weights are 1.
    All,
    /// Anything else, with its bound.
    AtLeast(u64),
}

/// Leaves `terms` sorted, with no literal twice or beside its complement, and with weights from 1
/// up to the bound. `truth` is the literal that always holds. A literal must sort next to its
/// complement, and the total of the weights must fit in 64 bits.
pub(super) fn normalize<L>(mut bound: i128, terms: &mut Vec<(u64, L)>, truth: L) -> Shape
where
    L: Copy + Ord + Not<Output = L>,
{
    terms.sort_unstable_by_key(|(_, literal)| *literal);
    terms.dedup_by(|(weight, literal), (kept_weight, kept)| {
        if literal == kept {
            *kept_weight += *weight;
        } else if *literal == !*kept {
            // Exactly one of the two holds.
            bound = bound.saturating_sub((*weight).min(*kept_weight).into());
            *kept = if weight > kept_weight { *literal } else { *kept };
            *kept_weight = kept_weight.abs_diff(*weight);
        } else {
            return false;
        }
        true
    });
    if let Some((weight, _)) = terms.iter().find(|(_, literal)| *literal == truth) {
        bound = bound.saturating_sub((*weight).into());
    }
    terms.retain(|(weight, literal)| *weight > 0 && *literal != truth && *literal != !truth);
    if bound <= 0 {
        return Shape::True;
    }
    let Ok(bound) = u64::try_from(bound) else { return Shape::False };
    terms.iter_mut().for_each(|(weight, _)| *weight = bound.min(*weight));
    let weights = || terms.iter().map(|(weight, _)| *weight);
    let Some(slack) = weights().sum::<u64>().checked_sub(bound) else { return Shape::False };
    let least = weights().min().unwrap_or(bound);
    let shape = if least == bound {
        Shape::Any
    } else if least > slack {
        Shape::All
    } else if weights().all(|weight| weight == least) {
        Shape::AtLeast(bound.div_ceil(least))
    } else {
        return Shape::AtLeast(bound);
    };
    terms.iter_mut().for_each(|(weight, _)| *weight = 1);
    shape
}
