//! Where `check` has found a difference: the database, what is wrong on it, and what lies behind that.

use itertools::Itertools;
use rulediff_check::{Account, Blame, Campaign, Change, Finding, Kind, Listed};
use rulediff_syntax::{Database, Fact, Rule};

use super::sides::Sides;
use crate::engines::ORACLE;
use crate::page::Section;

/// A database that is too long for the screen must not crowd out what is wrong, so each is a section.
pub fn described(listed: &Listed, sides: &Sides, campaign: &Campaign) -> Option<[Section; 3]> {
    let Finding { record, database, .. } = Finding::open(&listed.dir).ok()?;
    let judges =
        if record.judges == ORACLE { String::new() } else { format!(", as judged by {}", record.judges) };
    let wrong = format!("{} has this {}{judges}:\n{}", record.subject, record.kind, record.message);
    let chain = campaign.rewritings.iter().find(|chain| chain.to_string() == record.rewriting);
    let chain = chain.filter(|_| (record.kind, record.blame) == (Kind::WrongAnswer, Blame::Rewriting));
    let account =
        chain.and_then(|chain| Account::of(&sides.input.program, chain, &database, &campaign.limits));
    let other = if sides.rival.is_some() { &record.subject } else { "the rewritten program" };
    let account = account.map(|account| Teller { sides, names: ["the program", other] }.account(&account));
    Some(
        [format!("\nOn this database:\n{}", facts(&database, sides)), wrong, account.unwrap_or_default()]
            .map(|text| Section::of(&text)),
    )
}

/// A placeholder's value is shown as the user would set it.
fn facts(database: &Database, sides: &Sides) -> String {
    let placeholders = sides.assumptions.iter().flat_map(|assumptions| &assumptions.placeholders);
    let name = |fact: &Fact| {
        placeholders.clone().find(|(_, holder)| *holder == fact.predicate()).map(|(name, _)| name)
    };
    let constants = database
        .iter()
        .filter_map(|fact| Some(format!("#const {} = {}.\n", name(&fact)?, fact.arguments.first()?)));
    let text = constants.collect::<String>()
        + &database.iter().filter(|fact| name(fact).is_none()).collect::<Database>().to_string();
    if text.is_empty() { "(no facts)\n".to_owned() } else { text }
}

struct Teller<'a> {
    sides: &'a Sides,
    names: [&'a str; 2],
}

impl Teller<'_> {
    fn account(&self, Account { side, model, costs, change }: &Account) -> String {
        let totals = costs.iter().rev().map(|(priority, total)| format!("{total}@{priority}")).join(" ");
        let cost = if costs.is_empty() { String::new() } else { format!(" at the cost {totals}") };
        let model = model.iter().map(Fact::unwrapped).sorted().join(", ");
        let mut text = format!("Only {} has this model{cost}: {{{model}}}\n", self.names[*side]);
        if let Some(Change { side, dropped, added }) = change {
            let rule = |rule: &Option<Rule>, side| rule.as_ref().map(|rule| self.located(rule, side));
            let name = self.names[*side];
            text += &match (rule(dropped, *side), rule(added, 1 - side)) {
                (Some(dropped), Some(added)) => format!(
                    "The two agree on this database if {name} has, in place of\n{dropped}the rule\n{added}"
                ),
                (Some(dropped), None) => {
                    format!("The two agree on this database if {name} does without\n{dropped}")
                }
                (None, added) => format!(
                    "The two agree on this database if {name} also has\n{}",
                    added.unwrap_or_default()
                ),
            };
        }
        text
    }

    /// An indented line with a rule of one side, and where that was written.
    fn located(&self, rule: &Rule, side: usize) -> String {
        let input = if side == 0 {
            Some(&self.sides.input)
        } else {
            self.sides.rival.as_ref().map(|rival| &rival.input)
        };
        let place = input
            .and_then(|input| input.locate(rule))
            .map(|place| format!("{}:{}: ", place.file, place.line));
        format!("    {}{rule}\n", place.unwrap_or_default())
    }
}
