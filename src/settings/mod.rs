//! One table of settings, from which come flags, variables, the file, `set`, help and the
//! reference page.

pub mod file;
mod hints;
mod instance;
mod panel;
mod raw;
pub mod reference;
mod table;
mod value;
mod wiring;

use std::path::PathBuf;
use std::time::Duration;

pub(crate) use instance::runtime_folders;
pub use panel::PanelSettings;
pub use raw::{Origin, RawSettings};
pub use table::{Change, Group, Setting};
pub(crate) use value::choice;

use crate::bus::Wiring;
use crate::message::{Key, one_of, quote};
use crate::panel::{Glass, MODULES, Module, OnExit, Setup};
use crate::picture::{Format, Layout, LayoutError, Options, Size};
use crate::source;
use crate::source::console::Font;
use crate::source::stats::Item;

const STATUS_PAGE_SHIFT: Duration = Duration::from_secs(60);

/// A wrong setting, with its cause and its fix. It ends a command with status 78.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct SettingsError(pub String);

/// The setting that is to blame, and what is the matter with it.
type Complaint = (Key, String);

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Output {
    #[default]
    Sim,
    Gpio,
}

/// Every setting, parsed and checked against the others. `None` leaves the choice to fbglass.
#[derive(Clone, Debug)]
pub struct Settings {
    pub runtime_dir: Option<PathBuf>,
    pub log: String,
    pub output: Output,
    pub panel: PanelSettings,
    pub source: Option<source::Name>,
    pub size: Option<Size>,
    pub format: Format,
    pub stride: Option<usize>,
    pub fps: u32,
    pub picture: Options,
    pub on_exit: Option<OnExit>,
    pub trace: Option<PathBuf>,
    /// The seconds without a changed dot after which the panel sleeps. Zero is never.
    pub idle: Duration,
    /// The time between moves of any picture. Zero is never.
    pub shift: Option<Duration>,
    pub console: source::console::ConsoleOptions,
    pub stats: Vec<Item>,
    pins: wiring::PinSettings,
    /// The text that these came from.
    pub raw: RawSettings,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            runtime_dir: None,
            log: "info".into(),
            output: Output::default(),
            panel: PanelSettings::default(),
            source: None,
            size: None,
            format: Format::default(),
            stride: None,
            fps: 20,
            picture: Options::default(),
            on_exit: None,
            trace: None,
            idle: Duration::ZERO,
            shift: None,
            console: source::console::ConsoleOptions::default(),
            stats: Item::DEFAULT.into(),
            pins: wiring::PinSettings::default(),
            raw: RawSettings::default(),
        }
    }
}

impl Settings {
    pub fn new(raw: RawSettings) -> Result<Self, SettingsError> {
        if let Some(error) = raw.file_error() {
            return Err(error.clone());
        }
        let mut settings = Self { raw: raw.clone(), ..Self::default() };
        for setting in Setting::all() {
            if let Some(value) = raw.value(setting.key) {
                (setting.parse)(&mut settings, value).map_err(|fix| raw.wrong(setting.key, &fix))?;
            }
        }
        settings.check()?;
        settings.picture.has_greys = settings.panel.has_greys();
        Ok(settings)
    }

    /// Settings from `NAME=value` words alone, with no file and no environment.
    pub fn parse(words: &str) -> Result<Self, SettingsError> {
        let mut raw = RawSettings::default();
        for word in words.split_whitespace() {
            let (name, value) = word.split_once('=').unwrap_or((word, ""));
            raw.add(Setting::named(name)?.key, value, Origin::Flag);
        }
        Self::new(raw)
    }

