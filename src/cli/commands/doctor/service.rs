//! What the service may open. It runs as another user than this command does.

use std::fs;
use std::path::{Path, PathBuf};

use nix::unistd::AccessFlags;

use super::finding::Finding;
use super::finding::Verdict::{Failure, Fine, Warning};
use crate::bus::Protocol;
use crate::bus::board::Hardware;
use crate::message::Key;
use crate::os::access::group_with;
use crate::os::account::Account;
use crate::settings::Settings;
use crate::source::Name;
use crate::source::console::ConsoleId;

const USER: &str = "fbglass";
const GROUPS: [&str; 4] = ["gpio", "i2c", "spi", "video"];

/// It finds nothing where the package is not installed, or for settings that no service reads.
pub(super) fn check(settings: &Settings) -> Vec<Finding> {
    if settings.raw.file() != settings.raw.service_file() || settings.panel.named.is_none() {
        return Vec::new();
    }
    // A source that is given as a flag is most likely for the user's own daemon.
    let source = settings.source.as_ref().filter(|_| !settings.raw.is_for_this_command(Key::Source));
    let console = if let Some(Name::Console(id)) = source { Some(*id) } else { None };
    let groups: Vec<_> = GROUPS.into_iter().chain(console.map(|_| "tty")).collect();
    let Some(account) = Account::named(USER, &groups) else { return Vec::new() };

    let to_write = hardware_files(settings).into_iter().map(|path| (path, AccessFlags::W_OK));
    let to_read = source.and_then(source_file).map(|path| (path, AccessFlags::R_OK));
    let needs: Vec<_> = to_write.chain(to_read).filter(|(path, _)| path.exists()).collect();
    let mut findings: Vec<_> =
        needs.iter().filter_map(|(path, access)| refusal(&account, path, *access, settings)).collect();
    if findings.is_empty() && !needs.is_empty() {
        let paths: Vec<_> = needs.iter().map(|(path, _)| path.to_string_lossy()).collect();
        findings.push(Fine.on("service", format!("the user {USER} may use {}", paths.join(", "))));
    }
    findings.extend(console.filter(|_| settings.console.resize).and_then(|id| resizing(&account, id)));
    findings
}

fn hardware_files(settings: &Settings) -> Vec<PathBuf> {
    let wiring = settings.wiring();
    let mut files = Hardware::open(&wiring).map(|hardware| hardware.files()).unwrap_or_default();
    match wiring.protocol {
        Protocol::Spi => files.push(wiring.spi.path().into()),
        Protocol::I2c => files.push(wiring.i2c.path().into()),
        Protocol::M6800 | Protocol::I8080 => {}
    }
    files
}

fn source_file(source: &Name) -> Option<PathBuf> {
    match source {
        Name::Console(id) => Some(id.device("vcsa").into()),
        _ => source.find(),
    }
}

fn refusal(account: &Account, path: &Path, access: AccessFlags, settings: &Settings) -> Option<Finding> {
    let obstacle = account.obstacle(path, access)?;
    let shown = obstacle.display();
    let fix = if obstacle.is_dir() {
        format!("the folder {shown} shuts it out: put the file in /dev/shm, and make it readable by all")
    } else if let Some((_, group)) = group_with(access, &obstacle) {
        format!(
            "run `sudo usermod -aG {group} {USER}` and `sudo systemctl restart {}`",
            settings.raw.service()
        )
    } else if obstacle.starts_with("/sys") {
        format!(
            "run `sudo chgrp gpio {shown}` and `sudo chmod g+w {shown}`, and look for the udev rule that undoes it"
        )
    } else {
        let bits = if access == AccessFlags::R_OK { "r" } else { "rw" };
        format!("run `sudo setfacl -m group:{USER}:{bits} {shown}`")
    };
    Some(Failure.on("service", format!("the user {USER} may not use {}\n  {fix}", path.display())))
}

/// A console is resized through its own device, or through `/dev/tty0` while it is in front.
fn resizing(account: &Account, id: ConsoleId) -> Option<Finding> {
    let may_write =
        |number: u8| account.obstacle(format!("/dev/tty{number}").as_ref(), AccessFlags::W_OK).is_none();
    let front = fs::read_to_string("/sys/class/tty/tty0/active").unwrap_or_default();
    let fix = match id {
        ConsoleId::Number(number) if may_write(number) => return None,
        ConsoleId::Number(number) if front.trim() != format!("tty{number}") => {
            format!("it may while that console is in front: run `sudo chvt {number}`")
        }
        _ if may_write(0) => return None,
        _ => "run `sudo chgrp tty /dev/tty0` and `sudo chmod g+w /dev/tty0`, as the package's udev rule does"
            .into(),
    };
    let text = format!("the user {USER} may not resize {id}, so the glass only follows its cursor\n  {fix}");
    Some(Warning.on("service", text))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_user_and_its_groups_are_the_units() {
        let unit = include_str!("../../../../scripts/package/fbglass.service");
        assert!(unit.contains(&format!("\nUser={USER}\nSupplementaryGroups={}\n", GROUPS.join(" "))));
    }
}
