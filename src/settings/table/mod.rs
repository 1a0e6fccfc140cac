//! The table of settings.

mod daemon;
mod panel;
mod picture;
mod source;
mod wiring;

use super::value::Parsed;
use super::{Origin, Settings, SettingsError, hints};
use crate::bus::Level;
use crate::message::{Key, quote};
use crate::panel::Glass;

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
    pub key: Key,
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
    pub fn all() -> impl Iterator<Item = &'static Self> {
        Group::ALL.into_iter().flat_map(Group::settings)
    }

    pub fn of(key: Key) -> &'static Self {
        Self::all().find(|setting| setting.key == key).expect("a test finds a row for every key")
    }

    /// Takes a name in any case, with or without the prefix. The error says what may have been meant.
    pub(crate) fn named(name: &str) -> Result<&'static Self, SettingsError> {
        Self::named_for(name, || None)
    }

    /// Like [`named`](Self::named). `glass` is asked only for an error, whose hint may depend on the panel.
    pub(crate) fn named_for(
        name: &str,
        glass: impl FnOnce() -> Option<Glass>,
    ) -> Result<&'static Self, SettingsError> {
        let upper = name.trim().to_ascii_uppercase().replace('-', "_");
        let bare = upper.strip_prefix(Key::PREFIX).unwrap_or(&upper);
        Setting::all().find(|setting| setting.key.name() == bare).ok_or_else(|| {
            SettingsError(format!("{} is not a setting; {}", quote(name), hints::for_setting(bare, glass())))
        })
    }

    pub(crate) fn is_in(&self, group: Group) -> bool {
        group.settings().iter().any(|setting| setting.key == self.key)
    }

    /// The flag, without its dashes in front.
    pub fn flag(&self) -> String {
        self.key.name().to_ascii_lowercase().replace('_', "-")
    }

    /// Whether the flag alone means "on".
    pub(crate) fn is_switch(&self) -> bool {
        self.syntax.starts_with(ON_OFF)
    }

    /// Whether `word` is a value of this setting.
    pub(crate) fn accepts(&self, word: &str) -> bool {
        (self.parse)(&mut Settings::default(), word).is_ok()
    }

    /// Parses a client's text and spells the value as we show it, so that none of that text need be kept.
    pub(crate) fn respell(&self, text: &str, origin: Origin) -> Result<String, SettingsError> {
        let (mut settings, text) = (Settings::default(), text.trim());
        if text.is_empty() {
            return Ok(String::new());
        }
        settings.raw.add(self.key, text, origin);
        (self.parse)(&mut settings, text).map_err(|fix| settings.raw.wrong(self.key, &fix))?;
        Ok((self.show)(&settings))
    }

    pub(crate) fn default_text(&self) -> String {
        self.varies.map_or_else(|| (self.show)(&Settings::default()), String::from)
    }
}

const ON_OFF: &str = "on|off";
const LEVELS: &[(&str, Level)] = &[("high", Level::High), ("low", Level::Low)];

/// What most rows share.
const ROW: Setting = Setting {
    key: Key::Config,
    syntax: "",
    help: "",
    varies: None,
    change: Change::Restart,
    parse: |_, _| Ok(()),
    show: |_| String::new(),
};
