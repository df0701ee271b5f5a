//! A report as sections, and those for a terminal, in Markdown and in LaTeX. The page has a template.

use itertools::Itertools;
use serde::Serialize;

use crate::plot::Plot;
use crate::printable;
use crate::table::{Table, latex, markdown};

#[derive(Default, Serialize)]
pub(crate) struct Section {
    pub title: String,
    /// A paragraph under the title.
    pub text: String,
    pub items: Vec<Item>,
    pub tables: Vec<Table>,
    /// With their files' names.
    pub plots: Vec<Plot>,
}

/// An entry of a list, whose first words stand out.
#[derive(Serialize)]
pub(crate) struct Item {
    pub lead: String,
    pub text: String,
    /// What backs it up, on a line of its own.
    pub evidence: String,
}

impl Item {
    pub fn new(lead: impl ToString, text: impl ToString) -> Self {
        Self { lead: lead.to_string(), text: text.to_string(), evidence: String::new() }
    }
}

impl Section {
    pub fn is_empty(&self) -> bool {
        self.items.is_empty() && self.tables.is_empty()
    }

    fn paragraph(&self, escape: fn(&str) -> String) -> String {
        if self.text.is_empty() { String::new() } else { escape(&self.text) + "\n\n" }
    }

    /// `entry` is given an item's escaped lead and text. `new_line` comes before its evidence.
    fn list(
        &self,
        escape: fn(&str) -> String,
        entry: fn(String, String) -> String,
        new_line: &str,
    ) -> String {
        let item = |Item { lead, text, evidence }: &Item| {
            let evidence =
                if evidence.is_empty() { String::new() } else { format!("{new_line}{}", escape(evidence)) };
            entry(escape(lead), escape(text) + &evidence) + "\n"
        };
        self.items.iter().map(item).chain((!self.items.is_empty()).then(|| "\n".to_owned())).collect()
    }

    /// A terminal is read from the bottom, so the list comes last.
    pub fn for_terminal(&self) -> String {
        let tables = self.tables.iter().filter(|table| !table.is_detail).map(Table::for_terminal).join("");
        let list = self.list(printable, |lead, text| format!("- {lead} {text}"), "\n    ");
        format!("# {}\n\n{}{tables}{list}", printable(&self.title), self.paragraph(printable))
    }

    fn in_markdown(&self) -> String {
        let list = self.list(markdown, |lead, text| format!("- **{lead}** {text}"), "\n  - ");
        let tables = self.tables.iter().map(Table::in_markdown).join("");
        let plots = self.plots.iter().map(|(name, _)| format!("![Plot]({name})\n\n")).join("");
        format!("## {}\n\n{}{list}{tables}{plots}", markdown(&self.title), self.paragraph(markdown))
    }

    fn in_latex(&self) -> String {
        let list = self.list(latex, |lead, text| format!("\\textbf{{{lead}}} {text}\\par"), "\\newline ");
        let tables = self.tables.iter().map(Table::in_latex).join("");
        format!("\\subsection*{{{}}}\n{}{list}{tables}", latex(&self.title), self.paragraph(latex))
    }
}

pub(crate) fn in_markdown(sections: &[Section]) -> String {
    format!("# rulediff benchmarks\n\n{}", sections.iter().map(Section::in_markdown).join(""))
}

pub(crate) fn in_latex(sections: &[Section]) -> String {
    const PREAMBLE: &str = "\\documentclass{article}\n\\usepackage[a4paper,landscape,margin=15mm,includefoot]{geometry}\n\
        \\usepackage{booktabs,graphicx}\n\\setlength{\\parindent}{0pt}\n\\setlength{\\parskip}{3pt}\n\\raggedbottom\n";
    let sections = sections.iter().map(Section::in_latex).join("");
    format!(
        "{PREAMBLE}\\begin{{document}}\n\\section*{{rulediff benchmarks}}\n\\footnotesize\n{sections}\\end{{document}}\n"
    )
}
