//! Settings as text, each with where it came from.

use std::ffi::OsString;
use std::fmt;
use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use super::{Change, Setting, SettingsError, file};
use crate::message::{Key, escape, quote};

/// A later origin beats an earlier one.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Origin {
    Default,
    File {
        path: PathBuf,
        line: usize,
    },
    Environment,
    Flag,
    Set,
    /// A program that is attached to the daemon, for as long as it is shown.
    Program,
}

impl fmt::Display for Origin {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Default => f.write_str("default"),
            Self::File { path, line } => write!(f, "file {}:{line}", escape(&path.to_string_lossy())),
            Self::Environment => f.write_str("environment"),
            Self::Flag => f.write_str("flag"),
            Self::Set => f.write_str("set"),
            Self::Program => f.write_str("attached program"),
        }
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
struct Entry {
    key: Key,
    value: String,
    origin: Origin,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct RawSettings {
    entries: Vec<Entry>,
    /// Kept rather than raised, so that a broken file does not stop `status` from finding the daemon.
    #[serde(skip)]
    file_error: Option<SettingsError>,
}

impl RawSettings {
    pub fn add(&mut self, key: Key, value: &str, origin: Origin) {
        self.entries.retain(|entry| (entry.key, &entry.origin) != (key, &origin));
        self.entries.push(Entry { key, value: value.into(), origin });
    }

    /// Takes the `FBGLASS_` variables, and returns warnings.
    pub(crate) fn add_environment(
        &mut self,
        variables: impl Iterator<Item = (OsString, OsString)>,
    ) -> Result<Vec<String>, SettingsError> {
        let mut warnings = Vec::new();
        for (name, value) in variables {
            let name = name.to_string_lossy();
            if !name.starts_with(Key::PREFIX) {
                continue;
            }
            match (Setting::named(&name), value.to_str()) {
                (Ok(setting), Some(value)) => self.add(setting.key, value, Origin::Environment),
                (Ok(setting), None) => {
                    return Err(SettingsError(format!(
                        "{}={} (environment): it is not UTF-8 text: use a value that is",
                        setting.key,
                        quote(&value.to_string_lossy())
                    )));
                }
                (Err(unknown), _) => warnings.push(format!("environment: {unknown}")),
            }
        }
        Ok(warnings)
    }

    /// Replaces whatever came from the file or from `set` with what the file holds now, and returns
    /// warnings.
    pub(crate) fn read_file(&mut self) -> Vec<String> {
        self.entries.retain(|entry| matches!(entry.origin, Origin::Environment | Origin::Flag));
        let path = self.file();
        let parsed = file::read(&path, self.value(Key::Config).is_some());
        for assignment in parsed.assignments {
            let origin = Origin::File { path: path.clone(), line: assignment.line };
            self.entries.push(Entry { key: assignment.setting.key, value: assignment.value, origin });
        }
        self.file_error = parsed.error;
        parsed.warnings
    }

    /// Makes one setting what it is in `other`.
    pub(crate) fn copy_from(&mut self, other: &Self, key: Key) {
        self.entries.retain(|entry| entry.key != key);
        self.entries.extend(other.entries.iter().filter(|entry| entry.key == key).cloned());
    }

    pub(super) fn file_error(&self) -> Option<&SettingsError> {
        self.file_error.as_ref()
    }

    fn winner(&self, key: Key) -> Option<&Entry> {
        self.entries.iter().filter(|entry| entry.key == key).max_by_key(|entry| &entry.origin)
    }

    /// The value in force, or `None` for the default, which an empty value asks for too.
    pub(crate) fn value(&self, key: Key) -> Option<&str> {
        self.winner(key).map(|entry| entry.value.trim()).filter(|value| !value.is_empty())
    }

    pub(crate) fn origin(&self, key: Key) -> &Origin {
        self.winner(key).map_or(&Origin::Default, |entry| &entry.origin)
    }

    /// Whether it is a flag or a variable, and not from the file that every command shares.
    pub(crate) fn is_for_this_command(&self, key: Key) -> bool {
        *self.origin(key) >= Origin::Environment
    }

    /// Whether it is a picture setting that the command brings along to the daemon, for its own picture only.
    pub(crate) fn is_own_picture_setting(&self, setting: &Setting) -> bool {
        setting.change == Change::Picture && self.is_for_this_command(setting.key)
    }

    /// The settings for a daemon that this command starts.
    pub(crate) fn without_own_picture_settings(&self) -> Self {
        let mut raw = self.clone();
        raw.entries
            .retain(|it| it.origin < Origin::Environment || Setting::of(it.key).change != Change::Picture);
        raw
    }

    /// The values that lost to another.
    pub(super) fn outranked(&self) -> impl Iterator<Item = (&'static Setting, &str, &Origin)> {
        self.entries
            .iter()
            .filter(|entry| entry.origin != *self.origin(entry.key))
            .map(|entry| (Setting::of(entry.key), entry.value.trim(), &entry.origin))
            .filter(|(_, value, _)| !value.is_empty())
    }

    /// An error that names the setting, its value and where that came from.
    pub(crate) fn wrong(&self, key: Key, fix: &str) -> SettingsError {
        SettingsError(match self.value(key) {
            Some(value) => format!("{key}={} ({}): {fix}", quote(value), self.origin(key)),
            None => format!("{key} (default): {fix}"),
        })
    }
}
