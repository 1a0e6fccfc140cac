//! One table of settings, from which come flags, variables, the file, `set`, help and the
//! reference page.

pub mod file;
mod given;
mod hardware;
pub mod reference;
mod table;
mod value;

use std::path::PathBuf;
use std::time::Duration;

pub use given::{Given, Origin};
pub use table::{Change, Setting, TABLE};
pub(crate) use value::choice;

use crate::bus::{Level, Protocol, SpiPort};
use crate::panel::{Module, OnExit, modules};
use crate::picture::{Format, Layout, LayoutError, Options, Size};
use crate::source;
use crate::text::{one_of, quote};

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

/// BCM numbers, with `None` for a pin that is strapped.
type PinList = Vec<Option<u8>>;

/// Every setting, parsed and checked against the others. `None` leaves the choice to fbglass.
#[derive(Clone, Debug)]
pub struct Settings {
    pub config: Option<PathBuf>,
    pub runtime_dir: Option<PathBuf>,
    pub log: String,
    pub output: Output,
    pub panel: Option<&'static Module>,
    pub bus: Option<Protocol>,
    pub source: Option<source::Name>,
    pub size: Option<Size>,
    pub format: Format,
    pub stride: Option<usize>,
    pub fps: u32,
    pub picture: Options,
    pub heal: Duration,
    pub on_exit: Option<OnExit>,
    pub contrast: u8,
    pub backlight: u8,
    pub read: bool,
    pub trace: Option<PathBuf>,
    pin_data: Option<PinList>,
    pin_a0: Option<PinList>,
    pin_e: Option<PinList>,
    pin_rw: Option<PinList>,
    pin_cs: Option<PinList>,
    pin_reset: Option<PinList>,
    pin_clock: Option<PinList>,
    pin_backlight: Option<PinList>,
    cs_active: Option<Level>,
    column_offset: Option<Vec<u8>>,
    reverse_columns: Vec<bool>,
    reverse_rows: bool,
    spi: SpiPort,
    spi_hz: u32,
    busy: Duration,
    slow: f32,
    /// The text that these came from.
    pub given: Given,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            config: None,
            runtime_dir: None,
            log: "info".into(),
            output: Output::default(),
            panel: None,
            bus: None,
            source: None,
            size: None,
            format: Format::default(),
            stride: None,
            fps: 20,
            picture: Options::default(),
            heal: Duration::from_secs(10),
            on_exit: None,
            contrast: 26,
            backlight: 100,
            read: false,
            trace: None,
            pin_data: None,
            pin_a0: None,
            pin_e: None,
            pin_rw: None,
            pin_cs: None,
            pin_reset: None,
            pin_clock: None,
            pin_backlight: None,
            cs_active: None,
            column_offset: None,
            reverse_columns: vec![false],
            reverse_rows: false,
            spi: SpiPort::default(),
            spi_hz: 4_000_000,
            busy: Duration::from_micros(30),
            slow: 1.0,
            given: Given::default(),
        }
    }
}

impl Settings {
    pub fn new(given: Given) -> Result<Self, SettingsError> {
        if let Some(error) = given.file_error() {
            return Err(error.clone());
        }
        let mut settings = Self { given: given.clone(), ..Self::default() };
        for setting in TABLE {
            if let Some(value) = given.value(setting.name) {
                (setting.parse)(&mut settings, value).map_err(|fix| given.wrong(setting.name, &fix))?;
            }
        }
        settings.check()?;
        Ok(settings)
    }

    /// Settings from `NAME=value` words alone, with no file and no environment.
    pub fn parse(words: &str) -> Result<Self, SettingsError> {
        let mut given = Given::default();
        for word in words.split_whitespace() {
            let (name, value) = word.split_once('=').unwrap_or((word, ""));
            given.add(Setting::named(name)?, value, Origin::Flag);
        }
        Self::new(given)
    }

    pub fn module(&self) -> &'static Module {
        self.panel.unwrap_or(&modules::G1206T2)
    }

    /// The size of a raw source.
    pub fn screen_size(&self) -> Size {
        self.size.unwrap_or(self.picture.rotate.turn(self.module().size))
    }

    /// How the pixels of a raw source of `size` lie.
    pub fn layout(&self, size: Size) -> Result<Layout, SettingsError> {
        Layout::new(size, self.format.encoding(), self.stride).map_err(|error| match error {
            LayoutError::ShortStride { row, .. } => self.given.wrong(
                "STRIDE",
                &format!(
                    "a row of {} {} pixels takes {row} bytes: give at least that, or leave it empty",
                    size.width,
                    self.format.name()
                ),
            ),
            LayoutError::LongStride(_) => self.given.wrong("STRIDE", &error.to_string()),
            LayoutError::Empty(_) | LayoutError::TooLarge(_) => self.given.wrong("SIZE", &error.to_string()),
        })
    }

    pub fn raw_layout(&self) -> Result<Layout, SettingsError> {
        self.layout(self.screen_size())
    }

    /// Only the command knows the size of its source, so it asks for this check.
    pub fn check_crop(&self, source: Size) -> Result<(), SettingsError> {
        match self.picture.crop {
            Some(crop) if !crop.fits_in(source) => Err(self.given.wrong(
                "CROP",
                &format!("it reaches outside the source, which is {source}: give a WxH+X+Y within that"),
            )),
            _ => Ok(()),
        }
    }

    fn check(&self) -> Result<(), SettingsError> {
        if self.output == Output::Gpio && self.panel.is_none() {
            let names = one_of(modules::MODULES.map(|module| module.name));
            return Err(SettingsError(format!(
                "the gpio output has no default panel, since the wrong signals can harm a module\n  \
                 set FBGLASS_PANEL to {names}"
            )));
        }
        if self.output == Output::Gpio && self.trace.is_some() {
            return Err(self.given.wrong("TRACE", "only simulated pins are traced: set FBGLASS_OUTPUT=sim"));
        }
        self.check_hardware()
    }

    /// What is allowed, but probably not what was meant.
    pub fn warnings(&self) -> Vec<String> {
        let mut warnings = self.hardware_warnings();
        for (setting, value, origin) in self.given.outranked() {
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
