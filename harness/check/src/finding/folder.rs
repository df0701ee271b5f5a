//! Writes a finding: a folder that stands alone. docs/findings.md describes its files.

use std::path::{Path, PathBuf};

use super::record::{RECORD, Record};
use super::suspect::Suspect;
use super::texts;
use crate::compare::judge::Judge;
use crate::store::{StoreError, write_error};

impl Record {
    /// Writes the finding's folder under `parent`, whole or not at all.
    pub(crate) fn store(
        &self,
        parent: &Path,
        suspect: &Suspect,
        judge: &Judge,
    ) -> Result<PathBuf, StoreError> {
        let files = texts::of(self, suspect, judge);
        let subject: String =
            self.subject.chars().map(|c| if c.is_ascii_alphanumeric() { c } else { '-' }).take(40).collect();
        let stem = format!("{subject}-{}-{}-{}", self.kind, self.seed, self.index);
        let write = || {
            std::fs::create_dir_all(parent)?;
            let draft = tempfile::Builder::new().prefix(".draft-").tempdir_in(parent)?;
            let contents = draft.path().join("finding");
            std::fs::create_dir(&contents)?;
            files.iter().try_for_each(|(name, text)| std::fs::write(contents.join(name), text))?;
            std::fs::write(contents.join(RECORD), self.to_json())?;
            // Running a campaign again finds the same folder. Any other of that name is left alone.
            let is_same = |folder: &Path| {
                files.iter().all(|(name, text)| {
                    std::fs::read(folder.join(name)).is_ok_and(|old| old == text.as_bytes())
                })
            };
            let mut folder = parent.join(&stem);
            for attempt in 2.. {
                match std::fs::rename(&contents, &folder) {
                    Err(_) if folder.exists() && !is_same(&folder) => {
                        folder = parent.join(format!("{stem}-{attempt}"))
                    }
                    Err(error) if !folder.exists() => return Err(error),
                    _ => break,
                }
            }
            Ok(folder)
        };
        write().map_err(write_error(parent))
    }
}
