//! A table for a terminal, in Markdown and in LaTeX. Whatever a name holds stays text.

use comfy_table::{CellAlignment, presets};
use itertools::Itertools;

use super::Table;
use crate::printable;

impl Table {
    /// The header, with the name of its group before each column's own.
    fn flat_header(&self) -> Vec<String> {
        let groups = self.groups.iter().flat_map(|(name, width)| std::iter::repeat_n(name.as_str(), *width));
        let groups = std::iter::repeat_n("", self.labels).chain(groups).chain(std::iter::repeat(""));
        self.header
            .iter()
            .zip(groups)
            .map(|(own, group)| format!("{group} {own}").trim().to_owned())
            .collect()
    }

    fn aligned(&self, preset: &str, escape: fn(&str) -> String) -> String {
        let mut table = comfy_table::Table::new();
        table.load_preset(preset).set_header(self.flat_header().iter().map(|text| escape(text)));
        table.add_rows(self.rows.iter().map(|row| row.iter().map(|text| escape(text))));
        let numbers = table.column_iter_mut().skip(self.labels);
        numbers.for_each(|column| column.set_cell_alignment(CellAlignment::Right));
        table.trim_fmt()
    }

    pub fn for_terminal(&self) -> String {
        let notes = self.notes.iter().map(|note| printable(note) + "\n").join("");
        format!("{}\n{}\n{notes}\n", printable(&self.caption), self.aligned(presets::NOTHING, printable))
    }

    pub fn in_markdown(&self) -> String {
        let notes = self.notes.iter().map(|note| markdown(note) + "\n\n").join("");
        format!(
            "{}:\n\n{}\n\n{notes}",
            markdown(&self.caption),
            self.aligned(presets::ASCII_MARKDOWN, markdown)
        )
    }

    /// It needs the packages booktabs and graphicx. A long table comes in pieces that fit a page, and a wide one is
    /// scaled down.
    pub fn in_latex(&self) -> String {
        const ROWS: usize = 36;
        let line = |row: &Vec<String>| format!("{} \\\\\n", row.iter().map(|text| latex(text)).join(" & "));
        let columns = "l".repeat(self.labels) + &"r".repeat(self.header.len() - self.labels);
        let notes = self.notes.iter().map(|note| format!("\\par\\smallskip {}", latex(note))).join("");
        let piece = |rows: &[Vec<String>]| {
            format!(
                "\\begin{{minipage}}{{\\linewidth}}\n\\textbf{{{}}}\\par\\smallskip\n\
                 \\resizebox{{\\ifdim\\width>\\linewidth\\linewidth\\else\\width\\fi}}{{!}}{{\\begin{{tabular}}{{{columns}}}\n\
                 \\toprule\n{}{}\\midrule\n{}\\bottomrule\n\\end{{tabular}}}}{notes}\n\\end{{minipage}}\\par\\bigskip\n\n",
                latex(&self.caption),
                self.groups_in_latex(),
                line(&self.header),
                rows.iter().map(line).join(""),
            )
        };
        self.rows.chunks(ROWS).map(piece).collect()
    }

    fn groups_in_latex(&self) -> String {
        let (mut names, mut rules, mut last) =
            ("&".repeat(self.labels.saturating_sub(1)), String::new(), self.labels);
        for (name, width) in &self.groups {
            names += &format!(" & \\multicolumn{{{width}}}{{c}}{{{}}}", latex(name));
            if !name.is_empty() {
                rules += &format!("\\cmidrule(lr){{{}-{}}}", last + 1, last + width);
            }
            last += width;
        }
        if self.groups.is_empty() { String::new() } else { format!("{names} \\\\\n{rules}\n") }
    }
}

pub(crate) fn markdown(text: &str) -> String {
    let escape = |c: char| "\\`*_[]<>|&#~$".contains(c).then_some('\\').into_iter().chain([c]);
    printable(text).chars().flat_map(escape).collect()
}

/// What pdfLaTeX has no letter for is given by its code point.
pub(crate) fn latex(text: &str) -> String {
    let escape = |c: char| match c {
        '#' | '$' | '%' | '&' | '_' | '{' | '}' => format!("\\{c}"),
        // After `\\` the first three would be options, and the others make ligatures.
        '[' | ']' | '*' | '-' | '`' | '\'' => format!("{{{c}}}"),
        '\\' => "\\textbackslash{}".to_owned(),
        '^' => "\\textasciicircum{}".to_owned(),
        '~' => "\\textasciitilde{}".to_owned(),
        '<' => "\\textless{}".to_owned(),
        '>' => "\\textgreater{}".to_owned(),
        '|' => "\\textbar{}".to_owned(),
        '"' => "\\texttt{\"}".to_owned(),
        '†' => "$^\\dagger$".to_owned(),
        '±' => "$\\pm$".to_owned(),
        ' '..='~' => c.to_string(),
        'À'..='ÿ' if !"ÐðÞþ×÷".contains(c) => c.to_string(),
        _ => format!("{{[}}U+{:04X}{{]}}", u32::from(c)),
    };
    printable(text).chars().map(escape).collect()
}
