//! The settings in force, and those that programs lay over them.

use std::collections::BTreeMap;
use std::time::Duration;

use crate::daemon::capture::{Config, ProgramConfig, SourceConfig};
use crate::daemon::layers::ProgramId;
use crate::daemon::output::PanelOptions;
use crate::message::Key;
use crate::panel::{Glass, OnExit};
use crate::picture::{Dither, Fit, Layout, Options, Size};
use crate::protocol::{Assignments, Attach};
use crate::settings::{Change, Origin, RawSettings, Setting, Settings, SettingsError};
use crate::text::dot_for_dot;

/// The settings in force. A change makes a new state, so one that fails has changed nothing.
#[derive(Clone)]
pub struct State {
    pub(super) settings: Settings,
    /// Whether a command has started this daemon. It then has no source, and ends with its last program.
    pub(super) is_on_demand: bool,
    /// The layout of a raw source or of the shared buffer.
    pub(super) layout: Layout,
    /// How many tests of the wires have been asked for.
    pub(super) diagnoses: u64,
    /// `SIZE` as it was at the start. A later `ROTATE` must not reshape a buffer that is in use.
    default_size: Size,
    attached: Vec<ProgramSettings>,
    /// The settings of the last program that left a picture.
    kept: Option<ProgramSettings>,
}

/// A program's own picture settings, laid over the daemon's.
#[derive(Clone)]
pub(super) struct ProgramSettings {
    id: ProgramId,
    pub screen: Size,
    /// The values are spelt as we show them, and not as the client sent them.
    pub overrides: BTreeMap<Key, String>,
    is_dot_for_dot: bool,
    options: Options,
    pub period: Duration,
}

impl State {
    pub(crate) fn new(settings: &Settings, is_on_demand: bool) -> Result<Self, SettingsError> {
        let state = Self {
            settings: settings.clone(),
            is_on_demand,
            layout: settings.raw_layout()?,
            diagnoses: 0,
            default_size: settings.picture.rotate.turn(settings.module().size),
            attached: Vec::new(),
            kept: None,
        };
        state.with_settings(settings.raw.clone())
    }

    pub(crate) fn config(&self) -> Config {
        let settings = &self.settings;
        let program =
            |it: &ProgramSettings| ProgramConfig { id: it.id, period: it.period, options: it.options };
        Config {
            period: settings.frame_period(),
            source: SourceConfig::new(settings, self.layout.clone()),
            programs: self.attached.iter().map(program).collect(),
            kept: self.kept.as_ref().map_or(settings.picture, |it| it.options),
            shift: settings.shift.unwrap_or_default(),
            panel: PanelOptions {
                appearance: settings.panel.appearance(),
                heal: settings.panel.heal(),
                idle: settings.idle,
                on_exit: settings.on_exit.unwrap_or(OnExit::Clear),
                diagnoses: self.diagnoses,
            },
            takes_programs_contrast: settings.module().glass == Glass::Oled,
            keeps_lasting_picture: self.is_on_demand && settings.on_exit.is_none(),
        }
    }

    pub(super) fn of_program(&self, id: ProgramId) -> Option<&ProgramSettings> {
        self.attached.iter().find(|program| program.id == id)
    }

    pub(super) fn of_kept_picture(&self) -> Option<&ProgramSettings> {
        self.kept.as_ref()
    }

    fn program_settings(&mut self) -> impl Iterator<Item = &mut ProgramSettings> {
        self.attached.iter_mut().chain(&mut self.kept)
    }

    /// The state after a `set`. It also removes the programs' overrides of those settings.
    pub(super) fn after_set(&self, assignments: &Assignments) -> Result<Self, SettingsError> {
        let (mut next, mut raw) = (self.clone(), self.settings.raw.clone());
        for (name, text) in assignments {
            let setting = Setting::named(name)?;
            if setting.change == Change::Restart {
                return Err(SettingsError(format!(
                    "{} needs a restart\n  put it in the settings file, and restart the daemon",
                    setting.key
                )));
            }
            raw.add(setting.key, &setting.respell(text, Origin::Set)?, Origin::Set);
            next.program_settings().for_each(|program| drop(program.overrides.remove(&setting.key)));
        }
        next.with_settings(raw)
    }

