//! Where `check` has found no difference: what was proved, and what was only tried.

use rulediff_check::Checked;

use crate::summary::counted;

/// One sentence, and then a line on the values and one on the limit.
pub fn described(checked: &Checked) -> String {
    let with_output = checked.compared - checked.empty - checked.unsatisfiable;
    let tried = (checked.compared > 0).then(|| {
        let compared = counted(checked.compared, "database");
        format!(
            "no difference on {compared}, {with_output} of which gave an output; that is evidence, not proof"
        )
    });
    let values = checked.bound_values.as_deref().filter(|values| !values.is_empty());
    let proved = checked.bound.map(|bound| match values {
        None if bound > 0 && checked.bound_obstacle.is_none() => "on any database".to_owned(),
        _ => format!("on any database over the programs' constants and {}", counted(bound, "more value")),
    });
    let mut text = match (tried, proved) {
        (Some(tried), Some(proved)) => {
            format!("{tried},\nbut the solver has proved that there is none {proved}\n")
        }
        (None, Some(proved)) => format!("the solver has proved that there is no difference {proved}\n"),
        (Some(tried), None) => format!("{tried}\n"),
        (None, None) => String::new(),
    };
    text.extend(values.map(|values| format!("those values are {values}\n")));
    if checked.bound.is_some() && checked.compared > 1 && checked.is_always_empty() {
        text += "every answer was empty; if your instances have facts for a derived predicate, name one as data\n";
    }
    if let Some(obstacle) = &checked.bound_obstacle {
        let more = if checked.bound.is_some() { "no more" } else { "nothing" };
        text += &format!("the solver proved {more} ({obstacle})");
        let searched = checked.searched.filter(|searched| Some(*searched) > checked.bound);
        text.extend(searched.map(|searched| format!("; it only tried up to {}", counted(searched, "value"))));
        text.extend(
            (checked.explored > 0)
                .then(|| format!("; it also compared {}", counted(checked.explored, "further database"))),
        );
        text += "\n";
    }
    text
}
