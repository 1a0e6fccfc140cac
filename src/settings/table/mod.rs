//! The table of settings.

mod daemon;
mod panel;
mod picture;
mod source;
mod wiring;

use super::value::Parsed;
use super::{Settings, SettingsError};
use crate::bus::Level;
use crate::text::{nearest, quote};

/// Settings that help and the reference list under one heading.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Group {
    Panel,
    Wiring,
    Source,
    Picture,
    Daemon,
}

impl Group {
    pub(crate) const ALL: [Self; 5] = [Self::Panel, Self::Wiring, Self::Source, Self::Picture, Self::Daemon];

    pub(crate) fn title(self) -> &'static str {
        match self {
            Self::Panel => "Panel",
            Self::Wiring => "Wiring",
            Self::Source => "Source",
            Self::Picture => "Picture",
            Self::Daemon => "Daemon",
        }
    }

    pub(crate) fn settings(self) -> &'static [Setting] {
        match self {
            Self::Panel => panel::SETTINGS,
            Self::Wiring => wiring::SETTINGS,
            Self::Source => source::SETTINGS,
            Self::Picture => picture::SETTINGS,
            Self::Daemon => daemon::SETTINGS,
        }
    }
}

/// When a new value takes effect.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Change {
    /// By the next frame. A program that attaches to the daemon may also bring its own value.
    Picture,
    /// By the next frame.
    Live,
    Restart,
}

#[derive(Debug)]
pub struct Setting {
    pub name: &'static str,
    /// What stands for the value in help.
    pub syntax: &'static str,
    pub help: &'static str,
    /// The default in words, where it depends on other things.
    pub varies: Option<&'static str>,
    pub change: Change,
    pub(super) parse: fn(&mut Settings, &str) -> Parsed<()>,
    /// The value in force, in a form that `parse` takes.
    pub show: fn(&Settings) -> String,
}

impl Setting {
    pub(crate) const PREFIX: &str = "FBGLASS_";

    pub fn all() -> impl Iterator<Item = &'static Self> {
        Group::ALL.into_iter().flat_map(Group::settings)
    }

    /// Takes a name in any case, with or without the prefix. The error offers the nearest known one.
    pub(crate) fn named(name: &str) -> Result<&'static Self, SettingsError> {
        let upper = name.trim().to_ascii_uppercase().replace('-', "_");
        let bare = upper.strip_prefix(Self::PREFIX).unwrap_or(&upper);
        Setting::all().find(|setting| setting.name == bare).ok_or_else(|| {
            let nearest = nearest(bare, Setting::all().map(|setting| setting.name));
            SettingsError(format!(
                "{} is not a setting; the nearest is {}{nearest}",
                quote(name),
                Self::PREFIX
            ))
        })
    }

    pub(crate) fn is_in(&self, group: Group) -> bool {
        group.settings().iter().any(|setting| setting.name == self.name)
    }

    pub(crate) fn variable(&self) -> String {
        format!("{}{}", Self::PREFIX, self.name)
    }

    /// The flag, without its dashes in front.
    pub fn flag(&self) -> String {
        self.name.to_ascii_lowercase().replace('_', "-")
    }

    /// Whether the flag alone means "on".
    pub(crate) fn is_switch(&self) -> bool {
        self.syntax.starts_with(ON_OFF)
    }

    /// Whether `word` is a value of this setting.
    pub(crate) fn accepts(&self, word: &str) -> bool {
        (self.parse)(&mut Settings::default(), word).is_ok()
    }

    pub(crate) fn default_text(&self) -> String {
        self.varies.map_or_else(|| (self.show)(&Settings::default()), String::from)
    }
}

const ON_OFF: &str = "on|off";
const LEVELS: &[(&str, Level)] = &[("high", Level::High), ("low", Level::Low)];

/// What most rows share.
const ROW: Setting = Setting {
    name: "",
    syntax: "",
    help: "",
    varies: None,
    change: Change::Restart,
    parse: |_, _| Ok(()),
    show: |_| String::new(),
};
