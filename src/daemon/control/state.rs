//! The settings in force, and the programs that are attached.

use std::time::Duration;

use anyhow::Context;

use crate::daemon::Role;
use crate::daemon::capture::{Config, Program, SourceConfig};
use crate::daemon::output::PanelOptions;
use crate::daemon::protocol::Assignments;
use crate::panel::OnExit;
use crate::picture::{Layout, Options, Size};
use crate::settings::{Change, Origin, RawSettings, Setting, Settings, SettingsError};
use crate::source::AttachedBuffer;

/// The settings in force and the attached programs. A change of settings makes a new state, so one that fails
/// has changed nothing.
#[derive(Clone)]
pub struct State {
    pub(super) settings: Settings,
    pub(super) role: Role,
    /// The layout of a raw source or of the shared buffer.
    pub(super) layout: Layout,
    /// How many tests of the wires have been asked for.
    pub(super) diagnoses: u64,
    /// `SIZE` as it was at the start. A later `ROTATE` must not reshape a buffer that is in use.
    default_size: Size,
    /// The newest is last.
    attached: Vec<Attached>,
    /// The settings of the program that left last, whose picture may still be shown.
    departed: Option<ProgramSettings>,
}

/// A program that is attached now.
#[derive(Clone)]
struct Attached {
    /// The connection that attached it.
    client: u64,
    program: Program,
    settings: ProgramSettings,
}

/// A program's own picture settings, laid over the daemon's.
#[derive(Clone)]
struct ProgramSettings {
    program_id: u64,
    screen: Size,
    overrides: Assignments,
    options: Options,
    fps: u32,
}

impl State {
    pub(crate) fn new(settings: &Settings, role: Role) -> Result<Self, SettingsError> {
        let state = Self {
            settings: settings.clone(),
            role,
            layout: settings.raw_layout()?,
            diagnoses: 0,
            default_size: settings.picture.rotate.turn(settings.module().size),
            attached: Vec::new(),
            departed: None,
        };
        state.with_settings(settings.raw.clone())
    }

    pub(crate) fn config(&self) -> Config {
        let settings = &self.settings;
        Config {
            period: Duration::from_secs(1) / self.attached.last().map_or(settings.fps, |it| it.settings.fps),
            source: SourceConfig { layout: self.layout.clone(), options: settings.picture },
            program_options: self.front_settings().map_or(settings.picture, |it| it.options),
            panel: PanelOptions {
                appearance: settings.appearance(),
                heal: settings.heal(),
                idle: settings.idle,
                on_exit: settings.on_exit.unwrap_or(OnExit::Clear),
                diagnoses: self.diagnoses,
            },
        }
    }

    pub(super) fn front_program(&self) -> Option<&Program> {
        self.attached.last().map(|it| &it.program)
    }

    pub(super) fn program_count(&self) -> usize {
        self.attached.len()
    }

    pub(super) fn front_overrides(&self) -> Assignments {
        self.front_settings().map(|it| it.overrides.clone()).unwrap_or_default()
    }

    fn front_settings(&self) -> Option<&ProgramSettings> {
        self.attached.last().map(|it| &it.settings).or(self.departed.as_ref())
    }

    fn program_settings(&mut self) -> impl Iterator<Item = &mut ProgramSettings> {
        self.attached.iter_mut().map(|it| &mut it.settings).chain(&mut self.departed)
    }

    /// The state after a `set`. It also removes the programs' overrides of those settings.
    pub(super) fn after_set(&self, assignments: &Assignments) -> Result<Self, SettingsError> {
        let (mut next, mut raw) = (self.clone(), self.settings.raw.clone());
        for (name, value) in assignments {
            let setting = Setting::named(name)?;
            if setting.change == Change::Restart {
                return Err(SettingsError(format!(
                    "{} needs a restart\n  put it in the settings file, and restart the daemon",
                    setting.variable()
                )));
            }
            raw.add(setting, value, Origin::Set);
            next.program_settings().for_each(|program| drop(program.overrides.remove(setting.name)));
        }
        next.with_settings(raw)
    }

