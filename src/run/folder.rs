//! The folder that a job writes to, held against other jobs for as long as it runs.

use std::fs;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use super::lock::{Access, Lock};
use super::{Event, Observer};
use crate::notice::LawWarning;
use crate::{Error, Result};

pub(super) const RUNS: &str = "runs";
const LOCK: &str = ".viscogap.lock";
const TURN: &str = ".viscogap.turn";

/// Where `generate` and `simulate` write.
pub(crate) struct Destination {
    /// `None` for a new folder under runs/.
    pub folder: Option<PathBuf>,
    /// Whether files in it may be replaced.
    pub force: bool,
}

impl Destination {
    /// `name` is for a new folder.
    pub(super) fn claim(&self, name: &str, observer: Observer) -> Result<Folder> {
        let folder = Folder::claim(self.folder.as_deref(), name, Access::Alone, observer)?;
        let mut entries = folder.path.read_dir().into_iter().flatten().flatten();
        if !self.force && entries.any(|entry| entry.file_name() != LOCK) {
            return Err(Error::input("the folder is not empty")
                .in_file(&folder.path)
                .remedy("give another, or --force to replace files in it"));
        }
        Ok(folder)
    }
}

pub(super) struct Folder {
    pub path: PathBuf,
    lock: Option<Lock>,
    /// The innermost first. They are removed again if they stay empty, so that bad input leaves no trace.
    created: Vec<PathBuf>,
}

impl Folder {
    /// Without `path`, the first of `runs/NAME-1`, `runs/NAME-2` and so on that does not exist.
    pub fn claim(
        path: Option<&Path>,
        name: &str,
        access: Access,
        observer: Observer,
    ) -> Result<Self> {
        let missing = |path: &Path| -> Vec<_> {
            let folders = path.ancestors().filter(|folder| !folder.as_os_str().is_empty());
            folders.take_while(|folder| !folder.exists()).map(Path::to_owned).collect()
        };
        let mut created = missing(path.unwrap_or(Path::new(RUNS)));
        let path = match path {
            Some(path) => fs::create_dir_all(path)
                .map(|()| path.to_owned())
                .map_err(|error| Error::unwritable(path, &error))?,
            None => create_numbered(name).inspect(|path| created.insert(0, path.clone()))?,
        };
        let mut folder = Self { path, lock: None, created };
        match Lock::take(&folder.path.join(LOCK), access) {
            Ok(Some(lock)) => folder.lock = Some(lock),
            Ok(None) => {
                return Err(Error::input("another run is writing into this folder")
                    .in_file(&folder.path)
                    .remedy("wait until it has ended, or give another --out"));
            }
            // Some file systems of clusters have no locks.
            Err(error) => observer(Event::Notice(
                &LawWarning::FolderNotLocked { cause: error.to_string() }.into(),
            )),
        }
        Ok(folder)
    }

    /// Runs `work` while none of the jobs that share the folder runs theirs.
    pub fn in_turn<R>(&self, work: impl FnOnce() -> Result<R>) -> Result<R> {
        let path = self.path.join(TURN);
        let turn = self.lock.as_ref().map(|_| Lock::take(&path, Access::InTurn)).transpose();
        let _turn = turn.map_err(|error| Error::unwritable(&path, &error))?;
        work()
    }
}

/// Creating a folder fails if it exists, so two jobs never get the same.
fn create_numbered(name: &str) -> Result<PathBuf> {
    let (runs, name) = (Path::new(RUNS), name.replace(|c: char| !c.is_alphanumeric(), "-"));
    let mut number = 0_u64;
    loop {
        number += 1;
        let folder = runs.join(format!("{name:.60}-{number}"));
        fs::create_dir_all(runs).map_err(|error| Error::unwritable(runs, &error))?;
        match fs::create_dir(&folder) {
            Err(error) if error.kind() == ErrorKind::AlreadyExists => {}
            outcome => {
                return outcome
                    .map(|()| folder.clone())
                    .map_err(|error| Error::unwritable(&folder, &error));
            }
        }
    }
}

impl Drop for Folder {
    fn drop(&mut self) {
        self.lock = None;
        // This fails, as it should, for a folder that holds anything.
        let _ = self.created.iter().try_for_each(fs::remove_dir);
    }
}
