//! The Xvfb process.
//!
//! Nothing of it can be left behind, however we end: the kernel kills it with us, its only socket is
//! an abstract one, and `-displayfd` keeps it from writing a lock file.

use std::fs::File;
use std::io::{self, ErrorKind, PipeReader, Read};
use std::os::fd::AsFd;
use std::os::linux::net::SocketAddrExt;
use std::os::unix::fs::FileExt;
use std::os::unix::net::{SocketAddr, UnixListener};
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};
use std::{env, process};

use anyhow::{Context, Result, anyhow, ensure};
use nix::sys::statfs::{TMPFS_MAGIC, statfs};

use super::authority::Authority;
use super::xwd::ScreenFile;
use crate::emulate::files::TemporaryFolder;
use crate::emulate::sys;
use crate::os::memfd::create_sealed;
use crate::os::wait;
use crate::picture::{Format, Size};

/// Enough for a slow board that has to load Mesa from an SD card.
const START_TIMEOUT: Duration = Duration::from_secs(60);
/// How much of its standard error is kept, to explain a failure.
const LOG_BYTES: usize = 16 * 1024;

/// A server that is ready for clients. Dropping it kills it.
pub(super) struct Xvfb {
    process: Process,
    screen: ScreenFile,
}

struct Process {
    child: Child,
    log: File,
}

/// The depth at which Xvfb draws in `format`, if it can.
pub(super) fn depth_of(format: Format) -> Option<u8> {
    match format {
        Format::Xrgb8888 => Some(24),
        Format::Rgb565 => Some(16),
        _ => None,
    }
}

fn socket_name(display: u32) -> String {
    format!("/tmp/.X11-unix/X{display}")
}

pub(super) fn socket(display: u32) -> io::Result<SocketAddr> {
    SocketAddr::from_abstract_name(socket_name(display))
}

/// Finds a display number that no server has.
///
/// Xvfb's own choice would be 0, which a desktop may want later. Starting from our process number
/// keeps two runs that start together apart.
pub(super) fn free_display() -> Result<u32> {
    let is_free = |display: &u32| {
        let bound = socket(*display).and_then(|name| UnixListener::bind_addr(&name));
        bound.is_ok() && !Path::new(&socket_name(*display)).exists()
    };
    let first = 1000 + process::id() % 50_000;
    (first..first + 100)
        .find(is_free)
        .context("cannot find a free X display\n  allow Unix sockets in the service that runs fbglass")
}

/// Makes a folder for the screen's file. It is on a tmpfs, as a daemon maps no other file.
pub(super) fn screen_folder() -> Result<TemporaryFolder> {
    let parents =
        [Some("/dev/shm".into()), env::var_os("XDG_RUNTIME_DIR").map(PathBuf::from), Some(env::temp_dir())];
    let is_in_memory = |parent: &PathBuf| statfs(parent).is_ok_and(|it| it.filesystem_type() == TMPFS_MAGIC);
    parents
        .into_iter()
        .flatten()
        .filter(is_in_memory)
        .find_map(|it| TemporaryFolder::new_in(&it).ok())
        .context(
            "the X server's screen needs a folder in memory, and /dev/shm will not do\n  \
         set TMPDIR to a folder on a tmpfs that you may write to",
        )
}

impl Xvfb {
    /// Starts the server, with its screen in `folder`, and waits until it takes clients.
    pub(super) fn start(
        display: u32,
        size: Size,
        format: Format,
        authority: &Authority,
        folder: &Path,
    ) -> Result<Self> {
        let depth = depth_of(format).with_context(|| format!("Xvfb cannot draw in {}", format.name()))?;
        let (ready, ready_writer) = io::pipe()?;
        let log = create_sealed("Xvfb.log", LOG_BYTES)?;
        let mut command = Command::new("Xvfb");
        command.arg(format!(":{display}")).args(["-screen", "0", &format!("{size}x{depth}")]);
        command.arg("-fbdir").arg(folder).args(["-auth", &authority.path(), "-displayfd", "1"]);
        command.args(["-nolisten", "tcp", "-nolisten", "unix"]);
        // No pointer, no fresh start after the last client, and no screen saver.
        command.args(["-nocursor", "-noreset", "-s", "0"]);
        command.stdin(Stdio::null()).stdout(ready_writer).stderr(log.try_clone()?);
        // Ctrl-C is for the program, which may want to go on drawing.
        command.process_group(0);
        let child = sys::spawn_dependent(command).map_err(|error| match error.kind() {
            ErrorKind::NotFound => {
                anyhow!("--x11 needs the X server Xvfb, which is not installed\n  install it: sudo apt install xvfb")
            }
            _ => anyhow!("cannot start Xvfb: {error}\n  install the package xvfb again"),
        })?;

        let process = Process { child, log };
        wait_for_line(ready).map_err(|cause| anyhow!("Xvfb {cause}{}", process.last_words()))?;
        let screen =
            ScreenFile::open(&folder.join("Xvfb_screen0")).context("cannot use the screen of Xvfb")?;
        Ok(Self { process, screen })
    }

    pub(super) fn screen(&self) -> &ScreenFile {
        &self.screen
    }

    /// Explains why the program lost its display, if it did.
    pub(super) fn warn_if_crashed(&mut self) {
        if let Some(status) = self.process.child.try_wait().ok().flatten().filter(|status| !status.success())
        {
            log::warn!("Xvfb ended before the program did ({status}){}", self.process.last_words());
        }
    }
}

/// Xvfb writes its display number and a newline once it is ready.
fn wait_for_line(mut pipe: PipeReader) -> Result<()> {
    let (deadline, mut byte) = (Instant::now() + START_TIMEOUT, [0]);
    while byte != *b"\n" {
        ensure!(Instant::now() < deadline, "was not ready after {} s", START_TIMEOUT.as_secs());
        if wait::readable([Some(pipe.as_fd())], Some(deadline))? == [true] {
            ensure!(pipe.read(&mut byte)? == 1, "failed to start");
        }
    }
    Ok(())
}

impl Process {
    /// The end of its log, as indented lines that each start with a newline.
    fn last_words(&self) -> String {
        const LINES: usize = 5;
        let mut bytes = vec![0; LOG_BYTES];
        let _ = self.log.read_exact_at(&mut bytes, 0);
        let text = String::from_utf8_lossy(&bytes).replace("(EE)", "");
        let lines: Vec<_> = text.split(['\n', '\0']).map(str::trim).filter(|line| !line.is_empty()).collect();
        lines[lines.len().saturating_sub(LINES)..].iter().flat_map(|line| ["\n  ", line]).collect()
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}
