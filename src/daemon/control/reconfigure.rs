//! Puts new settings in force, and takes them back.

use super::{Control, State};
use crate::daemon::Role;
use crate::daemon::capture::Action;
use crate::daemon::own_source::draw_start_picture;
use crate::picture::Size;
use crate::settings::SettingsError;
use crate::source::Name;

/// What it takes to go back to before a `set`, if its frame cannot be sent.
pub(super) struct Undo {
    state: State,
    /// The bytes of the shared buffer that a new start picture has replaced.
    overwritten: Vec<u8>,
}

impl Control {
    /// Refuses a crop that lies outside the source.
    pub(super) fn check_source(&self, next: &State) -> Result<(), SettingsError> {
        let is_same = next.settings.picture.crop == self.state.settings.picture.crop
            && next.layout == self.state.layout;
        // The console's size is in characters, and it is never cropped.
        if is_same || matches!(next.settings.source, Some(Name::Console(_))) {
            return Ok(());
        }
        self.source_size(next).map_or(Ok(()), |size| next.settings.check_crop(size))
    }

    /// The size that the source has under `state`, or `None` for a device or a picture that is away.
    pub(super) fn source_size(&self, state: &State) -> Option<Size> {
        let is_raw = state.settings.has_raw_source();
        self.stats.lock().device_size.or(is_raw.then_some(state.layout.size()))
    }

    /// Makes `next` the state. The capture thread hears of it with the next update.
    pub(super) fn adopt(&mut self, next: State) -> anyhow::Result<Undo> {
        let mut overwritten = Vec::new();
        if next.role == Role::Mirror && next.settings.source.is_none() && next.layout != self.state.layout {
            overwritten = self.folder.read_buffer(next.layout.frame_bytes()).unwrap_or_default();
            draw_start_picture(&self.folder, &next.settings, &next.layout)?;
        }
        Ok(Undo { state: std::mem::replace(&mut self.state, next), overwritten })
    }

    pub(super) fn undo(&mut self, Undo { state, overwritten }: Undo) {
        let undo = || {
            self.state = self.state.with_settings_of(state)?;
            if !overwritten.is_empty() {
                self.folder.fill_buffer(overwritten.len(), |out| out.write_all(&overwritten))?;
            }
            anyhow::Ok(())
        };
        undo().unwrap_or_else(|error| log::error!("a failed `set` could not be taken back: {error:#}"));
        self.send_update(Action::Read);
    }

    pub(super) fn reload(&mut self) {
        self.systemd.reloading();
        match self.try_reload() {
            Ok(()) => log::info!("the settings were read again"),
            Err(error) => log::error!("the settings stay as they were: {error:#}"),
        }
        self.systemd.ready();
    }

    fn try_reload(&mut self) -> anyhow::Result<()> {
        let (next, warnings) = self.state.after_reload()?;
        self.check_source(&next)?;
        self.adopt(next)?;
        self.forget_undos();
        self.send_update(Action::Read);
        warnings.iter().for_each(|warning| log::warn!("{warning}"));
        Ok(())
    }
}
