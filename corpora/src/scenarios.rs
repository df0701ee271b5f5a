//! Finds the scenarios in a folder with ChaseBench's layout.

use std::path::{Path, PathBuf};

use itertools::Itertools;

use crate::instances::Result;

/// ChaseBench keeps `scenarios/deep/200` so far below its root.
const MAX_DEPTH: usize = 3;

pub(crate) struct Scenario {
    pub dependencies: Vec<PathBuf>,
    pub queries: Vec<PathBuf>,
    pub data: PathBuf,
}

/// The files and the folders in `folder`.
fn entries(folder: &Path) -> Result<(Vec<PathBuf>, Vec<PathBuf>)> {
    let listed = folder.read_dir().and_then(|entries| entries.map_ok(|entry| entry.path()).try_collect());
    let paths: Vec<PathBuf> = listed.map_err(|error| format!("can't read {}: {error}", folder.display()))?;
    let is_shown = |path: &PathBuf| !name(path).starts_with('.');
    Ok(paths.into_iter().filter(is_shown).sorted().partition(|path| !path.is_dir()))
}

pub(crate) fn name(path: &Path) -> String {
    path.file_name().unwrap_or_default().to_string_lossy().into_owned()
}

/// Upstream keeps several sizes side by side, as in `data/10k` and `queries/10k`.
pub(crate) fn scenarios(folder: &Path, label: &str, depth: usize) -> Result<Vec<(String, Scenario)>> {
    let [dependencies, queries, data] = ["dependencies", "queries", "data"].map(|name| folder.join(name));
    let mut found = Vec::new();
    if dependencies.is_dir() && queries.is_dir() && data.is_dir() {
        let sizes = entries(&data)?.1.into_iter().map(|size| (format!("{label}/{}", name(&size)), size));
        for (label, data) in sizes.pad_using(1, |_| (label.to_owned(), data.clone())) {
            let own = Some(queries.join(name(&data))).filter(|own| own.is_dir());
            let mut queries = entries(own.as_ref().unwrap_or(&queries))?.0;
            queries.retain(|path| path.extension().is_some_and(|ending| ending == "txt" || ending == "dep"));
            found.push((label, Scenario { dependencies: entries(&dependencies)?.0, queries, data }));
        }
    } else if depth < MAX_DEPTH {
        for below in entries(folder)?.1 {
            let label = if depth == 0 { name(&below) } else { format!("{label}/{}", name(&below)) };
            found.extend(scenarios(&below, &label, depth + 1)?);
        }
    }
    Ok(found)
}
