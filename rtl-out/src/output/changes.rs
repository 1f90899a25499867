//! Changes to several files, which happen all together or not at all.

use std::path::{Path, PathBuf};
use std::{fs, io};

use tempfile::TempDir;

use super::Error;

/// Until [`Changes::commit`], no file has changed. Dropping this leaves no trace.
#[derive(Default)]
pub(super) struct Changes {
    changes: Vec<Change>,
    /// The innermost last.
    made_folders: Vec<PathBuf>,
}

struct Change {
    target: PathBuf,
    /// Holds the new file and then the old. It is beside the target, since a rename cannot leave its file system.
    room: TempDir,
}

impl Changes {
    pub(super) fn make_folder(&mut self, folder: &Path) -> Result<(), Error> {
        let missing: Vec<_> = folder.ancestors().take_while(|path| *path != "" && !path.exists()).collect();
        self.made_folders.extend(missing.into_iter().rev().map(Path::to_owned));
        fs::create_dir_all(folder).map_err(Error::writing(folder))
    }

    /// Gives the place for the new contents of `target`. If nothing is put there, `target` is removed.
    pub(super) fn change(&mut self, target: &Path) -> Result<PathBuf, Error> {
        let folder = target.parent().unwrap_or(target);
        // The cause is taken without the name of the room, which would mean nothing to the user.
        let room = tempfile::Builder::new().prefix(".eceval-").tempdir_in(folder).map_err(|error| error.kind().into());
        let change = Change { target: target.to_owned(), room: room.map_err(Error::writing(target))? };
        let place = change.new_file();
        self.changes.push(change);
        Ok(place)
    }

    /// Leaves alone the files for which nothing was written, rather than removing them.
    pub(super) fn forget_unwritten(&mut self) {
        self.changes.retain(|change| change.new_file().exists());
    }

    pub(super) fn commit(mut self) -> Result<(), Error> {
        let mut renames = Vec::new();
        for change in &self.changes {
            if let Err(cause) = change.make(&mut renames) {
                let error = Error::writing(&change.target)(cause);
                if renames.iter().rev().try_for_each(|(from, to)| fs::rename(to, from)).is_err() {
                    // The old files that could not be put back are in the rooms.
                    self.changes.iter_mut().for_each(|change| change.room.disable_cleanup(true));
                }
                return Err(error);
            }
        }
        self.made_folders.clear();
        Ok(())
    }
}

impl Change {
    fn new_file(&self) -> PathBuf {
        self.room.path().join("new")
    }

    /// Adds each rename that it has done to `renames`.
    fn make(&self, renames: &mut Vec<(PathBuf, PathBuf)>) -> io::Result<()> {
        if let Ok(old) = fs::metadata(&self.target)
            && old.is_file()
        {
            // This fails if the file is only being removed, or if its file system has no permissions.
            let _ = fs::set_permissions(self.new_file(), old.permissions());
        }
        for (from, to) in [(self.target.clone(), self.room.path().join("old")), (self.new_file(), self.target.clone())]
        {
            match fs::symlink_metadata(&from) {
                Err(error) if error.kind() == io::ErrorKind::NotFound => continue,
                Ok(found) if found.is_dir() => return Err(io::ErrorKind::IsADirectory.into()),
                _ => fs::rename(&from, &to)?,
            }
            renames.push((from, to));
        }
        Ok(())
    }
}

impl Drop for Changes {
    fn drop(&mut self) {
        self.changes.clear();
        for folder in self.made_folders.iter().rev() {
            // This fails if someone else has put a file there meanwhile, and then the folder should stay.
            let _ = fs::remove_dir(folder);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_failure_in_the_middle_puts_everything_back() {
        let folder = tempfile::tempdir().unwrap();
        let path = |name: &str| folder.path().join(name);
        fs::write(path("replaced"), "old").unwrap();
        fs::write(path("removed"), "old").unwrap();
        let mut changes = Changes::default();
        changes.make_folder(&path("made/inner")).unwrap();
        changes.change(&path("removed")).unwrap();
        for name in ["replaced", "made/inner/added", "blocked"] {
            fs::write(changes.change(&path(name)).unwrap(), "new").unwrap();
        }
        fs::create_dir(path("blocked")).unwrap();

        assert!(changes.commit().unwrap_err().to_string().contains("blocked"));
        assert_eq!(["replaced", "removed"].map(|name| fs::read_to_string(path(name)).unwrap()), ["old", "old"]);
        assert_eq!(fs::read_dir(&folder).unwrap().count(), 3);
    }
}
