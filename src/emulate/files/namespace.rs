//! A mount namespace whose /dev and /sys are the host's, plus our devices.

use std::fs::{self, File, Permissions};
use std::os::fd::AsRawFd;
use std::os::unix::fs::{PermissionsExt, symlink};
use std::path::{Path, PathBuf};
use std::{env, io};

use anyhow::{Context, Result};
use nix::mount::{MsFlags, mount};
use nix::sched::{CloneFlags, unshare};
use nix::sys::stat::{Mode, umask};
use nix::unistd::{getegid, geteuid};

use crate::emulate::console::{EmulatedConsole, LAST_VT};
use crate::emulate::fbdev::Sysfs;
use crate::emulate::sys;

/// The host's own /dev.
const HOST: &str = "/dev/.host";

/// What the namespace has in place of the host's framebuffer.
#[derive(Clone, Copy)]
pub struct Namespace {
    /// The framebuffer's names in /dev.
    pub names: &'static [&'static str],
    /// The room for the video memory, in whole pages.
    pub memory_bytes: usize,
}

impl Namespace {
    /// Where the files of [`Sysfs`] are, inside the namespace.
    pub(crate) const SYSFS: &str = "/dev/.fbglass";
    /// The file for the video memory, which starts empty.
    pub(crate) const MEMORY: &str = "/dev/.fbglass/memory/fb";

    /// Makes the namespace and moves this process into it.
    pub(crate) fn enter(self, console: &EmulatedConsole) -> Result<()> {
        enter(|| {
            let is_ours = |name: &str| self.names.contains(&name) || console.has_name(name);
            build_dev(is_ours, || add_framebuffer(self, console)).context("cannot build /dev")?;
            build_sys(self.names).context("cannot build /sys/class/graphics")
        })
    }
}

/// Moves this process into a namespace in whose /dev `names` are empty files.
pub fn enter_with_files(names: &[&str]) -> Result<()> {
    // Only the program can reach them, whichever user that becomes.
    let create =
        |name| File::create(Path::new("/dev").join(name))?.set_permissions(Permissions::from_mode(0o666));
    enter(|| {
        build_dev(|name| names.contains(&name), || names.iter().try_for_each(create))
            .context("cannot build /dev")
    })
}

fn enter(build: impl FnOnce() -> Result<()>) -> Result<()> {
    // Root needs no user namespace, and would lose its rights over the machine in one.
    let is_privileged = unshare(CloneFlags::CLONE_NEWNS).is_ok();
    if !is_privileged {
        enter_user_namespace()?;
    }
    propagate("/", MsFlags::MS_REC | MsFlags::MS_SLAVE).context("cannot keep mounts private")?;
    let working_folder = env::current_dir();
    // A program that gives up root must still be able to read what is made here.
    let users_mask = umask(Mode::S_IWGRP | Mode::S_IWOTH);
    build()?;
    umask(users_mask);
    if let Some(covered) =
        working_folder.ok().filter(|it| it == Path::new("/dev") || it.starts_with("/sys/class"))
    {
        env::set_current_dir(covered)?;
    }
    if !is_privileged {
        // Only the mounts needed them.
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

/// Covers /dev with one that has what `add_ours` makes in place of the names that are ours.
fn build_dev(is_ours: impl Fn(&str) -> bool, add_ours: impl FnOnce() -> io::Result<()>) -> io::Result<()> {
    let dev = Path::new("/dev");
    let covered = Overmount::new(dev)?;
    bind(&covered.path(), Path::new(HOST))?;
    for entry in fs::read_dir(HOST)? {
        let entry = entry?;
        let (name, kind) = (entry.file_name(), entry.file_type()?);
        let (text, host, ours) = (name.to_string_lossy(), entry.path(), dev.join(&name));
        if is_ours(&text) {
            continue;
        } else if kind.is_symlink() {
            symlink(fs::read_link(host)?, ours)?;
        } else if kind.is_dir() || must_not_be_a_link(&text) {
            bind(&host, &ours)?;
        } else {
            // For ptmx nothing else works: the kernel looks for pts beside the real node.
            symlink(host, ours)?;
        }
    }
    add_ours()?;
    covered.finish()
}

fn add_framebuffer(
    Namespace { names, memory_bytes }: Namespace,
    console: &EmulatedConsole,
) -> io::Result<()> {
    let (dev, memory) = (Path::new("/dev"), Path::new(Namespace::MEMORY));
    create_memory_file(memory, memory_bytes)?;
    names.iter().try_for_each(|name| bind(memory, &dev.join(name)))?;
    bind(&console.pty.path, &dev.join(console.name()))?;
    for number in (0..=LAST_VT).filter(|&number| number != console.number) {
        symlink(console.name(), dev.join(format!("tty{number}")))?;
    }
    Sysfs(Namespace::SYSFS.into()).create(&format!("../../..{}", Namespace::SYSFS), names)
}

/// Other devices are links, which are cheaper and survive replugging. libgpiod 2 skips links as it lists the
/// GPIO chips.
fn must_not_be_a_link(device: &str) -> bool {
    matches!(device, "null" | "zero" | "full" | "random" | "urandom" | "tty")
        || device.starts_with("gpiochip")
}

/// Creates an empty file, alone on a tmpfs of `bytes`. Once it is filled, it cannot grow.
fn create_memory_file(path: &Path, bytes: usize) -> io::Result<()> {
    let folder = path.parent().unwrap_or(path);
    fs::create_dir_all(folder)?;
    let options = format!("mode=755,size={bytes}");
    mount(Some("fbglass"), folder, Some("tmpfs"), MsFlags::MS_NOSUID | MsFlags::MS_NODEV, Some(&*options))?;
    // Only the program can reach it, whichever user that becomes.
    File::create(path)?.set_permissions(Permissions::from_mode(0o666))
}

fn build_sys(names: &[&str]) -> io::Result<()> {
    let sysfs = Sysfs(Namespace::SYSFS.into());
    let (classes, graphics) = (Path::new("/sys/class"), Path::new("/sys/class/graphics"));
    if graphics.exists() {
        for entry in fs::read_dir(graphics)? {
            let entry = entry?;
            if !names.iter().any(|&name| entry.file_name() == name) {
                symlink(fs::canonicalize(entry.path())?, sysfs.class().join(entry.file_name()))?;
            }
        }
        bind(&sysfs.class(), graphics)?;
    } else if classes.exists() {
        // A kernel without framebuffers has no folder to mount on. Links will not do for the other
        // classes, whose entries climb back out with "..".
        let covered = Overmount::new(classes)?;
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
struct Overmount<'a> {
    folder: &'a Path,
    beneath: File,
}

impl<'a> Overmount<'a> {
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
