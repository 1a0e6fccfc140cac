//! All connections: who may come in, whose turn it is, and who has been silent for too long.

use std::io::ErrorKind;
use std::os::fd::{AsFd, BorrowedFd};
use std::os::unix::net::{UnixListener, UnixStream};
use std::thread;
use std::time::{Duration, Instant};

use nix::poll::{PollFd, PollFlags};

use super::connection::{Connection, Standing};
use super::pending::Awaited;
use crate::daemon::layers::ProgramId;
use crate::os::wait;
use crate::protocol::{Done, MAX_CLIENTS, answer_line};

/// How long a client with no buffer attached may stay connected and ask nothing.
const SILENCE_LIMIT: Duration = Duration::from_secs(10);

pub struct Clients {
    listener: UnixListener,
    connections: Vec<Connection>,
}

impl Clients {
    /// `starter` leads to the command that started this daemon, which is told that it is ready.
    pub(crate) fn new(listener: UnixListener, starter: Option<UnixStream>) -> std::io::Result<Self> {
        let mut connections = Vec::from_iter(starter.map(Connection::new).transpose()?);
        for starter in &mut connections {
            starter.standing = Standing::Starter;
            starter.answer(answer_line(Ok(Done {})));
        }
        Ok(Self { listener, connections })
    }

    pub(super) fn iter_mut(&mut self) -> impl Iterator<Item = &mut Connection> {
        self.connections.iter_mut()
    }

    /// Sleeps until a client or `other` needs attention, or until `deadline`.
    pub(super) fn sleep(&self, other: BorrowedFd, deadline: Option<Instant>) -> nix::Result<()> {
        let clients = self.connections.iter().filter_map(|it| Some(PollFd::new(it.as_fd(), it.interest()?)));
        let own = [other, self.listener.as_fd()].map(|fd| PollFd::new(fd, PollFlags::POLLIN));
        let deadlines = self.connections.iter().filter_map(silence_deadline);
        wait::poll(&mut clients.chain(own).collect::<Vec<_>>(), deadlines.chain(deadline).min())
    }

    pub(super) fn accept(&mut self) {
        match self.listener.accept().and_then(|(stream, _)| Connection::new(stream)) {
            Ok(connection) if self.connections.len() < MAX_CLIENTS => self.connections.push(connection),
            Ok(mut connection) => connection
                .close_with(&format!("the daemon is at its limit of {MAX_CLIENTS} clients: end one of them")),
            Err(error) if error.kind() == ErrorKind::WouldBlock => {}
            // Out of descriptors or memory, the listener stays readable and the control thread would spin.
            Err(_) => thread::sleep(Duration::from_millis(20)),
        }
    }

    /// Takes one request from each client, so that none can crowd the others out. Returns the programs whose
    /// connections have ended.
    pub(super) fn serve(&mut self, mut handle: impl FnMut(&[u8], &mut Connection)) -> Vec<ProgramId> {
        for connection in &mut self.connections {
            if let Some(line) = connection.next_request().filter(|line| !line.trim_ascii().is_empty()) {
                handle(&line, connection);
            }
            if silence_deadline(connection).is_some_and(|deadline| deadline <= Instant::now()) {
                connection.close_with(&format!("no request came for {} s", SILENCE_LIMIT.as_secs()));
            }
        }
        self.connections.extract_if(.., |it| it.is_closed()).filter_map(|it| it.program()).collect()
    }

    /// Whether a program is attached, or the command that started the daemon has yet to attach.
    pub(super) fn has_program(&self) -> bool {
        self.connections.iter().any(|connection| connection.standing != Standing::Visitor)
    }

    /// Whether another daemon waits for the runtime folder.
    pub(super) fn has_successor(&self) -> bool {
        self.connections.iter().any(|connection| matches!(connection.awaited(), Some(Awaited::End)))
    }

    /// Hangs up on all but those that are answered once the daemon has let go of the pins.
    pub(super) fn into_leaving(mut self) -> Vec<Connection> {
        self.connections.retain(|it| matches!(it.awaited(), Some(Awaited::Detach | Awaited::End)));
        self.connections
    }
}

/// When a silent client is dropped, unless it has a reason to stay.
fn silence_deadline(connection: &Connection) -> Option<Instant> {
    let may_stay = connection.pending.is_some() || connection.standing != Standing::Visitor;
    (!may_stay).then(|| connection.last_request_at + SILENCE_LIMIT)
}
