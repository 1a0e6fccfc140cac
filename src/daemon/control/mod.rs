//! The control thread: it answers the control socket, and tells the capture thread what to show.

mod clients;
mod connection;
mod handler;
mod pending;
mod programs;
mod state;
mod status;
mod systemd;

use std::os::fd::AsFd;

pub(super) use clients::Clients;
pub(super) use connection::Connection;
pub(super) use handler::Handler;
pub(super) use state::State;

use self::systemd::Systemd;
use super::capture::Action;
use super::events::Event;
use crate::os::channel::pollable;

/// The control thread's loop. It joins the clients, the other threads and systemd to the handler.
pub(super) struct Control {
    handler: Handler,
    clients: Clients,
    events: pollable::Receiver<Event>,
    systemd: Systemd,
}

impl Control {
    pub(super) fn new(handler: Handler, clients: Clients, events: pollable::Receiver<Event>) -> Self {
        Self { systemd: Systemd::new(!handler.is_on_demand()), handler, clients, events }
    }

    /// Runs until the daemon is to end, and returns the clients that wait for that.
    pub(super) fn run(mut self) -> anyhow::Result<Vec<Connection>> {
        self.systemd.ready();
        while !self.is_unwanted() {
            self.clients.sleep(self.events.as_fd(), self.systemd.next_check())?;
            for event in self.events.take_all() {
                match event {
                    Event::Applied(serial) => pending::answer_applied(self.clients.iter_mut(), serial),
                    Event::Sent(serial, outcome) => {
                        // A restart cannot mend a failing bus, so the watchdog is fed then too.
                        self.systemd.threads_reported(serial);
                        let undos = pending::answer_sent(
                            self.clients.iter_mut(),
                            serial,
                            outcome,
                            self.handler.stats(),
                        );
                        undos.into_iter().for_each(|undo| self.handler.undo(undo));
                    }
                    Event::Reload => self.reload(),
                    Event::Stop => {
                        self.systemd.stopping();
                        return Ok(Vec::new());
                    }
                }
            }
            if self.systemd.is_check_due() {
                self.systemd.await_report(self.handler.send_update(None, Action::Report));
            }
            for departed in self.clients.serve(|line, connection| self.handler.handle(line, connection)) {
                self.handler.detach(departed, false);
            }
            self.clients.accept();
        }
        Ok(self.clients.into_leaving())
    }

    /// Whether a daemon that a command started has lost its last program, or is asked to give way.
    fn is_unwanted(&self) -> bool {
        self.handler.is_on_demand() && (!self.clients.has_program() || self.clients.has_successor())
    }

    fn reload(&mut self) {
        self.systemd.reloading();
        match self.handler.reload() {
            Ok(()) => {
                pending::forget_undos(self.clients.iter_mut());
                log::info!("the settings were read again");
            }
            Err(error) => log::error!("the settings stay as they were: {error:#}"),
        }
        self.systemd.ready();
    }
}
