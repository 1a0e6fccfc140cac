//! One table of settings, from which come flags, variables, the file, `set`, help and the
//! reference page.

pub mod file;
mod panel;
mod raw;
pub mod reference;
mod table;
mod value;
mod wiring;

use std::path::PathBuf;
use std::time::Duration;

pub use raw::{Origin, RawSettings};
pub use table::{Change, Group, Setting};
pub(crate) use value::choice;

use crate::bus::Protocol;
use crate::panel::{Glass, Module, OnExit};
use crate::picture::{Format, Layout, LayoutError, Options, Size};
use crate::source;
use crate::text::quote;

/// A wrong setting, with its cause and its fix. It ends a command with status 78.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct SettingsError(pub String);

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Output {
    #[default]
    Sim,
    Gpio,
}

/// Every setting, parsed and checked against the others. `None` leaves the choice to fbglass.
#[derive(Clone, Debug)]
pub struct Settings {
    pub config: Option<PathBuf>,
    pub runtime_dir: Option<PathBuf>,
    pub log: String,
    pub output: Output,
    pub panel: Option<&'static Module>,
    pub source: Option<source::Name>,
    pub size: Option<Size>,
    pub format: Format,
    pub stride: Option<usize>,
    pub fps: u32,
    pub picture: Options,
    heal: Option<Duration>,
    pub on_exit: Option<OnExit>,
    pub trace: Option<PathBuf>,
    /// The seconds without a changed dot after which the panel sleeps. Zero is never.
    pub idle: Duration,
    pub console: source::console::ConsoleOptions,
    pub(crate) controller: panel::ControllerSettings,
    pins: wiring::PinSettings,
    /// The text that these came from.
    pub raw: RawSettings,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            config: None,
            runtime_dir: None,
            log: "info".into(),
            output: Output::default(),
            panel: None,
            source: None,
            size: None,
            format: Format::default(),
            stride: None,
            fps: 20,
            picture: Options::default(),
            heal: None,
            on_exit: None,
            trace: None,
            idle: Duration::ZERO,
            console: source::console::ConsoleOptions::default(),
            controller: panel::ControllerSettings::default(),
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
            if let Some(value) = raw.value(setting.name) {
                (setting.parse)(&mut settings, value).map_err(|fix| raw.wrong(setting.name, &fix))?;
            }
        }
        settings.check()?;
        Ok(settings)
    }

    /// Settings from `NAME=value` words alone, with no file and no environment.
    pub fn parse(words: &str) -> Result<Self, SettingsError> {
        let mut raw = RawSettings::default();
        for word in words.split_whitespace() {
            let (name, value) = word.split_once('=').unwrap_or((word, ""));
            raw.add(Setting::named(name)?, value, Origin::Flag);
        }
        Self::new(raw)
    }

    /// The time in which healing writes everything again.
    pub(crate) fn heal(&self) -> Duration {
        // An OLED is often unplugged, and only I2C tells us. On SPI a whole round takes 2 ms.
        let is_unnoticed = self.module().glass == Glass::Oled && self.protocol() == Protocol::Spi;
        self.heal.unwrap_or(Duration::from_millis(if is_unnoticed { 1500 } else { 10_000 }))
    }

    /// Whether the source is raw pixels, which `SIZE` and `FORMAT` describe, as far as its name tells.
    pub(crate) fn has_raw_source(&self) -> bool {
        match &self.source {
            Some(source::Name::Path(path)) if source::picture_file::has_picture_name(path) => false,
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
                "STRIDE",
                &format!(
                    "a row of {} {} pixels takes {row} bytes: give at least that, or leave it empty",
                    size.width,
                    self.format.name()
                ),
            ),
            LayoutError::LongStride(_) => self.raw.wrong("STRIDE", &error.to_string()),
            LayoutError::Empty(_) | LayoutError::TooLarge(_) => self.raw.wrong("SIZE", &error.to_string()),
        })
    }

    pub fn raw_layout(&self) -> Result<Layout, SettingsError> {
        self.layout(self.screen_size())
    }

    /// Only the command knows the size of its source, so it asks for this check.
    pub fn check_crop(&self, source: Size) -> Result<(), SettingsError> {
        match self.picture.crop {
            Some(crop) if !crop.fits_in(source) => Err(self.raw.wrong(
                "CROP",
                &format!("it reaches outside the source, which is {source}: give a WxH+X+Y within that"),
            )),
            _ => Ok(()),
        }
    }

    fn check(&self) -> Result<(), SettingsError> {
        if self.output == Output::Gpio && self.trace.is_some() {
            return Err(self.raw.wrong("TRACE", "only simulated pins are traced: set FBGLASS_OUTPUT=sim"));
        }
        self.check_panel()?;
        self.check_pins()
    }

    /// What is allowed, but probably not what was meant.
    pub fn warnings(&self) -> Vec<String> {
        let mut warnings = self.pin_warnings();
        warnings.extend(self.panel_warnings());
        for (setting, value, origin) in self.raw.outranked() {
            if let Err(fix) = (setting.parse)(&mut Self::default(), value) {
                let name = setting.variable();
                warnings.push(format!("{name}={} ({origin}) is overridden, and wrong: {fix}", quote(value)));
            }
        }
        warnings
    }
}

#[cfg(test)]
mod tests;
