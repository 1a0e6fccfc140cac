//! Settings as text, each with where it came from.

use std::ffi::OsString;
use std::fmt;
use std::path::{Path, PathBuf};

use super::{Setting, SettingsError, file};
use crate::text::{escape, quote};

pub(super) const DEFAULT_FILE: &str = "/etc/default/fbglass";

/// A later origin beats an earlier one.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Origin {
    Default,
    File {
        path: PathBuf,
        line: usize,
    },
    Environment,
    Flag,
    /// The daemon that a command has taken the place of.
    FormerHost,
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
            Self::FormerHost => f.write_str("the command that drove the panel before"),
            Self::Set => f.write_str("set"),
            Self::Program => f.write_str("attached program"),
        }
    }
}

#[derive(Clone, Debug)]
struct Entry {
    setting: &'static Setting,
    value: String,
    origin: Origin,
}

#[derive(Clone, Debug, Default)]
pub struct RawSettings {
    entries: Vec<Entry>,
    /// Kept rather than raised, so that a broken file does not stop `status` from finding the daemon.
    file_error: Option<SettingsError>,
}

impl RawSettings {
    pub fn add(&mut self, setting: &'static Setting, value: &str, origin: Origin) {
        self.entries.retain(|entry| (entry.setting.name, &entry.origin) != (setting.name, &origin));
        self.entries.push(Entry { setting, value: value.into(), origin });
    }

    /// Takes the `FBGLASS_` variables, and returns warnings.
    pub(crate) fn add_environment(
        &mut self,
        variables: impl Iterator<Item = (OsString, OsString)>,
    ) -> Result<Vec<String>, SettingsError> {
        let mut warnings = Vec::new();
        for (name, value) in variables {
            let name = name.to_string_lossy();
            if !name.starts_with(Setting::PREFIX) {
                continue;
            }
            match (Setting::named(&name), value.to_str()) {
                (Ok(setting), Some(value)) => self.add(setting, value, Origin::Environment),
                (Ok(setting), None) => {
                    return Err(SettingsError(format!(
                        "{}={} (environment): it is not UTF-8 text: use a value that is",
                        setting.variable(),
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
        let named = self.value("CONFIG").map(PathBuf::from);
        let path = named.as_deref().unwrap_or(Path::new(DEFAULT_FILE));
        let parsed = file::read(path, named.is_some());
        for assignment in parsed.assignments {
            let origin = Origin::File { path: path.into(), line: assignment.line };
            self.entries.push(Entry { setting: assignment.setting, value: assignment.value, origin });
        }
        self.file_error = parsed.error;
        parsed.warnings
    }

    /// Makes one setting what it is in `other`.
    pub(crate) fn copy_from(&mut self, other: &Self, name: &str) {
        self.entries.retain(|entry| entry.setting.name != name);
        self.entries.extend(other.entries.iter().filter(|entry| entry.setting.name == name).cloned());
    }

    pub(super) fn file_error(&self) -> Option<&SettingsError> {
        self.file_error.as_ref()
    }

    fn winner(&self, name: &str) -> Option<&Entry> {
        self.entries.iter().filter(|entry| entry.setting.name == name).max_by_key(|entry| &entry.origin)
    }

    /// The value in force, or `None` for the default, which an empty value asks for too.
    pub(crate) fn value(&self, name: &str) -> Option<&str> {
        self.winner(name).map(|entry| entry.value.trim()).filter(|value| !value.is_empty())
    }

    pub(crate) fn origin(&self, name: &str) -> &Origin {
        self.winner(name).map_or(&Origin::Default, |entry| &entry.origin)
    }

    /// Whether it is a flag or a variable, and not from the file that every command shares.
    pub(crate) fn is_for_this_command(&self, name: &str) -> bool {
        *self.origin(name) >= Origin::Environment
    }

    /// The values that lost to another.
    pub(super) fn outranked(&self) -> impl Iterator<Item = (&'static Setting, &str, &Origin)> {
        self.entries
            .iter()
            .filter(|entry| entry.origin != *self.origin(entry.setting.name))
            .map(|entry| (entry.setting, entry.value.trim(), &entry.origin))
            .filter(|(_, value, _)| !value.is_empty())
    }

    /// An error that names the setting, its value and where that came from.
    pub(crate) fn wrong(&self, name: &str, fix: &str) -> SettingsError {
        let prefix = Setting::PREFIX;
        SettingsError(match self.value(name) {
            Some(value) => format!("{prefix}{name}={} ({}): {fix}", quote(value), self.origin(name)),
            None => format!("{prefix}{name} (default): {fix}"),
        })
    }
}