    pub fn module(&self) -> &'static Module {
        self.panel.module()
    }

    pub fn wiring(&self) -> Wiring {
        self.pins.wiring(&self.panel)
    }

    pub fn setup(&self) -> Setup {
        self.panel.setup(self.wiring())
    }

    /// Reads the font. Only what shows the console asks for it, so no other command needs the file.
    pub fn console_font(&self) -> Result<Font, SettingsError> {
        self.font_for(self.picture.rotate.turn(self.module().size))
    }

    pub(crate) fn font_for(&self, glass: Size) -> Result<Font, SettingsError> {
        let font = Font::load(&self.console.font).and_then(|font| font.check_fits(glass).map(|()| font));
        font.map_err(|error| self.raw.wrong(Key::Font, &format!("it {error}")))
    }

    /// The time between moves of the source's picture.
    pub(crate) fn source_shift(&self) -> Duration {
        let burns_in = self.source == Some(source::Name::Stats) && self.module().glass == Glass::Oled;
        self.shift.unwrap_or(if burns_in { STATUS_PAGE_SHIFT } else { Duration::ZERO })
    }

    pub(crate) fn frame_period(&self) -> Duration {
        Duration::from_secs(1) / self.fps
    }

    /// Whether the source is raw pixels, which `SIZE` and `FORMAT` describe, as far as its name tells.
    pub(crate) fn has_raw_source(&self) -> bool {
        match &self.source {
            Some(source::Name::Path(path)) if source::picture_file::has_picture_name(path) => false,
            Some(source::Name::Stats) => false,
            name => !name.as_ref().is_some_and(source::Name::is_device),
        }
    }

    /// The size of a raw source.
    pub(crate) fn screen_size(&self) -> Size {
        self.size.unwrap_or(self.picture.rotate.turn(self.module().size))
    }

    /// How the pixels of a raw source of `size` lie.
    pub(crate) fn layout(&self, size: Size) -> Result<Layout, SettingsError> {
        Layout::new(size, self.format.encoding(), self.stride).map_err(|error| match error {
            LayoutError::ShortStride { row, .. } => self.raw.wrong(
                Key::Stride,
                &format!(
                    "a row of {} {} pixels takes {row} bytes: give at least that, or leave it empty",
                    size.width,
                    self.format.name()
                ),
            ),
            LayoutError::LongStride(_) => self.raw.wrong(Key::Stride, &error.to_string()),
            LayoutError::Empty(_) | LayoutError::TooLarge(_) => self.raw.wrong(Key::Size, &error.to_string()),
        })
    }

    pub fn raw_layout(&self) -> Result<Layout, SettingsError> {
        self.layout(self.screen_size())
    }

    /// Only the command knows the size of its source, so it asks for this check.
    pub fn check_crop(&self, source: Size) -> Result<(), SettingsError> {
        match self.picture.crop {
            Some(crop) if !crop.fits_in(source) => Err(self.raw.wrong(
                Key::Crop,
                &format!("it reaches outside the source, which is {source}: give a WxH+X+Y within that"),
            )),
            _ => Ok(()),
        }
    }

    /// The same for a command's own screen. A crop in the settings file is for the daemon's source.
    pub(crate) fn check_own_crop(&self, screen: Size) -> Result<(), SettingsError> {
        if self.raw.is_for_this_command(Key::Crop) { self.check_crop(screen) } else { Ok(()) }
    }

    fn check(&self) -> Result<(), SettingsError> {
        if self.output == Output::Gpio && self.trace.is_some() {
            return Err(self.raw.wrong(Key::Trace, "only simulated pins are traced: set FBGLASS_OUTPUT=sim"));
        }
        if self.output == Output::Gpio && self.panel.named.is_none() {
            let names = one_of(MODULES.map(|module| module.name));
            return Err(SettingsError(format!(
                "the gpio output has no default panel, since the wrong signals can harm a module\n  \
                 set FBGLASS_PANEL to {names}"
            )));
        }
        let checked = panel::check(&self.panel).and_then(|()| self.pins.check(&self.panel, &self.raw));
        checked.map_err(|(key, fix)| self.raw.wrong(key, &fix))
    }

    /// What is allowed, but probably not what was meant.
    pub fn warnings(&self) -> Vec<String> {
        [self.panel_warnings(), self.overridden_warnings()].concat()
    }

    /// The warnings that matter only to whoever drives this panel.
    pub(crate) fn panel_warnings(&self) -> Vec<String> {
        let mut complaints = self.pins.warnings(&self.panel);
        complaints.extend(panel::warnings(&self.panel, &self.wiring(), self.output));
        complaints.iter().map(|(key, text)| self.raw.wrong(*key, text).0).collect()
    }

    /// The warnings about wrong values that lost to another.
    pub(crate) fn overridden_warnings(&self) -> Vec<String> {
        let mut warnings = Vec::new();
        for (setting, value, origin) in self.raw.outranked() {
            if let Err(fix) = (setting.parse)(&mut Self::default(), value) {
                let name = setting.key;
                warnings.push(format!("{name}={} ({origin}) is overridden, and wrong: {fix}", quote(value)));
            }
        }
        warnings
    }
}

#[cfg(test)]
mod tests;
