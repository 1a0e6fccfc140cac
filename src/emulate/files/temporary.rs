//! A folder that lasts no longer than the run.

use std::path::{self, Path, PathBuf};
use std::{fs, io};

use nix::unistd::mkdtemp;

/// A folder that only this user can enter. Dropping it removes it, and so does the reaper if we are
/// killed.
pub struct TemporaryFolder(PathBuf);

impl TemporaryFolder {
    pub(crate) fn new_in(parent: &Path) -> io::Result<Self> {
        Ok(Self(mkdtemp(&path::absolute(parent.join("fbglass-run.XXXXXX"))?)?))
    }

    pub(crate) fn path(&self) -> &Path {
        &self.0
    }

    pub(crate) fn remove(&self) {
        // A process that is being killed may still add a file during the first try.
        let _ = fs::remove_dir_all(&self.0).or_else(|_| fs::remove_dir_all(&self.0));
    }
}

impl Drop for TemporaryFolder {
    fn drop(&mut self) {
        self.remove();
    }
}