    /// The state with the settings of `earlier`, and the programs that are attached now.
    pub(super) fn with_settings_of(&self, mut earlier: Self) -> Result<Self, SettingsError> {
        let mut next = self.clone();
        for program in next.program_settings() {
            if let Some(former) = earlier.program_settings().find(|it| it.program_id == program.program_id) {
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
            let is_reworded = raw.value(setting.name) != self.settings.raw.value(setting.name);
            if is_reworded && (setting.show)(&saved) != (setting.show)(&self.settings) {
                warnings
                    .push(format!("{} needs a restart, and keeps its value until then", setting.variable()));
            }
            raw.copy_from(&self.settings.raw, setting.name);
        }
        Ok((self.clone().with_settings(raw)?, warnings))
    }

    fn with_settings(mut self, raw: RawSettings) -> Result<Self, SettingsError> {
        self.settings = Settings::new(raw.clone())?;
        self.settings.size.get_or_insert(self.default_size);
        if let Role::Hosted(default) = self.role {
            self.settings.on_exit.get_or_insert(default);
        }
        self.layout = self.settings.raw_layout()?;
        for program in self.program_settings() {
            // A crop that suits the source may lie outside a program's screen.
            if program.apply_overrides(&raw).is_err() {
                program.overrides.insert("CROP".into(), "all".into());
                program.apply_overrides(&raw)?;
            }
        }
        Ok(self)
    }

    /// Adds a program. A client that attaches again keeps its place among the others.
    pub(super) fn attach(
        &mut self,
        client: u64,
        id: u64,
        buffer: AttachedBuffer,
        assignments: &Assignments,
        keep_picture: bool,
    ) -> anyhow::Result<()> {
        let settings = ProgramSettings::new(id, buffer.size(), assignments, &self.settings)?;
        let program = Program::new(id, buffer, keep_picture)?;
        let attached = Attached { client, program, settings };
        match self.attached.iter_mut().find(|it| it.client == client) {
            Some(earlier) => *earlier = attached,
            None => self.attached.push(attached),
        }
        Ok(())
    }

    pub(super) fn is_attached(&self, client: u64) -> bool {
        self.attached.iter().any(|it| it.client == client)
    }

    pub(super) fn is_in_front(&self, client: u64) -> bool {
        self.attached.last().is_some_and(|it| it.client == client)
    }

    pub(super) fn program_of(&mut self, client: u64) -> anyhow::Result<&mut Program> {
        let attached = self.attached.iter_mut().find(|it| it.client == client);
        attached.map(|it| &mut it.program).context("no buffer is attached: send \"attach\" first")
    }

    pub(super) fn detach(&mut self, client: u64) {
        if let Some(index) = self.attached.iter().position(|it| it.client == client) {
            self.departed = Some(self.attached.remove(index).settings);
        }
    }
}

impl ProgramSettings {
    fn new(
        program_id: u64,
        screen: Size,
        assignments: &Assignments,
        daemon: &Settings,
    ) -> Result<Self, SettingsError> {
        // The daemon's crop is meant for its own source.
        let mut overrides = Assignments::from([("CROP".into(), "all".into())]);
        for (name, value) in assignments {
            let setting = Setting::named(name)?;
            if setting.change != Change::Picture {
                return Err(SettingsError(format!("a program cannot bring its own {}", setting.variable())));
            }
            overrides.insert(setting.name.into(), value.clone());
        }
        let mut settings = Self { program_id, screen, overrides, options: daemon.picture, fps: daemon.fps };
        settings.apply_overrides(&daemon.raw)?;
        Ok(settings)
    }

    /// Works out the options and the frame rate from the overrides and the daemon's settings.
    fn apply_overrides(&mut self, daemon: &RawSettings) -> Result<(), SettingsError> {
        let mut raw = daemon.clone();
        for (name, value) in &self.overrides {
            raw.add(Setting::named(name)?, value, Origin::Program);
        }
        let settings = Settings::new(raw)?;
        settings.check_crop(self.screen)?;
        (self.options, self.fps) = (settings.picture, settings.fps);
        Ok(())
    }
}
