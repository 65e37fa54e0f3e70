//! Writes a file whole or not at all.

use std::{
    fs::{self, File},
    io::{self, Read},
    path::{Path, PathBuf},
};

use equibid_files::is_in_use;
use tempfile::{NamedTempFile, TempPath};

use crate::failure::Failure;

/// A file, and the length of its start that holds rows worth keeping.
pub type Kept = (PathBuf, u64);

/// Links are followed this far. A longer chain is a loop, which opening the file then reports.
const MOST_LINKS: usize = 40;

/// Where a path leads, even if nothing is there yet.
fn target_of(path: &Path) -> PathBuf {
    let follow = |link: &PathBuf| Some(link.parent()?.join(fs::read_link(link).ok()?));
    std::iter::successors(Some(path.to_owned()), follow).take(MOST_LINKS).last().unwrap_or_default()
}

/// Where a sweep is written until it ends: beside the real file, under a name that a later run can
/// find. Release 0.1 put it beside a link, and such a one is still found.
pub fn working_path(path: &Path) -> PathBuf {
    let beside_link = partial(path);
    if beside_link.exists() { beside_link } else { partial(&target_of(path)) }
}

fn partial(path: &Path) -> PathBuf {
    let mut name = path.as_os_str().to_owned();
    name.push(".partial");
    name.into()
}

/// The one of `inputs` that is `path` under any name.
fn input_at(path: &Path, inputs: &[&Path]) -> Option<PathBuf> {
    let is_same = |input: &&&Path| same_file::is_same_file(input, path).unwrap_or(false);
    inputs.iter().find(is_same).map(PathBuf::from)
}

/// Opens a file with the rights that replacing it takes, and changes nothing.
fn test_replacing(path: &Path) -> io::Result<()> {
    let mut options = File::options();
    options.append(true);
    // A program that only reads a file may let others write to it, and still forbid its deletion.
    #[cfg(windows)]
    {
        const GENERIC_WRITE: u32 = 0x4000_0000;
        const DELETE: u32 = 0x0001_0000;
        std::os::windows::fs::OpenOptionsExt::access_mode(&mut options, GENERIC_WRITE | DELETE);
    }
    options.open(path).map(drop)
}

fn is_open_elsewhere(path: &Path) -> bool {
    test_replacing(path).is_err_and(|error| is_in_use(&error))
}

/// `out (2).xlsx`, for `out.xlsx` and 2.
fn numbered(path: &Path, number: usize) -> PathBuf {
    let mut name = path.file_stem().unwrap_or_default().to_owned();
    name.push(format!(" ({number})"));
    if let Some(extension) = path.extension() {
        name.push(".");
        name.push(extension);
    }
    path.with_file_name(name)
}

/// Keeps a draft under the first free name beside `target`, or failing that where it is.
fn keep_beside(target: &Path, mut draft: NamedTempFile) -> PathBuf {
    draft.disable_cleanup(true);
    let mut number = 2;
    loop {
        let name = numbered(target, number);
        match draft.persist_noclobber(&name) {
            Ok(_) => return name,
            Err(taken) if taken.error.kind() == io::ErrorKind::AlreadyExists => draft = taken.file,
            Err(refused) => return refused.file.path().into(),
        }
        number += 1;
    }
}

/// A temporary file beside the real one. Dropping it leaves the real one as it was.
pub struct Destination {
    path: PathBuf,
    /// Where `path` leads, so that a link stays a link.
    target: PathBuf,
    draft: NamedTempFile,
    resumable: bool,
}

impl Destination {
    /// As [`Destination::new`], with a draft that outlives a crash and starts with the rows that
    /// are kept. `earlier` is absent unless the run is resumed.
    pub fn resumable(
        path: &Path,
        inputs: &[&Path],
        earlier: Option<Option<&Kept>>,
    ) -> Result<(Self, File), Failure> {
        let (Self { target, draft, .. }, mut file) = Self::new(path, inputs)?;
        let working = working_path(path);
        if let Some(input) = input_at(&working, inputs) {
            return Err(Failure::DraftIsInput(input));
        }
        if working.exists() && earlier.is_none() {
            return Err(Failure::UnfinishedRun(working));
        }
        if is_open_elsewhere(&working) {
            return Err(Failure::DraftInUse(working));
        }
        let kept = earlier.flatten();
        if let Some((source, length)) = kept {
            io::copy(&mut File::open(source)?.take(*length), &mut file)?;
        }
        let own = partial(&target);
        let mut draft = NamedTempFile::from_parts(
            draft.persist(&own).map_err(io::Error::from)?,
            TempPath::try_from_path(&own)?,
        );
        if working != own {
            fs::remove_file(working)?;
        }
        draft.disable_cleanup(kept.is_some());
        Ok((Self { path: path.into(), target, draft, resumable: true }, file))
    }

    /// Notes that the draft holds work, which a failure must not delete if it can be resumed.
    pub fn hold(&mut self) {
        self.draft.disable_cleanup(self.resumable);
    }

    /// Finds out now whether `path` can be written, and returns the file to fill.
    pub fn new(path: &Path, inputs: &[&Path]) -> Result<(Self, File), Failure> {
        if let Some(input) = input_at(path, inputs) {
            return Err(Failure::IsInput(input));
        }
        let target = target_of(path);
        let existing = match fs::metadata(&target) {
            Ok(existing) => Some(existing),
            Err(error) if error.kind() == io::ErrorKind::NotFound => None,
            Err(error) => return Err(Failure::refused(error)),
        };
        if let Some(existing) = &existing {
            if !existing.is_file() {
                return Err(Failure::NotAFile);
            }
            if existing.permissions().readonly() {
                return Err(Failure::ReadOnly);
            }
            test_replacing(&target).map_err(Failure::refused)?;
        }
        let folder = target
            .parent()
            .filter(|folder| !folder.as_os_str().is_empty())
            .unwrap_or(Path::new("."));
        if !folder.is_dir() {
            return Err(Failure::NoFolder(folder.into()));
        }
        // Made as any new file is, since a temporary file would be private to its owner.
        let draft = tempfile::Builder::new()
            .prefix(".equibid-")
            .make_in(folder, |path| File::create_new(path))
            .map_err(Failure::Refused)?;
        if let Some(existing) = existing {
            draft.as_file().set_permissions(existing.permissions())?;
        }
        let file = draft.as_file().try_clone()?;
        Ok((Self { path: path.into(), target, draft, resumable: false }, file))
    }

    /// The folder of the real file.
    pub fn folder(&self) -> &Path {
        self.draft.path().parent().unwrap_or(Path::new("."))
    }

    /// The path as the user gave it.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Puts the draft in place. If the name cannot be had, the draft is kept under another.
    pub fn commit(self) -> Result<(), Failure> {
        self.draft.as_file().sync_all()?;
        let Err(refused) = self.draft.persist(&self.target) else { return Ok(()) };
        let kept = keep_beside(&self.target, refused.file);
        // Windows says only that access is denied, so the file is asked for the cause.
        if is_open_elsewhere(&self.target) {
            return Err(Failure::OpenedMeanwhile { kept });
        }
        Err(Failure::NotReplaced { cause: refused.error, kept })
    }
}
