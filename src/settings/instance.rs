//! What each panel has of its own, by its `NAME`: a settings file, a runtime folder and a service.

use std::env;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

use nix::unistd::geteuid;

use super::value::Parsed;
use super::{RawSettings, SettingsError};
use crate::message::Key;
use crate::os::folder::FolderPath;

const MAX_NAME_LEN: usize = 32;

/// A name must be safe in a path, and need no escaping in a unit's name.
pub(super) fn check_name(name: &str) -> Parsed<()> {
    let is_plain = |c: char| c.is_ascii_alphanumeric() || matches!(c, '-' | '_');
    if name.len() > MAX_NAME_LEN || name.starts_with('-') || !name.chars().all(is_plain) {
        return Err(format!("give a word such as left, of up to {MAX_NAME_LEN} of a-z, A-Z, 0-9, - and _"));
    }
    Ok(())
}

impl RawSettings {
    /// Comes before the file is read, since the name goes into its path.
    pub(crate) fn check_name(&self) -> Result<(), SettingsError> {
        self.value(Key::Name).map_or(Ok(()), check_name).map_err(|fix| self.wrong(Key::Name, &fix))
    }

    /// The settings file.
    pub(crate) fn file(&self) -> PathBuf {
        self.value(Key::Config).map_or_else(|| self.service_file(), PathBuf::from)
    }

    /// The settings file that this panel's service reads.
    pub(crate) fn service_file(&self) -> PathBuf {
        format!("/etc/default/fbglass{}", self.name_after("-")).into()
    }

    /// This panel's unit, as `systemctl` takes it.
    pub(crate) fn service(&self) -> String {
        format!("fbglass{}", self.name_after("@"))
    }

    /// What follows a command to make it reach this panel.
    pub(crate) fn name_flag(&self) -> String {
        self.name_after(" --name ")
    }

    fn name_after(&self, separator: &str) -> String {
        self.value(Key::Name).map(|name| format!("{separator}{name}")).unwrap_or_default()
    }
}

/// The folders, in the order in which daemons and clients try them.
pub(crate) fn runtime_folders(raw: &RawSettings) -> Vec<FolderPath> {
    let shared = |path| FolderPath { path, is_private: false };
    if let Some(path) = raw.value(Key::RuntimeDir) {
        return vec![shared(path.into())];
    }
    let name = format!("fbglass{}", raw.name_after("-"));
    let session = env::var_os("XDG_RUNTIME_DIR").map(PathBuf::from).filter(|path| path.is_absolute());
    // After `su`, the variable can still name the other user's folder.
    let is_ours = |path: &PathBuf| path.metadata().is_ok_and(|found| found.uid() == geteuid().as_raw());
    let session = session.filter(is_ours).map(|path| shared(path.join(&name)));
    let temporary =
        FolderPath { path: env::temp_dir().join(format!("{name}-{}", geteuid())), is_private: true };
    [Some(shared(Path::new("/run").join(&name))), session, Some(temporary)].into_iter().flatten().collect()
}
