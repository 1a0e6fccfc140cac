//! The daemon, its source, and what `run` needs of the kernel.

use super::finding::Finding;
use super::finding::Verdict::{Failure, Fine, Warning};
use super::hardware;
use crate::emulate::{self, Support};
use crate::os::access;
use crate::picture::Pipeline;
use crate::protocol::Status;
use crate::settings::Settings;
use crate::source::console::{self, ConsoleError, ConsoleId};
use crate::source::{Name, Source, SourceError};

pub(super) fn daemon(settings: &Settings, found: &anyhow::Result<Option<Status>>) -> Finding {
    let expects_pins = hardware::is_expected(settings);
    let status = match found {
        Ok(Some(status)) => status,
        Ok(None) if expects_pins => {
            let unit = settings.raw.service();
            let text = format!(
                "none is running\n  run `sudo systemctl restart {unit}`; `journalctl -u {unit}` says why it stopped"
            );
            return Warning.on("daemon", text);
        }
        Ok(None) => return Fine.on("daemon", "none is running"),
        Err(error) => return Failure.on("daemon", error),
    };
    let about = format!("pid {} has a {} on the {} output", status.pid, status.panel, status.output);
    if let Some(trouble) = &status.panel_trouble {
        return Failure.on("daemon", format!("{about}, and {trouble}"));
    }
    match settings.panel.named {
        Some(module) if module.name != status.panel => {
            Warning.on("daemon", format!("{about}, but the settings name a {}\n  restart it", module.name))
        }
        _ if expects_pins && status.output == "sim" => {
            Warning.on("daemon", format!("{about}, which drives no pin\n  start it with --output gpio"))
        }
        _ => Fine.on("daemon", about),
    }
}

pub(super) fn source(settings: &Settings, daemon: Option<&Status>) -> Finding {
    let for_this_user = match &settings.source {
        Some(Name::Console(id)) => read_console(settings, *id, daemon.is_some()),
        Some(Name::Stats) => Fine.on("source", "the status page, which the daemon draws"),
        Some(name) => read_source(settings, name),
        None => Fine.on("source", "the shared buffer, which the daemon makes"),
    };
    // The service is another user, and may be refused what this one can read.
    match daemon.and_then(|status| status.source_trouble.as_ref()) {
        Some(trouble) if for_this_user.verdict == Fine => {
            Failure.on("source", format!("for the daemon, {trouble}"))
        }
        _ => for_this_user,
    }
}

fn read_console(settings: &Settings, id: ConsoleId, has_daemon: bool) -> Finding {
    if let Err(error) = settings.console_font() {
        return Failure.on("source", error);
    }
    match console::probe(id) {
        Ok(size) => Fine.on("source", format!("{id} has {} columns and {} rows", size.width, size.height)),
        // The service is in the group tty, and a user need not be.
        Err(ConsoleError::Denied) if has_daemon => Fine.on("source", format!("{id}, which the daemon reads")),
        Err(error) => Failure.on("source", format!("{id} {error}")),
    }
}

fn read_source(settings: &Settings, name: &Name) -> Finding {
    let raw = match settings.raw_layout() {
        Ok(layout) => layout,
        Err(error) => return Failure.on("source", error),
    };
    let mut source = Source::new(name.clone());
    match source.read_frame(&raw, &mut Pipeline::new(settings.module().size, &settings.picture)) {
        Ok(_) => Fine.on("source", format!("{name} is {}", source.own_size().unwrap_or(raw.size()))),
        Err(SourceError::Missing)
            if matches!(name, Name::Path(_)) && name.is_device() && access::is_in_container() =>
        {
            let (pass_in, on_the_host) = (access::how_to_pass_in(&[&name.to_string()]), how_to_make(name));
            Failure.on(
                "source",
                format!("{name} does not exist\n  {pass_in}\n  if the host lacks it too: {on_the_host}"),
            )
        }
        Err(SourceError::Missing) => {
            Failure.on("source", format!("{name} does not exist\n  {}", how_to_make(name)))
        }
        Err(trouble) => Failure.on("source", format!("{name} {trouble}")),
    }
}

fn how_to_make(name: &Name) -> &'static str {
    match name {
        Name::Driver(_) => "give one of the names in /proc/fb",
        Name::Path(path) if path.as_os_str() == "/dev/fbglass" => {
            "in config.txt, replace dtoverlay=vc4-kms-v3d with an fbglass-fb overlay, as install.md describes"
        }
        Name::Path(path) if path.to_string_lossy().starts_with("/dev/fb") => {
            "with no monitor, add video=HDMI-A-1:640x480@60D to cmdline.txt; or use `fbglass run`, which needs none"
        }
        _ => "start the program that writes it, or correct FBGLASS_SOURCE",
    }
}

pub(super) fn emulation() -> Finding {
    match emulate::probe() {
        Support::Full => Fine.on("run", "the kernel allows user namespaces and seccomp notification"),
        // The daemon needs none of it.
        Support::Fallback(text) | Support::Missing(text) => Warning.on("run", text),
    }
}
