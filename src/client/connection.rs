//! The client's end of the control socket.

use std::io::{self, BufRead, BufReader, ErrorKind, Read};
use std::os::fd::{AsFd, BorrowedFd};
use std::os::unix::net::UnixStream;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use anyhow::{Context, anyhow, bail};
use serde::de::DeserializeOwned;

use crate::message::{Key, one_of};
use crate::os::folder::FolderPath;
use crate::os::socket;
use crate::panel::Module;
use crate::protocol::{self, Done, MAX_MESSAGE, Request, SOCKET, Snapshot, Status};
use crate::settings::{RawSettings, Setting, SettingsError, runtime_folders};

/// How long a daemon may take to answer `status`, which waits for nothing.
const STATUS_TIMEOUT: Duration = Duration::from_millis(2200);
/// How often a daemon that owes another answer is asked for its status, to see that it still runs.
const TIME_BETWEEN_CHECKS: Duration = Duration::from_millis(300);
/// The slowest answers are to a diagnosis, and to a whole frame with `SLOW=100`.
const LONGEST_WAIT: Duration = Duration::from_secs(20);
/// Takes the place of `STATUS_TIMEOUT` and `TIME_BETWEEN_CHECKS` for a daemon that has been silent.
const SECOND_CHANCE: Duration = Duration::from_millis(100);

/// The pid of a daemon that has not answered since we gave up on it. A command has several connections, and
/// their waits must not add up.
static SILENT_DAEMON: Mutex<Option<i32>> = Mutex::new(None);

/// The settings that tell two panels on one board apart.
const PORT: [Key; 3] = [Key::I2c, Key::I2cAddress, Key::Spi];

#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub(crate) enum NoAnswer {
    #[error("the daemon has ended without an answer\n  its log may say why; start it again")]
    Gone,
    #[error(
        "the daemon with pid {0} does not answer\n  if it is stopped, `kill -CONT {0}` lets it go on; if not, \
         restart it"
    )]
    Silent(i32),
}

pub(crate) fn is_gone(error: &anyhow::Error) -> bool {
    error.downcast_ref() == Some(&NoAnswer::Gone)
}

/// A blocking connection to the daemon, with one request at a time.
pub struct Client {
    stream: BufReader<UnixStream>,
    pid: i32,
    /// Where the daemon listens.
    folders: Vec<FolderPath>,
    /// Whether we have given up on an answer, which must be skipped if it comes.
    is_owed_answer: bool,
}

impl Client {
    /// Connects to the daemon, or gives `None` if none runs. It needs only the settings that lead there.
    pub(crate) fn find(raw: &RawSettings) -> anyhow::Result<Option<Self>> {
        let mut found = Self::find_in(&runtime_folders(raw))?;
        found.iter_mut().try_for_each(|client| client.check_port(raw))?;
        Ok(found)
    }

    pub(crate) fn find_in(folders: &[FolderPath]) -> anyhow::Result<Option<Self>> {
        for folder in folders {
            let path = folder.path.display();
            match folder.connect(SOCKET) {
                Ok(stream) => {
                    let pid = socket::peer_pid(&stream)?;
                    return Ok(Some(Self::new(stream, pid, vec![folder.clone()])));
                }
                Err(error) => match error.kind() {
                    ErrorKind::NotFound | ErrorKind::ConnectionRefused => {}
                    ErrorKind::WouldBlock => {
                        bail!("the daemon in {path} takes no more connections\n  restart it")
                    }
                    ErrorKind::PermissionDenied => bail!(
                        "no permission to reach the daemon in {path}\n  run `sudo usermod -aG video $USER` and \
                         log in again, or name another folder in FBGLASS_RUNTIME_DIR"
                    ),
                    _ => bail!(
                        "the runtime folder {path} cannot be used: {error}\n  name another in FBGLASS_RUNTIME_DIR"
                    ),
                },
            }
        }
        Ok(None)
    }

    /// Like [`find`](Self::find), but it is an error if no daemon runs.
    pub fn connect(raw: &RawSettings) -> anyhow::Result<Self> {
        Self::find(raw)?.ok_or_else(|| {
            let folders: Vec<_> = runtime_folders(raw).iter().map(|folder| folder.path.display().to_string()).collect();
            anyhow!(
                "no daemon is running in {}\n  start one with `fbglass mirror{}` or `sudo systemctl start {}`",
                one_of(folders.iter().map(String::as_str)), raw.name_flag(), raw.service()
            )
        })
    }

    /// The status of the daemon that runs, if there is one and it answers.
    pub(crate) fn running_status(raw: &RawSettings) -> Option<Status> {
        Self::find(raw).ok()??.status().ok()
    }

