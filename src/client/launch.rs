//! Starts a daemon for a command that has found none.
//!
//! The daemon is this program again, in a session of its own. Its standard input is a socket, on which it
//! gets the settings, and which then is its first client. Its log is a pipe that the command passes on, so
//! that a daemon which outlives the command holds none of the command's streams open.

use std::io::{self, PipeReader, Read, Write};
use std::os::fd::{AsFd, BorrowedFd, OwnedFd};
use std::os::unix::net::UnixStream;
use std::os::unix::process::CommandExt;
use std::process::{Child, Command, Stdio};

use anyhow::Context;
use nix::fcntl::{FcntlArg, OFlag, fcntl};

use super::Client;
use crate::os::process::detach_on_exec;
use crate::settings::{RawSettings, runtime_folders};

/// The only argument of such a daemon.
pub(crate) const ON_DEMAND: &str = "--on-demand";
/// Its exit status if another daemon has the runtime folder: `EX_TEMPFAIL` of sysexits.h.
pub(crate) const ALREADY_RUNNING: u8 = 75;

/// Another daemon was just starting or ending, and this one's refusal says so.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub(super) struct LostRace(String);

/// A daemon that this command has started.
pub(super) struct DaemonProcess {
    child: Child,
    /// `None` once the daemon has closed it.
    log: Option<PipeReader>,
}

impl DaemonProcess {
    /// Returns once the panel is started. If it cannot be, the error is the daemon's own.
    pub(super) fn start(raw: &RawSettings) -> anyhow::Result<(Self, Client)> {
        let (mut daemon, stream) = Self::spawn(raw).context("cannot start a daemon")?;
        let mut client = Client::new(stream, daemon.child.id() as i32, runtime_folders(raw));
        let started = client.await_start();
        daemon.relay_log();
        let Err(error) = started else { return Ok((daemon, client)) };
        let is_silent = matches!(error.downcast_ref(), Some(super::NoAnswer::Silent(_)));
        let status = if is_silent { None } else { daemon.wait() };
        Err(if status == Some(ALREADY_RUNNING.into()) { LostRace(error.to_string()).into() } else { error })
    }

    fn spawn(raw: &RawSettings) -> io::Result<(Self, UnixStream)> {
        let ((mut ours, theirs), (log, log_end)) = (UnixStream::pair()?, io::pipe()?);
        // A command that is suspended costs the daemon lines of its log, and no time.
        for end in [log.as_fd(), log_end.as_fd()] {
            fcntl(end, FcntlArg::F_SETFL(OFlag::O_NONBLOCK))?;
        }
        // This path is right even if an upgrade has replaced the file.
        let mut command = Command::new("/proc/self/exe");
        command
            .arg0("fbglass")
            .arg(ON_DEMAND)
            .stdin(OwnedFd::from(theirs))
            .stdout(Stdio::null())
            .stderr(log_end);
        let child = detach_on_exec(&mut command).spawn()?;
        drop(command);
        writeln!(ours, "{}", serde_json::to_string(&raw.without_own_picture_settings())?)?;
        Ok((Self { child, log: Some(log) }, ours))
    }

    /// Readable when [`relay_log`](Self::relay_log) has work.
    pub(super) fn log(&self) -> Option<BorrowedFd<'_>> {
        self.log.as_ref().map(AsFd::as_fd)
    }

    /// Copies what the daemon has logged to our standard error, without waiting for more.
    pub(super) fn relay_log(&mut self) {
        let mut text = Vec::new();
        // A pipe that is only empty gives an error.
        self.log.take_if(|log| log.read_to_end(&mut text).is_ok());
        let _ = io::stderr().write_all(&text);
    }

    /// Whether it crashed, or `None` while it runs.
    pub(super) fn has_crashed(&mut self) -> Option<bool> {
        self.child.try_wait().map_or(Some(false), |status| status.map(|status| !status.success()))
    }

    /// Waits for its end, and returns its exit status.
    pub(super) fn wait(mut self) -> Option<i32> {
        self.child.wait().ok()?.code()
    }
}

impl Drop for DaemonProcess {
    fn drop(&mut self) {
        self.relay_log();
    }
}
