//! The thread that answers the control socket, and tells the others what to show.

mod connection;
mod requests;
mod service;
mod stage;

use std::io::ErrorKind;
use std::os::fd::AsFd;
use std::os::unix::net::UnixListener;
use std::sync::Arc;
use std::thread::{self, Thread};
use std::time::{Duration, Instant};

use nix::poll::{PollFd, PollFlags};
pub use stage::Stage;

use self::connection::Connection;
use self::service::Service;
use super::capture::Scene;
use super::events::{Event, Inbox};
use super::protocol::MAX_CLIENTS;
use super::runtime_dir::RuntimeDir;
use super::stats::SharedStats;
use super::{Role, newest};
use crate::os::wait;

/// How long a client with no buffer attached may hold one of the places and ask nothing.
const IDLE_LIMIT: Duration = Duration::from_secs(10);

pub struct Control {
    stage: Stage,
    folder: Arc<RuntimeDir>,
    listener: UnixListener,
    connections: Vec<Connection>,
    inbox: Inbox,
    capture: CaptureLink,
    stats: Arc<SharedStats>,
    service: Service,
    started_at: Instant,
    /// The last number given to a ticket, a client or a buffer.
    serial: u64,
}

/// The way to the capture thread, which ends when this is dropped.
struct CaptureLink {
    scenes: Option<newest::Sender<Scene>>,
    thread: Thread,
}

impl Drop for CaptureLink {
    fn drop(&mut self) {
        self.scenes = None;
        self.thread.unpark();
    }
}

impl Control {
    pub fn new(
        stage: Stage,
        folder: Arc<RuntimeDir>,
        listener: UnixListener,
        inbox: Inbox,
        (scenes, thread): (newest::Sender<Scene>, Thread),
        stats: Arc<SharedStats>,
    ) -> Self {
        Self {
            service: Service::new(stage.role == Role::Mirror),
            stage,
            folder,
            listener,
            connections: Vec::new(),
            inbox,
            capture: CaptureLink { scenes: Some(scenes), thread },
            stats,
            started_at: Instant::now(),
            serial: 0,
        }
    }

    pub fn run(mut self) -> anyhow::Result<()> {
        self.service.ready();
        loop {
            self.sleep()?;
            for event in self.inbox.take() {
                match event {
                    Event::Shown(ticket) => {
                        self.service.shown(ticket);
                        self.keep_promises(ticket);
                    }
                    Event::Outlived(id) => self.stage.forget(id),
                    Event::Reload => self.reload(),
                    Event::Stop => {
                        self.service.stopping();
                        return Ok(());
                    }
                }
            }
            if self.service.is_check_due() {
                let ticket = self.publish();
                self.service.check_with(ticket);
            }
            self.serve();
            self.accept();
        }
    }

    fn sleep(&self) -> nix::Result<()> {
        let clients = self.connections.iter().filter_map(|it| Some(PollFd::new(it.as_fd(), it.interest()?)));
        let own = [self.inbox.as_fd(), self.listener.as_fd()].map(|fd| PollFd::new(fd, PollFlags::POLLIN));
        let deadlines = self.connections.iter().filter_map(|connection| self.idle_deadline(connection));
        wait::poll(
            &mut clients.chain(own).collect::<Vec<_>>(),
            deadlines.chain(self.service.next_check()).min(),
        )
    }

    fn idle_deadline(&self, connection: &Connection) -> Option<Instant> {
        let has_reason_to_stay = connection.promise.is_some() || self.stage.is_attached(connection.id);
        (!has_reason_to_stay).then(|| connection.heard_at + IDLE_LIMIT)
    }

    fn accept(&mut self) {
        match self.listener.accept().and_then(|(stream, _)| stream.set_nonblocking(true).map(|()| stream)) {
            Ok(stream) => {
                let mut connection = Connection::new(self.next_serial(), stream);
                if self.connections.len() < MAX_CLIENTS {
                    self.connections.push(connection);
                } else {
                    connection.dismiss(&format!(
                        "the daemon is at its limit of {MAX_CLIENTS} clients: end one of them"
                    ));
                }
            }
            Err(error) if error.kind() == ErrorKind::WouldBlock => {}
            // Out of descriptors or memory, the listener stays readable.
            Err(_) => thread::sleep(Duration::from_millis(20)),
        }
    }

    /// One request from each client, so that none can crowd the others out.
    fn serve(&mut self) {
        for mut connection in std::mem::take(&mut self.connections) {
            if let Some(line) = connection.advance().filter(|line| !line.trim_ascii().is_empty()) {
                self.handle(&line, &mut connection);
            }
            if self.idle_deadline(&connection).is_some_and(|deadline| deadline <= Instant::now()) {
                connection.dismiss(&format!("no request came for {} s", IDLE_LIMIT.as_secs()));
            }
            if !connection.is_over() {
                self.connections.push(connection);
            } else if self.stage.is_attached(connection.id) {
                self.stage.detach(connection.id);
                self.publish();
            }
        }
    }

    fn reload(&mut self) {
        self.service.reloading();
        let reloaded = self.stage.after_reload().map_err(anyhow::Error::from);
        match reloaded.and_then(|(stage, warnings)| self.adopt(stage).map(|()| warnings)) {
            Ok(warnings) => {
                warnings.iter().for_each(|warning| log::warn!("{warning}"));
                log::info!("the settings were read again");
                self.publish();
            }
            Err(error) => log::error!("the settings stay as they were: {error:#}"),
        }
        self.service.ready();
    }

    /// Sends the stage as it is to the capture thread, and returns the ticket that will come back.
    fn publish(&mut self) -> u64 {
        let ticket = self.next_serial();
        if let Some(scenes) = &self.capture.scenes {
            scenes.send(self.stage.scene(ticket));
        }
        self.capture.thread.unpark();
        ticket
    }

    fn next_serial(&mut self) -> u64 {
        self.serial += 1;
        self.serial
    }
}
