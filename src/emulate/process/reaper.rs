//! The process between the supervisor and the program, and the supervisor's handle on it.

use std::fs::File;
use std::io::Write;
use std::net::Shutdown;
use std::os::fd::{AsFd, BorrowedFd};
use std::os::unix::net::UnixStream;
use std::path::{Path, PathBuf};

use nix::sys::prctl;
use nix::sys::signal::SigSet;
use nix::unistd::{Pid, setsid};

use super::handshake::Handshake;
use super::reaper_loop::{ReaperLoop, read_signal};
use super::{DeviceSetup, LaunchError, LaunchOptions, Setup, shell_status};
use crate::emulate::files::{TemporaryFolder, enter_with_files};
use crate::emulate::oled::BUS_NAMES;
use crate::emulate::sys::{self, Forked};
use crate::emulate::trap::Listener;
use crate::emulate::tty::TerminalAccess;

/// The supervisor's handle on the reaper. Dropping it ends the program and all that it started.
pub struct Reaper {
    pid: Pid,
    /// The program's, once the reaper has ended.
    status: Option<u8>,
    /// One byte is one signal: to deliver, going down, and that stopped the program, coming up.
    channel: UnixStream,
    handshake: Handshake,
}

impl Reaper {
    /// Forks the reaper, and returns once the program's process is ready. A program with emulated
    /// devices comes with the listener for its trapped calls.
    ///
    /// The reaper closes its copy of the console's `master`, so that closing ours hangs the console up.
    pub(crate) fn start(
        options: &LaunchOptions,
        master: &mut Option<File>,
    ) -> Result<(Self, Option<Listener>), LaunchError> {
        let ((channel, far_channel), (handshake, far_handshake)) = (UnixStream::pair()?, Handshake::pair()?);
        let Forked::Parent { child, kept: (channel, handshake) } = sys::fork((channel, handshake))? else {
            *master = None;
            sys::run_and_exit(|| reaper_main(options, far_channel, far_handshake))
        };
        drop((far_channel, far_handshake));
        let reaper = Self { pid: child, status: None, channel, handshake };
        let listener = reaper.handshake.wait_until_ready()?;
        Ok((reaper, listener))
    }

    pub(crate) fn pid(&self) -> Pid {
        self.pid
    }

    /// The path by which we reach a file in the reaper's namespace.
    pub(crate) fn path_to(&self, absolute: &str) -> PathBuf {
        format!("/proc/{}/root{absolute}", self.pid).into()
    }

    pub(crate) fn start_program(&self) {
        self.handshake.start();
    }

    /// Whether the program's process has ended without executing APP.
    pub(crate) fn could_not_execute(&self) -> bool {
        self.handshake.was_not_executed()
    }

    pub(crate) fn signal_program(&self, signal: i32) {
        let _ = (&self.channel).write_all(&[signal as u8]);
    }

    /// Waits for the signal that stopped the program. `None` once everything has ended.
    pub(crate) fn next_stop(&self) -> Option<i32> {
        read_signal(&self.channel)
    }

    /// Ends whatever still runs, and returns the program's status.
    pub(crate) fn finish(&mut self) -> u8 {
        let _ = self.channel.shutdown(Shutdown::Write);
        *self.status.get_or_insert_with(|| {
            sys::wait(Some(self.pid), 0).ok().flatten().map_or(1, |(_, status)| shell_status(status))
        })
    }
}

impl AsFd for Reaper {
    fn as_fd(&self) -> BorrowedFd<'_> {
        self.channel.as_fd()
    }
}

impl Drop for Reaper {
    fn drop(&mut self) {
        self.handshake.cancel();
        self.finish();
    }
}

/// All that the reaper does. Returns the status to exit with.
fn reaper_main(options: &LaunchOptions, channel: UnixStream, handshake: Handshake) -> u8 {
    match set_up(options).and_then(|console| Ok((console, sys::fork(channel)?))) {
        Ok((console, Forked::Child)) => {
            sys::run_and_exit(|| options.program.exec_when_told(options, console.as_ref(), handshake))
        }
        Ok((console, Forked::Parent { child, kept: channel })) => {
            drop(handshake);
            let status = ReaperLoop::new(child, console, channel).until_all_have_ended(options.signals);
            options.temporary_folder.map(TemporaryFolder::remove);
            status
        }
        Err(error) => {
            handshake.report_error(&error);
            1
        }
    }
}

/// Makes this process the reaper. Returns the console, if that is now its controlling terminal.
fn set_up(options: &LaunchOptions) -> Result<Option<File>, LaunchError> {
    // Killing every "fbglass" then spares the process that clears up.
    prctl::set_name(c"fbglass-reaper")?;
    prctl::set_child_subreaper(true)?;
    // Not even a `kill -SEGV` of the whole job may end it.
    SigSet::all().thread_block()?;
    let no_namespace = |error: anyhow::Error| LaunchError::NoNamespace(format!("{error:#}"));
    let console_path = match options.setup {
        Setup::Shared | Setup::SharedWithoutInput | Setup::I2cBuses { has_namespace: false } => {
            return Ok(None);
        }
        Setup::I2cBuses { has_namespace: true } => {
            return enter_with_files(&BUS_NAMES).map(|()| None).map_err(no_namespace);
        }
        Setup::Terminal(path) => path.into(),
        Setup::Devices(DeviceSetup { console, access, namespace }) => {
            if let Some(namespace) = namespace {
                namespace.enter(console).map_err(no_namespace)?;
            }
            if access == TerminalAccess::Shared {
                return Ok(None);
            }
            namespace.map_or(console.pty.path.clone(), |_| Path::new("/dev").join(console.name()))
        }
    };
    setsid()?;
    Ok(Some(File::options().read(true).write(true).open(console_path)?))
}
