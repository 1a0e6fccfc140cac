//! The attachment's thread, and its connection as daemons come and go.

use std::os::fd::{AsFd, OwnedFd};
use std::sync::{Mutex, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

use crossbeam_channel::Sender;

use super::BufferMode;
use crate::daemon::client::{Client, Lost};
use crate::daemon::events::Inbox;
use crate::daemon::protocol::{Assignments, Done, Request, Status};
use crate::daemon::{AlreadyRunning, Daemon, Role, View};
use crate::os::wait;
use crate::panel::OnExit;
use crate::settings::{Change, Origin, Setting, Settings};

const RETRY: Duration = Duration::from_millis(100);
/// A daemon holds its lock for a moment before it listens, and after it has stopped listening.
const TRIES_AT_START: u32 = 50;

pub enum Order {
    Show(OwnedFd, BufferMode, Sender<anyhow::Result<()>>),
    TakeView,
    /// The sender is dropped when it is done.
    Flush(Sender<()>),
    Finish,
}

pub struct Session {
    settings: Settings,
    on_exit: OnExit,
    client: Option<Client>,
    hosted: Option<Daemon>,
    /// A service that restarts must find its folder free, so only a host is ever replaced.
    may_host: bool,
    buffer: Option<(OwnedFd, BufferMode)>,
    view: View,
}

impl Session {
    pub fn open(settings: &Settings, on_exit: OnExit) -> anyhow::Result<Self> {
        let settings = settings.clone();
        let mut session = Self {
            settings,
            on_exit,
            client: None,
            hosted: None,
            may_host: true,
            buffer: None,
            view: View::default(),
        };
        let mut tries = 1;
        loop {
            match session.connect() {
                Ok(status) if session.hosted.is_none() => break session.warn_of_ignored_flags(&status),
                Ok(_) => break,
                Err(error)
                    if (error.is::<AlreadyRunning>() || error.is::<Lost>()) && tries < TRIES_AT_START =>
                {
                    tries += 1;
                    thread::sleep(RETRY);
                }
                Err(error) => return Err(error),
            }
        }
        Ok(session)
    }

    pub fn run(mut self, orders: Inbox<Order>, newest_view: &Mutex<Option<View>>) -> anyhow::Result<()> {
        let mut retry_at = Instant::now();
        loop {
            let fds = [
                Some(orders.as_fd()),
                self.client.as_ref().map(AsFd::as_fd),
                self.hosted.as_ref().map(Daemon::ended),
            ];
            let [_, hung_up, has_failed] = wait::readable(fds, self.client.is_none().then_some(retry_at))?;
            if has_failed {
                break;
            }
            if hung_up {
                self.lose_daemon();
            }
            if self.client.is_none() && retry_at <= Instant::now() {
                self.reconnect();
                retry_at = Instant::now() + RETRY;
            }
            for order in orders.take() {
                match order {
                    Order::Show(buffer, screen, reply) => {
                        (self.buffer, self.view) = (Some((buffer, screen)), View::default());
                        let _ = reply.send(self.attach());
                    }
                    Order::TakeView => {
                        let view = newest_view.lock().unwrap_or_else(PoisonError::into_inner).take();
                        self.view = view.unwrap_or(self.view);
                        self.tell(&self.view_request());
                    }
                    Order::Flush(_done) => self.tell(&Request::Sync),
                    Order::Finish => {
                        self.tell(&Request::Detach);
                        return self.end();
                    }
                }
            }
        }
        self.end()
    }

    fn end(self) -> anyhow::Result<()> {
        self.hosted.map_or(Ok(()), Daemon::stop)
    }

    fn connect(&mut self) -> anyhow::Result<Status> {
        let mut found = Client::find(&self.settings.raw)?;
        if found.is_none() && self.may_host && self.hosted.is_none() {
            self.hosted = Some(Daemon::start(&self.settings, Role::Hosted(self.on_exit))?);
            found = Client::find(&self.settings.raw)?;
        }
        let mut client = found.ok_or_else(|| anyhow::anyhow!("the daemon cannot be reached"))?;
        let status = client.status()?;
        (self.client, self.may_host) = (Some(client), status.hosted);
        Ok(status)
    }

    fn reconnect(&mut self) {
        if self.connect().is_ok() {
            log::debug!("attaching to a daemon again");
            match self.attach() {
                Ok(()) if self.buffer.is_some() => self.tell(&self.view_request()),
                Ok(()) => {}
                Err(error) => log::warn!("{error:#}"),
            }
        }
    }

    fn lose_daemon(&mut self) {
        log::debug!("the daemon has gone; waiting for another");
        self.client = None;
    }

    /// With no daemon at the moment this succeeds, and the next one gets the buffer.
    fn attach(&mut self) -> anyhow::Result<()> {
        let Some(&(_, BufferMode { size, format, stride })) = self.buffer.as_ref() else { return Ok(()) };
        let (format, stride, settings) = (format.name().into(), Some(stride), self.own_picture_settings());
        self.ask(&Request::Attach { width: size.width, height: size.height, format, stride, settings })
    }

    /// The settings file is the daemon's to read. Only this command's flags and variables go along.
    fn own_picture_settings(&self) -> Assignments {
        let is_own = |name| self.settings.raw.is_for_this_command(name);
        let own = Setting::all().filter(|setting| setting.change == Change::Picture && is_own(setting.name));
        own.map(|setting| (setting.name.into(), (setting.show)(&self.settings))).collect()
    }

    fn view_request(&self) -> Request {
        let View { x, y, blank, ref palette } = self.view;
        Request::View { x, y, blank, palette: palette.as_ref().map(|palette| palette.to_vec()) }
    }

    fn tell(&mut self, request: &Request) {
        if let Err(error) = self.ask(request) {
            log::warn!("{error:#}");
        }
    }

    fn ask(&mut self, request: &Request) -> anyhow::Result<()> {
        let buffer = self.buffer.as_ref().filter(|_| matches!(request, Request::Attach { .. }));
        let Some(client) = &mut self.client else { return Ok(()) };
        match client.ask_with(request, buffer.map(|(buffer, _)| buffer.as_fd())) {
            Ok(Done {}) => {}
            Err(error) if error.is::<Lost>() => self.lose_daemon(),
            Err(error) => return Err(error),
        }
        Ok(())
    }

    fn warn_of_ignored_flags(&self, status: &Status) {
        let for_the_command = ["CONFIG", "RUNTIME_DIR", "LOG", "SIZE", "FORMAT", "STRIDE"];
        for setting in
            Setting::all().filter(|it| it.change != Change::Picture && !for_the_command.contains(&it.name))
        {
            let daemons = status.settings.get(setting.name).map_or("", String::as_str);
            if *self.settings.raw.origin(setting.name) == Origin::Flag
                && (setting.show)(&self.settings) != daemons
            {
                log::warn!(
                    "--{} is ignored, since a daemon is running and has \"{daemons}\"",
                    setting.flag()
                );
            }
        }
    }
}
