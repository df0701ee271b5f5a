//! What is noted of the collected rules for a drop-in result.

use itertools::Itertools;

use super::Collected;
use crate::Atom;
use crate::read::outline::{Outline, Role};

impl Collected {
    pub(super) fn outline(&mut self) -> Option<&mut Outline> {
        self.dialects.declarations.outline.as_mut()
    }

    /// Takes out what is no part of a drop-in result: the facts of instances, and the values of the files' constants.
    pub(super) fn prepare_outline(&mut self) {
        let Some(outline) = &mut self.dialects.declarations.outline else { return };
        let stated = self.consts.extract_if(.., |(.., place)| place.0 < outline.files);
        outline.open.extend(stated.map(|(name, ..)| name).collect_vec());
        self.consts.iter().for_each(|(name, ..)| outline.supersede(Role::Const(*name)));
        let data = self.rules.iter().filter(|(_, place)| outline.instances.contains(&place.0));
        outline.given = data
            .flat_map(|(rule, _)| rule.head.atoms())
            .map(Atom::predicate)
            .chain(self.defined.iter().copied())
            .collect();
        (outline.hides, outline.has_other_parts) =
            (self.hides || self.query.is_some(), !self.ungrounded_parts.is_empty());
        if outline.has_new_query {
            outline.supersede(Role::Goal);
        }
    }

    /// Notes the rules, once they have their final form.
    pub(super) fn complete_outline(&mut self) {
        let Some(outline) = &mut self.dialects.declarations.outline else { return };
        let heads = self.term_shows.iter().flat_map(|number| self.rules[*number].0.head.atoms());
        outline.shown_terms = heads.map(Atom::predicate).collect();
        self.rules.retain(|(_, place)| !outline.instances.contains(&place.0));
        outline.rules.clone_from(&self.rules);
    }
}
