//! Writes a file whole or not at all.

use std::{
    fs::{self, File},
    path::{Path, PathBuf},
};

use tempfile::NamedTempFile;

use super::Failure;

/// A temporary file beside the real one. Dropping it leaves the real one as it was.
pub struct Destination {
    path: PathBuf,
    /// Where `path` leads, so that a link stays a link.
    target: PathBuf,
    draft: NamedTempFile,
}

impl Destination {
    /// Finds out now whether `path` can be written, and returns the file to fill.
    pub fn new(path: &Path, inputs: &[&Path]) -> Result<(Self, File), Failure> {
        if let Some(input) =
            inputs.iter().find(|input| same_file::is_same_file(input, path).unwrap_or(false))
        {
            return Err(
                format!("it is the input {}, which is never overwritten", input.display()).into()
            );
        }
        let cannot = |error: std::io::Error| format!("it cannot be written: {}", error.kind());
        let target = fs::canonicalize(path).unwrap_or_else(|_| path.into());
        let existing = match fs::metadata(&target) {
            Ok(existing) => Some(existing),
            Err(error) if error.kind() == std::io::ErrorKind::NotFound => None,
            Err(error) => return Err(cannot(error).into()),
        };
        if let Some(existing) = &existing {
            if !existing.is_file() || existing.permissions().readonly() {
                return Err(format!(
                    "it cannot be written: it is {}",
                    if existing.is_file() { "read-only" } else { "not a file" }
                )
                .into());
            }
            // This fails on Windows while Excel has the file open.
            File::options().append(true).open(&target).map_err(cannot)?;
        }
        let folder = target
            .parent()
            .filter(|folder| !folder.as_os_str().is_empty())
            .unwrap_or(Path::new("."));
        if !folder.is_dir() {
            return Err(
                format!("it cannot be written: there is no folder {}", folder.display()).into()
            );
        }
        // Made as any new file is, since a temporary file would be private to its owner.
        let draft = tempfile::Builder::new()
            .prefix(".equibid-")
            .make_in(folder, |path| File::create_new(path))
            .map_err(cannot)?;
        if let Some(existing) = existing {
            draft.as_file().set_permissions(existing.permissions())?;
        }
        let file = draft.as_file().try_clone()?;
        Ok((Self { path: path.into(), target, draft }, file))
    }

    /// The path as the user gave it.
    pub fn path(&self) -> &Path {
        &self.path
    }

    pub fn commit(self) -> Result<(), Failure> {
        self.draft.as_file().sync_all()?;
        // If the name was taken in the meantime, the results are still worth keeping.
        if let Err(refused) = self.draft.persist(&self.target) {
            let (_, kept) = refused.file.keep()?;
            return Err(format!(
                "it cannot be replaced ({}); the results are in {}",
                refused.error,
                kept.display()
            )
            .into());
        }
        Ok(())
    }
}
