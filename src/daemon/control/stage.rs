//! What should be on the glass: the settings in force, and the programs that are attached.

use std::sync::Arc;
use std::time::Duration;

use crate::daemon::Role;
use crate::daemon::capture::{GuestScene, Scene};
use crate::daemon::output::Care;
use crate::daemon::protocol::Assignments;
use crate::panel::OnExit;
use crate::picture::{Layout, Size};
use crate::settings::{Change, Origin, RawSettings, Setting, Settings, SettingsError};
use crate::source::{SealedBuffer, View};

/// Every change makes a new stage, so one that fails has changed nothing.
#[derive(Clone)]
pub struct Stage {
    pub settings: Settings,
    pub role: Role,
    pub layout: Layout,
    /// `SIZE` as it was at the start. A later `ROTATE` must not reshape a buffer that is in use.
    usual_size: Size,
    /// The newest is last. One that has left stays only if it was the last of all.
    guests: Vec<Guest>,
    pub diagnoses: u64,
}

#[derive(Clone)]
struct Guest {
    /// The client that attached it.
    client: u64,
    scene: GuestScene,
    /// Its own picture settings, by their names in the table.
    overrides: Assignments,
    fps: u32,
}

impl Stage {
    pub fn new(settings: &Settings, role: Role) -> Result<Self, SettingsError> {
        let usual_size = settings.picture.rotate.turn(settings.module().size);
        let layout = settings.raw_layout()?;
        Self { settings: settings.clone(), role, layout, usual_size, guests: Vec::new(), diagnoses: 0 }
            .with(settings.raw.clone())
    }

    pub fn scene(&self, ticket: u64) -> Scene {
        let shown = self.guests.last();
        let fps = shown.filter(|guest| !guest.scene.has_left).map_or(self.settings.fps, |guest| guest.fps);
        Scene {
            ticket,
            period: Duration::from_secs(1) / fps,
            layout: self.layout.clone(),
            options: self.settings.picture,
            guest: shown.map(|guest| guest.scene.clone()),
            care: Care {
                tuning: self.settings.tuning(),
                heal: self.settings.heal,
                on_exit: self.settings.on_exit.unwrap_or(OnExit::Clear),
                diagnoses: self.diagnoses,
            },
        }
    }

    pub fn programs(&self) -> usize {
        self.guests.iter().filter(|guest| !guest.scene.has_left).count()
    }

    pub fn shown_overrides(&self) -> Assignments {
        self.guests.last().map(|guest| guest.overrides.clone()).unwrap_or_default()
    }

    /// What is set here also beats what attached programs have brought.
    pub fn after_set(&self, assignments: &Assignments) -> Result<Self, SettingsError> {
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
            next.guests.iter_mut().for_each(|guest| drop(guest.overrides.remove(setting.name)));
        }
        next.with(raw)
    }

    /// Also returns warnings.
    pub fn after_reload(&self) -> Result<(Self, Vec<String>), SettingsError> {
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
        Ok((self.clone().with(raw)?, warnings))
    }

    /// A client that attaches again keeps its place among the others.
    pub fn attach(
        &mut self,
        (client, id): (u64, u64),
        buffer: SealedBuffer,
        assignments: &Assignments,
    ) -> anyhow::Result<()> {
        // The daemon's crop is meant for its own source.
        let mut overrides = Assignments::from([("CROP".into(), "all".into())]);
        for (name, value) in assignments {
            let setting = Setting::named(name)?;
            if setting.change != Change::Picture {
                return Err(
                    SettingsError(format!("a program cannot bring its own {}", setting.variable())).into()
                );
            }
            overrides.insert(setting.name.into(), value.clone());
        }
        let (view, options) = (View::default(), self.settings.picture);
        let layout = buffer.layout_for(&view)?;
        let scene = GuestScene { id, buffer: Arc::new(buffer), view, layout, options, has_left: false };
        let mut guest = Guest { client, scene, overrides, fps: self.settings.fps };
        guest.follow(&self.settings.raw)?;
        self.guests.retain(|guest| !guest.scene.has_left);
        match self.guests.iter_mut().find(|guest| guest.client == client) {
            Some(earlier) => *earlier = guest,
            None => self.guests.push(guest),
        }
        Ok(())
    }

    pub fn is_attached(&self, client: u64) -> bool {
        self.guests.iter().any(|guest| guest.client == client && !guest.scene.has_left)
    }

    pub fn set_view(&mut self, client: u64, view: View) -> anyhow::Result<()> {
        let guest = self.guests.iter_mut().find(|guest| guest.client == client && !guest.scene.has_left);
        let scene =
            &mut guest.ok_or_else(|| anyhow::anyhow!("no buffer is attached: send \"attach\" first"))?.scene;
        (scene.layout, scene.view) = (scene.buffer.layout_for(&view)?, view);
        Ok(())
    }

    pub fn detach(&mut self, client: u64) {
        match &mut self.guests[..] {
            [last] if last.client == client => last.scene.has_left = true,
            _ => self.guests.retain(|guest| guest.client != client),
        }
    }

    /// Lets go of the buffer of a program that has left.
    pub fn forget(&mut self, id: u64) {
        self.guests.retain(|guest| guest.scene.id != id);
    }

    fn with(mut self, raw: RawSettings) -> Result<Self, SettingsError> {
        self.settings = Settings::new(raw)?;
        self.settings.size.get_or_insert(self.usual_size);
        if let Role::Hosted(usual) = self.role {
            self.settings.on_exit.get_or_insert(usual);
        }
        self.layout = self.settings.raw_layout()?;
        for guest in &mut self.guests {
            if guest.follow(&self.settings.raw).is_err() {
                guest.overrides.insert("CROP".into(), "all".into());
                guest.follow(&self.settings.raw)?;
            }
        }
        Ok(self)
    }
}

impl Guest {
    /// Lays its own settings over the daemon's.
    fn follow(&mut self, daemons: &RawSettings) -> Result<(), SettingsError> {
        let mut raw = daemons.clone();
        for (name, value) in &self.overrides {
            raw.add(Setting::named(name)?, value, Origin::Program);
        }
        let settings = Settings::new(raw)?;
        settings.check_crop(self.scene.buffer.size())?;
        (self.scene.options, self.fps) = (settings.picture, settings.fps);
        Ok(())
    }
}
