//! What to do about a device that is refused, or that a container lacks.

use std::os::unix::fs::MetadataExt;
use std::path::Path;
use std::{env, io};

use nix::unistd::{AccessFlags, Gid, Group};

use super::account::Account;

pub(crate) const READ_WRITE: AccessFlags = AccessFlags::R_OK.union(AccessFlags::W_OK);

/// Docker and Podman each leave a file, and the others a variable.
pub(crate) fn is_in_container() -> bool {
    ["/.dockerenv", "/run/.containerenv"].iter().any(|mark| Path::new(mark).exists())
        || ["container", "KUBERNETES_SERVICE_HOST"].iter().any(|name| env::var_os(name).is_some())
}

pub(crate) fn how_to_pass_in(devices: &[&str]) -> String {
    format!("start the container with `--device {}`", devices.join(" --device "))
}

/// The group whose members have `access` to a file, by its number and by its name. Nobody should join root's.
pub(crate) fn group_with(access: AccessFlags, path: &Path) -> Option<(Gid, String)> {
    let id = Gid::from(path.metadata().ok().filter(|file| file.gid() != 0)?.gid());
    let name = Group::from_gid(id).ok().flatten().map_or(id.to_string(), |group| group.name);
    Account::member_of(id).may(path, access)?.then_some((id, name))
}

/// How this user can get `access` to a device that has refused it with `cause`. `usual_group` is the one that
/// should have the device.
pub(crate) fn how_to_get(access: AccessFlags, device: &Path, cause: &io::Error, usual_group: &str) -> String {
    // A file's mode gives EACCES. This comes from a list of allowed devices, which holds for root too.
    if cause.raw_os_error() == Some(libc::EPERM) {
        return format!(
            "{}, or allow it in the unit with DeviceAllow=",
            how_to_pass_in(&[&device.to_string_lossy()])
        );
    }
    let join = |group: &str| format!("run `sudo usermod -aG {group} $USER` and log in again");
    match group_with(access, device) {
        Some((id, name)) if is_in_container() => {
            format!("{}, or start the container with `--group-add {id}`", join(&name))
        }
        Some((_, name)) => join(&name),
        None => format!(
            "no group may use it, so give it to {usual_group} with a udev rule, as fbglass's package does;\n  then {}",
            join(usual_group)
        ),
    }
}
