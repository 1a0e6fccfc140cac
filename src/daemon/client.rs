//! The client's end of the control socket.

use std::io::{self, BufRead, BufReader, ErrorKind, Read};
use std::os::fd::{AsFd, BorrowedFd};
use std::os::unix::net::UnixStream;
use std::time::Duration;

use anyhow::{Context, anyhow, bail};
use serde::de::DeserializeOwned;

use super::protocol::{self, MAX_MESSAGE, Request, Snapshot, Status};
use super::runtime_dir::Candidate;
use crate::os::socket;
use crate::settings::{RawSettings, SettingsError};
use crate::text::one_of;

/// How long an answer may take. The slowest is a diagnosis, or a whole frame with `SLOW=100`.
const TIMEOUT: Duration = Duration::from_secs(20);

/// The daemon went away, or did not answer.
#[derive(Debug, thiserror::Error)]
#[error("the daemon did not answer: {0}")]
pub(super) struct NoAnswer(io::Error);

/// A blocking connection to the daemon, with one request at a time.
pub struct Client(BufReader<UnixStream>);

impl Client {
    /// Connects to the daemon, or gives `None` if none runs. Of the settings it needs only `RUNTIME_DIR`.
    pub(crate) fn find(raw: &RawSettings) -> anyhow::Result<Option<Self>> {
        for candidate in Candidate::all(raw) {
            let folder = candidate.path.display();
            match candidate.connect() {
                Ok(stream) => {
                    stream.set_read_timeout(Some(TIMEOUT))?;
                    stream.set_write_timeout(Some(TIMEOUT))?;
                    return Ok(Some(Self(BufReader::new(stream))));
                }
                Err(error) => match error.kind() {
                    ErrorKind::NotFound | ErrorKind::ConnectionRefused => {}
                    ErrorKind::PermissionDenied => bail!(
                        "no permission to reach the daemon in {folder}\n  run `sudo usermod -aG video $USER` and \
                         log in again, or name another folder in FBGLASS_RUNTIME_DIR"
                    ),
                    _ => bail!(
                        "the runtime folder {folder} cannot be used: {error}\n  name another in FBGLASS_RUNTIME_DIR"
                    ),
                },
            }
        }
        Ok(None)
    }

    /// Like [`find`](Self::find), but it is an error if no daemon runs.
    pub fn connect(raw: &RawSettings) -> anyhow::Result<Self> {
        Self::find(raw)?.ok_or_else(|| {
            let folders: Vec<_> = Candidate::all(raw).iter().map(|candidate| candidate.path.display().to_string()).collect();
            anyhow!(
                "no daemon is running in {}\n  start one with `fbglass mirror` or `sudo systemctl start fbglass`",
                one_of(folders.iter().map(String::as_str))
            )
        })
    }

    pub fn status(&mut self) -> anyhow::Result<Status> {
        self.ask(&Request::Status)
    }

    pub fn snapshot(&mut self) -> anyhow::Result<Snapshot> {
        self.ask(&Request::Snapshot)
    }

    pub(crate) fn ask<T: DeserializeOwned>(&mut self, request: &Request) -> anyhow::Result<T> {
        self.ask_with(request, None)
    }

    /// Sends a request, with `buffer` as `SCM_RIGHTS`, and waits for the answer.
    pub(super) fn ask_with<T: DeserializeOwned>(
        &mut self,
        request: &Request,
        buffer: Option<BorrowedFd>,
    ) -> anyhow::Result<T> {
        // A daemon that refuses us hangs up at once, but has left its reason to be read.
        let sent = self.send(&request.to_line(), buffer);
        let mut line = Vec::new();
        let read = (&mut self.0).take(MAX_MESSAGE as u64).read_until(b'\n', &mut line);
        if !line.ends_with(b"\n") {
            return Err(NoAnswer(sent.and(read).err().unwrap_or(ErrorKind::UnexpectedEof.into())).into());
        }
        let answer = protocol::parse_answer(&line).context("the daemon's answer is not understood")?;
        answer.map_err(|refusal| {
            if refusal.wrong_setting { SettingsError(refusal.error).into() } else { refusal.into() }
        })
    }

    fn send(&self, mut line: &[u8], mut buffer: Option<BorrowedFd>) -> io::Result<()> {
        while !line.is_empty() {
            match socket::send(self.0.get_ref(), line, buffer) {
                Ok(sent) => (line, buffer) = (&line[sent..], None),
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                Err(error) => return Err(error),
            }
        }
        Ok(())
    }
}

/// Between requests it becomes readable only when the daemon hangs up.
impl AsFd for Client {
    fn as_fd(&self) -> BorrowedFd<'_> {
        self.0.get_ref().as_fd()
    }
}
