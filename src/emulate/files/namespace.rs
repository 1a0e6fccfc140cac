//! A mount namespace whose /dev and /sys are the host's, plus our devices.

use std::fs::{self, File, Permissions};
use std::os::fd::AsRawFd;
use std::os::unix::fs::{PermissionsExt, symlink};
use std::path::{Path, PathBuf};
use std::{env, io};

use anyhow::{Context, Result};
use nix::mount::{MsFlags, mount};
use nix::sched::{CloneFlags, unshare};
use nix::unistd::{getegid, geteuid};

use crate::emulate::console::{Console, LAST_VT};
use crate::emulate::fbdev::{Sysfs, VideoMemory};
use crate::emulate::sys;

/// Where the files of [`Sysfs`] are, inside the namespace.
pub const SYSFS: &str = "/dev/.fbglass";
/// The host's own /dev.
const HOST: &str = "/dev/.host";
/// Devices that must not look like links. The rest may: a link is cheaper, and survives replugging.
const BOUND: [&str; 6] = ["null", "zero", "full", "random", "urandom", "tty"];

/// Moves this process, which must keep `memory` open for as long as the namespace is in use.
pub fn enter(memory: &VideoMemory, console: &Console) -> Result<()> {
    // Root needs no user namespace, and would lose its rights over the machine in one.
    let is_privileged = unshare(CloneFlags::CLONE_NEWNS).is_ok();
    if !is_privileged {
        enter_user_namespace()?;
    }
    propagate("/", MsFlags::MS_REC | MsFlags::MS_SLAVE).context("cannot keep mounts private")?;
    let working_folder = env::current_dir();
    build_dev(memory, console).context("cannot build /dev")?;
    build_sys().context("cannot build /sys/class/graphics")?;
    if let Some(covered) =
        working_folder.ok().filter(|it| it == Path::new("/dev") || it.starts_with("/sys/class"))
    {
        env::set_current_dir(covered)?;
    }
    if !is_privileged {
        // The program may open our descriptors only if it has every capability that we have.
        sys::drop_capabilities()?;
    }
    Ok(())
}

fn enter_user_namespace() -> Result<()> {
    let (user, group) = (geteuid(), getegid());
    unshare(CloneFlags::CLONE_NEWUSER | CloneFlags::CLONE_NEWNS).context("cannot create a user namespace")?;
    let maps = [
        ("setgroups", "deny".into()),
        ("uid_map", format!("{user} {user} 1")),
        ("gid_map", format!("{group} {group} 1")),
    ];
    maps.iter().try_for_each(|(name, text)| {
        fs::write(format!("/proc/self/{name}"), text)
            .with_context(|| format!("cannot write /proc/self/{name}"))
    })
}

fn build_dev(memory: &VideoMemory, console: &Console) -> io::Result<()> {
    let dev = Path::new("/dev");
    let covered = Covered::new(dev)?;
    bind(&covered.path(), Path::new(HOST))?;
    for entry in fs::read_dir(HOST)? {
        let entry = entry?;
        let (name, kind) = (entry.file_name(), entry.file_type()?);
        let (text, host, ours) = (name.to_string_lossy(), entry.path(), dev.join(&name));
        if text == "fb0" || console.answers_to(&text) {
            continue;
        } else if kind.is_symlink() {
            symlink(fs::read_link(host)?, ours)?;
        } else if kind.is_dir() || BOUND.contains(&&*text) {
            bind(&host, &ours)?;
        } else {
            // For ptmx nothing else works: the kernel looks for pts beside the real node.
            symlink(host, ours)?;
        }
    }
    symlink(memory.path(), dev.join("fb0"))?;
    bind(&console.path, &dev.join(console.name()))?;
    for number in (0..=LAST_VT).filter(|&number| number != console.number) {
        symlink(console.name(), dev.join(format!("tty{number}")))?;
    }
    Sysfs(SYSFS.into()).create(&format!("../../..{SYSFS}"))?;
    covered.finish()
}

fn build_sys() -> io::Result<()> {
    let sysfs = Sysfs(SYSFS.into());
    let (classes, graphics) = (Path::new("/sys/class"), Path::new("/sys/class/graphics"));
    if graphics.exists() {
        for entry in fs::read_dir(graphics)? {
            let entry = entry?;
            if entry.file_name() != "fb0" {
                symlink(fs::canonicalize(entry.path())?, sysfs.class().join(entry.file_name()))?;
            }
        }
        bind(&sysfs.class(), graphics)?;
    } else if classes.exists() {
        // A kernel without framebuffers has no folder to mount on. Links will not do for the other
        // classes, whose entries climb back out with "..".
        let covered = Covered::new(classes)?;
        for entry in fs::read_dir(covered.path())? {
            let entry = entry?;
            bind(&entry.path(), &classes.join(entry.file_name()))?;
        }
        bind(&sysfs.class(), graphics)?;
        covered.finish()?;
    }
    let list = Path::new("/proc/fb");
    if list.exists() { bind(&sysfs.list(), list) } else { Ok(()) }
}

/// A folder with an empty tmpfs over it, and a way to what lies beneath.
struct Covered<'a> {
    folder: &'a Path,
    beneath: File,
}

impl<'a> Covered<'a> {
    fn new(folder: &'a Path) -> io::Result<Self> {
        let beneath = File::open(folder)?;
        mount(Some("fbglass"), folder, Some("tmpfs"), MsFlags::MS_NOSUID, Some("mode=755"))?;
        // Or else a recursive bind of what is beneath would bring the cover along.
        propagate(folder, MsFlags::MS_UNBINDABLE)?;
        Ok(Self { folder, beneath })
    }

    fn path(&self) -> PathBuf {
        format!("/proc/self/fd/{}", self.beneath.as_raw_fd()).into()
    }

    fn finish(self) -> io::Result<()> {
        propagate(self.folder, MsFlags::MS_PRIVATE)?;
        // The user owns the cover, but should no more be able to write here than outside.
        fs::set_permissions(self.folder, Permissions::from_mode(0o555))
    }
}

fn bind(source: &Path, target: &Path) -> io::Result<()> {
    match (target.exists(), source.is_dir()) {
        (true, _) => {}
        (false, true) => fs::create_dir(target)?,
        (false, false) => fs::write(target, "")?,
    }
    Ok(mount(Some(source), target, None::<&str>, MsFlags::MS_BIND | MsFlags::MS_REC, None::<&str>)?)
}

fn propagate(target: impl AsRef<Path>, how: MsFlags) -> nix::Result<()> {
    mount(None::<&str>, target.as_ref(), None::<&str>, how, None::<&str>)
}