    pub(crate) fn running_module(raw: &RawSettings) -> Option<&'static Module> {
        Module::named(&Self::running_status(raw)?.panel)
    }

    pub(super) fn new(stream: UnixStream, pid: i32, folders: Vec<FolderPath>) -> Self {
        Self { stream: BufReader::new(stream), pid, folders, is_owed_answer: false }
    }

    /// Refuses a daemon that drives another panel than this command's flags or variables name.
    fn check_port(&mut self, raw: &RawSettings) -> anyhow::Result<()> {
        for key in PORT.into_iter().filter(|&key| raw.is_for_this_command(key)) {
            let Some(text) = raw.value(key) else { continue };
            let ours = Setting::of(key).respell(text, raw.origin(key).clone())?;
            if let Some(theirs) = self.status()?.setting(key).filter(|&theirs| theirs != ours) {
                let fix = format!(
                    "the running daemon has {theirs}, so it drives another panel\n  leave it out, or give the \
                     second panel a daemon of its own with FBGLASS_NAME"
                );
                return Err(raw.wrong(key, &fix).into());
            }
        }
        Ok(())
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
        if self.is_owed_answer {
            self.read_line(Duration::from_millis(1), |_| false)?;
        }
        // A daemon that refuses us hangs up at once, but has left its reason to be read.
        let _ = self.send(&request.to_line(), buffer);
        let give_up_at = Instant::now() + LONGEST_WAIT;
        let has_been_silent = *silent_daemon() == Some(self.pid);
        let timeout = |usual| if has_been_silent { SECOND_CHANCE } else { usual };
        parse(&match request {
            Request::Status => self.read_line(timeout(STATUS_TIMEOUT), |_| false),
            _ => self
                .read_line(timeout(TIME_BETWEEN_CHECKS), |it| Instant::now() < give_up_at && !it.is_silent()),
        }?)
    }

    /// Waits for a daemon that we have started to say that it is ready, or why it is not.
    pub(super) fn await_start(&mut self) -> anyhow::Result<()> {
        parse(&self.read_line(LONGEST_WAIT, |_| false)?).map(|Done {}| ())
    }

    /// Reads an answer. Whenever `timeout` passes, `may_wait` says whether to go on.
    fn read_line(
        &mut self,
        timeout: Duration,
        may_wait: impl Fn(&Self) -> bool,
    ) -> Result<Vec<u8>, NoAnswer> {
        self.stream.get_ref().set_read_timeout(Some(timeout)).map_err(|_| NoAnswer::Gone)?;
        let mut line = Vec::new();
        loop {
            let read = (&mut self.stream).take(MAX_MESSAGE as u64).read_until(b'\n', &mut line);
            self.is_owed_answer = read.is_err_and(|error| error.kind() == ErrorKind::WouldBlock);
            if !(self.is_owed_answer && may_wait(self)) {
                break;
            }
        }
        *silent_daemon() = self.is_owed_answer.then_some(self.pid);
        match self.is_owed_answer {
            true => Err(NoAnswer::Silent(self.pid)),
            false if line.ends_with(b"\n") => Ok(line),
            false => Err(NoAnswer::Gone),
        }
    }

    /// Whether a second connection gets no answer either. A daemon that has stopped listening is ending.
    fn is_silent(&self) -> bool {
        let Ok(Some(mut second)) = Self::find_in(&self.folders) else { return false };
        second.status().is_err_and(|error| matches!(error.downcast_ref(), Some(NoAnswer::Silent(_))))
    }

    fn send(&self, mut line: &[u8], mut buffer: Option<BorrowedFd>) -> io::Result<()> {
        self.stream.get_ref().set_write_timeout(Some(STATUS_TIMEOUT))?;
        while !line.is_empty() {
            match socket::send(self.stream.get_ref(), line, buffer) {
                Ok(sent) => (line, buffer) = (&line[sent..], None),
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                Err(error) => return Err(error),
            }
        }
        Ok(())
    }
}

fn silent_daemon() -> MutexGuard<'static, Option<i32>> {
    SILENT_DAEMON.lock().unwrap_or_else(PoisonError::into_inner)
}

fn parse<T: DeserializeOwned>(line: &[u8]) -> anyhow::Result<T> {
    let answer = protocol::parse_answer(line).context("the daemon's answer is not understood")?;
    answer.map_err(
        |refusal| if refusal.wrong_setting { SettingsError(refusal.error).into() } else { refusal.into() },
    )
}

/// Between requests it becomes readable only when the daemon hangs up, or gives an answer that is owed.
impl AsFd for Client {
    fn as_fd(&self) -> BorrowedFd<'_> {
        self.stream.get_ref().as_fd()
    }
}

#[cfg(test)]
mod tests {
    use std::io::Write;

    use super::*;

    /// Asks a daemon on a new connection, and tells how long the client was ready to wait.
    fn time_allowed(pid: i32, answer: &[u8]) -> Duration {
        let (ours, mut theirs) = UnixStream::pair().unwrap();
        theirs.write_all(answer).unwrap();
        let mut client = Client::new(ours, pid, Vec::new());
        assert_eq!(client.ask::<Done>(&Request::Status).is_ok(), !answer.is_empty());
        client.stream.get_ref().read_timeout().unwrap().unwrap()
    }

    #[test]
    fn the_waits_for_a_silent_daemon_stay_under_three_seconds_until_it_answers_again() {
        let answer = protocol::answer_line(Ok(Done {}));
        let waits: Duration = (0..4).map(|_| time_allowed(7, b"")).sum();
        assert!(TIME_BETWEEN_CHECKS + waits < Duration::from_secs(3), "{waits:?}");
        time_allowed(7, &answer);
        assert!(time_allowed(7, &answer) >= STATUS_TIMEOUT);
        time_allowed(7, b"");
        assert!(time_allowed(8, &answer) >= STATUS_TIMEOUT);
    }
}
