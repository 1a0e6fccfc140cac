//! The control thread: it answers the control socket, and tells the capture thread what to show.

mod connection;
mod pending;
mod reconfigure;
mod requests;
mod state;
mod status;
mod systemd;

use std::io::ErrorKind;
use std::os::fd::AsFd;
use std::os::unix::net::UnixListener;
use std::sync::Arc;
use std::thread;
use std::time::{Duration, Instant};

use nix::poll::{PollFd, PollFlags};
pub(super) use state::State;

use self::connection::Connection;
use self::systemd::Systemd;
use super::Role;
use super::capture::{Action, Message, Update};
use super::channel::pollable;
use super::events::{Event, Serial};
use super::protocol::MAX_CLIENTS;
use super::runtime_dir::RuntimeDir;
use super::stats::SharedStats;
use crate::os::wait;

/// How long a client with no buffer attached may stay connected and ask nothing.
const SILENCE_LIMIT: Duration = Duration::from_secs(10);

/// The state of the control thread. Dropping it, in a panic too, stops the capture thread, and the output
/// thread after that.
pub(super) struct Control {
    state: State,
    folder: Arc<RuntimeDir>,
    listener: UnixListener,
    connections: Vec<Connection>,
    events: pollable::Receiver<Event>,
    capture: pollable::Sender<Message>,
    stats: Arc<SharedStats>,
    systemd: Systemd,
    started_at: Instant,
    /// The last number given to an update, a client or a buffer.
    serial: Serial,
}

impl Control {
    pub(super) fn new(
        state: State,
        folder: Arc<RuntimeDir>,
        listener: UnixListener,
        events: pollable::Receiver<Event>,
        capture: pollable::Sender<Message>,
        stats: Arc<SharedStats>,
    ) -> Self {
        Self {
            systemd: Systemd::new(state.role == Role::Mirror),
            state,
            folder,
            listener,
            connections: Vec::new(),
            events,
            capture,
            stats,
            started_at: Instant::now(),
            serial: 0,
        }
    }

    pub(super) fn run(mut self) -> anyhow::Result<()> {
        self.systemd.ready();
        loop {
            self.sleep()?;
            for event in self.events.take_all() {
                match event {
                    Event::Applied(serial) => self.answer_applied(serial),
                    Event::Sent(serial, outcome) => {
                        // A restart cannot mend a failing bus, so the watchdog is fed then too.
                        self.systemd.threads_reported(serial);
                        self.answer_sent(serial, outcome);
                    }
                    Event::Reload => self.reload(),
                    Event::Stop => {
                        self.systemd.stopping();
                        return Ok(());
                    }
                }
            }
            if self.systemd.is_check_due() {
                let serial = self.send_update(Action::Report);
                self.systemd.await_report(serial);
            }
            self.serve_clients();
            self.accept_client();
        }
    }

    fn sleep(&self) -> nix::Result<()> {
        let clients = self.connections.iter().filter_map(|it| Some(PollFd::new(it.as_fd(), it.interest()?)));
        let own = [self.events.as_fd(), self.listener.as_fd()].map(|fd| PollFd::new(fd, PollFlags::POLLIN));
        let deadlines = self.connections.iter().filter_map(|connection| self.silence_deadline(connection));
        wait::poll(
            &mut clients.chain(own).collect::<Vec<_>>(),
            deadlines.chain(self.systemd.next_check()).min(),
        )
    }

    /// When a silent client is dropped, unless it has a reason to stay.
    fn silence_deadline(&self, connection: &Connection) -> Option<Instant> {
        let may_stay = connection.pending.is_some() || self.state.is_attached(connection.id);
        (!may_stay).then(|| connection.last_request_at + SILENCE_LIMIT)
    }

    fn accept_client(&mut self) {
        match self.listener.accept().and_then(|(stream, _)| stream.set_nonblocking(true).map(|()| stream)) {
            Ok(stream) => {
                let mut connection = Connection::new(self.next_serial(), stream);
                if self.connections.len() < MAX_CLIENTS {
                    self.connections.push(connection);
                } else {
                    connection.close_with(&format!(
                        "the daemon is at its limit of {MAX_CLIENTS} clients: end one of them"
                    ));
                }
            }
            Err(error) if error.kind() == ErrorKind::WouldBlock => {}
            // Out of descriptors or memory, the listener stays readable and this loop would spin.
            Err(_) => thread::sleep(Duration::from_millis(20)),
        }
    }

    /// Takes one request from each client, so that none can crowd the others out.
    fn serve_clients(&mut self) {
        for mut connection in std::mem::take(&mut self.connections) {
            if let Some(line) = connection.next_request().filter(|line| !line.trim_ascii().is_empty()) {
                self.handle(&line, &mut connection);
            }
            if self.silence_deadline(&connection).is_some_and(|deadline| deadline <= Instant::now()) {
                connection.close_with(&format!("no request came for {} s", SILENCE_LIMIT.as_secs()));
            }
            if !connection.is_closed() {
                self.connections.push(connection);
            } else if self.state.is_attached(connection.id) {
                self.state.detach(connection.id);
                self.send_update(Action::Read);
            }
        }
    }

    /// Sends the state to the capture thread, and returns the number that will come back. Each client
    /// waits for that before its next request, so updates cannot pile up.
    fn send_update(&mut self, action: Action) -> Serial {
        let serial = self.next_serial();
        let (config, program) = (self.state.config(), self.state.front_program().cloned());
        self.capture.send(Message::Update(Box::new(Update { serial, action, config, program })));
        serial
    }

    fn next_serial(&mut self) -> Serial {
        self.serial += 1;
        self.serial
    }
}

impl Drop for Control {
    fn drop(&mut self) {
        self.capture.send(Message::Stop);
    }
}
