//! The settings with which a command takes over when the one that hosted the daemon ends.

use crate::daemon::protocol::Status;
use crate::settings::{Group, Origin, Setting, Settings, SettingsError};

/// Whether a setting belongs to the command, and says nothing of the panel or of how it is driven.
pub(super) fn is_per_command(setting: &Setting) -> bool {
    setting.is_in(Group::Source) || ["CONFIG", "RUNTIME_DIR", "LOG"].contains(&setting.name)
}

/// `own` with the host's panel and picture settings, so that the same pins go on driving the same module.
pub(super) fn inherit_settings(own: &Settings, host: &Status) -> Result<Settings, SettingsError> {
    // Fail on an unknown setting: it is from a later release, and could be one that keeps the module safe.
    host.settings.keys().try_for_each(|name| Setting::named(name).map(drop))?;
    let mut raw = own.raw.clone();
    for setting in Setting::all().filter(|setting| !is_per_command(setting) && setting.name != "ON_EXIT") {
        // A new trace would overwrite the host's.
        let value = host.settings.get(setting.name).filter(|_| setting.name != "TRACE");
        raw.add(setting, value.map_or("", String::as_str), Origin::FormerHost);
    }
    Settings::new(raw)
}