    /// The state with the settings of `earlier`, and the programs that are attached now.
    pub(super) fn with_settings_of(&self, mut earlier: Self) -> Result<Self, SettingsError> {
        let mut next = self.clone();
        for program in next.program_settings() {
            if let Some(former) = earlier.program_settings().find(|it| it.id == program.id) {
                program.overrides.clone_from(&former.overrides);
            }
        }
        next.with_settings(earlier.settings.raw)
    }

    /// The state after the settings file has been read again, and the warnings from that.
    pub(super) fn after_reload(&self) -> Result<(Self, Vec<String>), SettingsError> {
        let mut raw = self.settings.raw.clone();
        let mut warnings = raw.read_file();
        let saved = Settings::new(raw.clone())?;
        warnings.extend(saved.warnings());
        for setting in Setting::all().filter(|setting| setting.change == Change::Restart) {
            let is_reworded = raw.value(setting.key) != self.settings.raw.value(setting.key);
            if is_reworded && (setting.show)(&saved) != (setting.show)(&self.settings) {
                warnings.push(format!("{} needs a restart, and keeps its value until then", setting.key));
            }
            raw.copy_from(&self.settings.raw, setting.key);
        }
        Ok((self.clone().with_settings(raw)?, warnings))
    }

    fn with_settings(mut self, raw: RawSettings) -> Result<Self, SettingsError> {
        self.settings = Settings::new(raw.clone())?;
        self.settings.size.get_or_insert(self.default_size);
        self.layout = self.settings.raw_layout()?;
        for program in self.program_settings() {
            // A crop that suits the source may lie outside a program's screen.
            if program.apply_overrides(&raw).is_err() {
                program.overrides.extend([whole_screen()]);
                program.apply_overrides(&raw)?;
            }
        }
        Ok(self)
    }

    /// Takes in the picture settings that a program brings along, in place of any that it had.
    pub(super) fn attach(
        &mut self,
        id: ProgramId,
        screen: Size,
        request: &Attach,
    ) -> Result<(), SettingsError> {
        // The daemon's crop is meant for its own source.
        let mut overrides = BTreeMap::from([whole_screen()]);
        for (name, text) in &request.settings {
            let setting = Setting::named(name)?;
            if setting.change != Change::Picture {
                return Err(SettingsError(format!("a program cannot bring its own {}", setting.key)));
            }
            overrides.insert(setting.key, setting.respell(text, Origin::Program)?);
        }
        let is_dot_for_dot = request.dot_for_dot;
        overrides.extend(is_dot_for_dot.then(whole_screen));
        let (options, period) = (self.settings.picture, self.settings.frame_period());
        let mut program = ProgramSettings { id, screen, overrides, is_dot_for_dot, options, period };
        program.apply_overrides(&self.settings.raw)?;
        self.attached.retain(|it| it.id != id);
        self.attached.push(program);
        Ok(())
    }

    pub(super) fn detach(&mut self, id: ProgramId, is_temporary: bool) {
        let departed = self.attached.extract_if(.., |it| it.id == id).next();
        if !is_temporary {
            self.kept = departed;
        }
    }
}

fn whole_screen() -> (Key, String) {
    (Key::Crop, "all".into())
}

impl ProgramSettings {
    /// Works out the options and the frame rate from the overrides and the daemon's settings.
    fn apply_overrides(&mut self, daemon: &RawSettings) -> Result<(), SettingsError> {
        let mut raw = daemon.clone();
        self.overrides.iter().for_each(|(&key, value)| raw.add(key, value, Origin::Program));
        let settings = Settings::new(raw)?;
        settings.check_crop(self.screen)?;
        let fits = self.screen == settings.picture.rotate.turn(settings.module().size);
        self.options = match self.is_dot_for_dot {
            true if fits => dot_for_dot(&settings.picture),
            // After a quarter turn, words that are scaled beat words that are cut.
            true => Options { fit: Fit::Contain, dither: Dither::Auto, ..dot_for_dot(&settings.picture) },
            false => settings.picture,
        };
        self.period = settings.frame_period();
        Ok(())
    }
}
