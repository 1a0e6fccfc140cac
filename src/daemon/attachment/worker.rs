//! The attachment's thread, which keeps a buffer attached as daemons come and go.

use std::os::fd::{AsFd, OwnedFd};
use std::sync::{Mutex, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

use anyhow::{Context, ensure};
use crossbeam_channel::Sender;

use super::host::{inherit_settings, is_per_command};
use super::{BufferMode, LastPicture};
use crate::daemon::channel::pollable;
use crate::daemon::client::{Client, NoAnswer};
use crate::daemon::protocol::{Assignments, Done, Request, Status};
use crate::daemon::{AlreadyRunning, Daemon, Role, View};
use crate::os::wait;
use crate::panel::OnExit;
use crate::settings::{Change, Origin, Setting, Settings};

const TIME_BETWEEN_TRIES: Duration = Duration::from_millis(100);
/// A daemon holds its lock for a moment before it listens, and after it has stopped listening.
const TRIES_AT_START: u32 = 50;
const TIME_FOR_NEXT_DAEMON: Duration = Duration::from_secs(1);

type Reply = Sender<anyhow::Result<()>>;

/// What an `Attachment` asks of its thread.
pub(super) enum Call {
    Show(OwnedFd, BufferMode, Reply),
    TakeView,
    Present(Reply),
    Sync(Reply),
    Finish,
}

/// The state of the attachment's thread: its connection, and all that it must send again to a new daemon.
pub(super) struct Worker {
    settings: Settings,
    last_picture: LastPicture,
    client: Option<Client>,
    /// The daemon that runs inside this process, if any.
    hosted: Option<Daemon>,
    /// The settings with which to host a daemon if there is none. `None` after connecting to `fbglass
    /// mirror`, which must find its runtime folder free when it restarts.
    host_settings: Option<Settings>,
    /// Whether the log has been told that taking over fails.
    has_warned: bool,
    buffer: Option<(OwnedFd, BufferMode)>,
    view: View,
}

impl Worker {
    /// Connects to the daemon, or hosts one.
    pub(super) fn connect(settings: &Settings, last_picture: LastPicture) -> anyhow::Result<Self> {
        let mut worker = Self {
            settings: settings.clone(),
            last_picture,
            client: None,
            hosted: None,
            host_settings: Some(settings.clone()),
            has_warned: false,
            buffer: None,
            view: View::default(),
        };
        let mut tries = 1;
        let status = loop {
            match worker.find_or_host_daemon() {
                Err(error) if is_transient(&error) && tries < TRIES_AT_START => {
                    tries += 1;
                    thread::sleep(TIME_BETWEEN_TRIES);
                }
                outcome => break outcome?,
            }
        };
        if worker.hosted.is_none() {
            worker.warn_of_ignored_flags(&status);
        }
        Ok(worker)
    }

    pub(super) fn run(
        mut self,
        calls: pollable::Receiver<Call>,
        newest_view: &Mutex<Option<View>>,
    ) -> anyhow::Result<()> {
        let mut retry_at = Instant::now();
        loop {
            let fds = [
                Some(calls.as_fd()),
                self.client.as_ref().map(AsFd::as_fd),
                self.hosted.as_ref().map(Daemon::ended),
            ];
            let [_, hung_up, has_failed] = wait::readable(fds, self.client.is_none().then_some(retry_at))?;
            if has_failed {
                return self.stop_hosting();
            }
            if hung_up {
                self.disconnect();
            }
            if self.client.is_none() && retry_at <= Instant::now() {
                self.reconnect();
                retry_at = Instant::now() + TIME_BETWEEN_TRIES;
            }
            for call in calls.take_all() {
                match call {
                    Call::Show(buffer, mode, reply) => {
                        (self.buffer, self.view) = (Some((buffer, mode)), View::default());
                        drop(reply.send(self.attach()));
                    }
                    Call::TakeView => {
                        let view = newest_view.lock().unwrap_or_else(PoisonError::into_inner).take();
                        self.view = view.unwrap_or(self.view);
                        self.ask_or_warn(&self.view_request());
                    }
                    Call::Present(reply) => drop(reply.send(self.ask(&Request::Present))),
                    Call::Sync(reply) => drop(reply.send(self.sync())),
                    Call::Finish => {
                        self.ask_or_warn(&Request::Detach);
                        return self.stop_hosting();
                    }
                }
            }
        }
    }

    fn stop_hosting(self) -> anyhow::Result<()> {
        self.hosted.map_or(Ok(()), Daemon::stop)
    }

    fn find_or_host_daemon(&mut self) -> anyhow::Result<Status> {
        let mut found = Client::find(&self.settings.raw)?;
        if let (None, None, Some(settings)) = (&found, &self.hosted, &self.host_settings) {
            let on_exit = match self.last_picture {
                LastPicture::Stays => OnExit::Keep,
                LastPicture::Goes => OnExit::Clear,
            };
            self.hosted = Some(Daemon::start(settings, Role::Hosted(on_exit))?);
            found = Client::find(&self.settings.raw)?;
        }
        let mut client = found.context("the daemon cannot be reached")?;
        let status = client.status()?;
        self.client = Some(client);
        let inherited = status.hosted.then(|| inherit_settings(&self.settings, &status)).transpose();
        self.host_settings = inherited.unwrap_or_else(|error| {
            log::warn!("this command cannot take the panel over if its host ends: {error}");
            None
        });
        Ok(status)
    }

    fn reconnect(&mut self) {
        match self.find_or_host_daemon() {
            Ok(_) if self.buffer.is_none() => {}
            Ok(_) => {
                log::debug!("attaching to a daemon again");
                let attached = self.attach().and_then(|()| self.ask(&self.view_request()));
                attached.unwrap_or_else(|error| log::warn!("{error:#}"));
            }
            Err(error) if self.host_settings.is_some() && !is_transient(&error) && !self.has_warned => {
                log::warn!("the panel cannot be taken over yet: {error:#}");
                self.has_warned = true;
            }
            Err(_) => {}
        }
    }

    fn disconnect(&mut self) {
        log::debug!("the daemon has gone; waiting for another");
        self.client = None;
    }

    fn attach(&mut self) -> anyhow::Result<()> {
        let Some(&(_, BufferMode { size, format, stride })) = self.buffer.as_ref() else { return Ok(()) };
        self.ask(&Request::Attach {
            width: size.width,
            height: size.height,
            format: format.name().into(),
            stride: Some(stride),
            settings: self.own_picture_settings(),
            temporary: self.last_picture == LastPicture::Goes,
        })
    }

    /// This command's picture flags and variables. The settings file is the daemon's to read.
    fn own_picture_settings(&self) -> Assignments {
        let is_own = |name| self.settings.raw.is_for_this_command(name);
        let own = Setting::all().filter(|setting| setting.change == Change::Picture && is_own(setting.name));
        own.map(|setting| (setting.name.into(), (setting.show)(&self.settings))).collect()
    }

    fn view_request(&self) -> Request {
        let View { x, y, blank, ref palette } = self.view;
        Request::View { x, y, blank, palette: palette.as_ref().map(|palette| palette.to_vec()) }
    }

    /// Succeeds only once a daemon has said that the picture is shown. If one has just gone, the next is asked.
    fn sync(&mut self) -> anyhow::Result<()> {
        let deadline = Instant::now() + TIME_FOR_NEXT_DAEMON;
        self.ask(&Request::Sync)?;
        while self.client.is_none() {
            ensure!(
                Instant::now() < deadline,
                "the daemon has gone or does not answer, so the picture may not be on the glass\n  start it again"
            );
            thread::sleep(TIME_BETWEEN_TRIES);
            self.reconnect();
            self.ask(&Request::Sync)?;
        }
        Ok(())
    }

    fn ask_or_warn(&mut self, request: &Request) {
        self.ask(request).unwrap_or_else(|error| log::warn!("{error:#}"));
    }

    /// Sends a request. While there is no daemon it does nothing and succeeds, since the next daemon is sent
    /// the buffer and the view anyway.
    fn ask(&mut self, request: &Request) -> anyhow::Result<()> {
        let buffer = self.buffer.as_ref().filter(|_| matches!(request, Request::Attach { .. }));
        let Some(client) = &mut self.client else { return Ok(()) };
        match client.ask_with(request, buffer.map(|(buffer, _)| buffer.as_fd())) {
            Ok(Done {}) => {}
            Err(error) if error.is::<NoAnswer>() => self.disconnect(),
            Err(error) => return Err(error),
        }
        Ok(())
    }

    fn warn_of_ignored_flags(&self, status: &Status) {
        let is_used = |setting: &Setting| {
            setting.change == Change::Picture || is_per_command(setting) && setting.name != "SOURCE"
        };
        for setting in Setting::all().filter(|setting| !is_used(setting)) {
            let in_force = status.settings.get(setting.name).map_or("", String::as_str);
            if *self.settings.raw.origin(setting.name) == Origin::Flag
                && (setting.show)(&self.settings) != in_force
            {
                log::warn!(
                    "--{} is ignored, since a daemon is running and has \"{in_force}\"",
                    setting.flag()
                );
            }
        }
    }
}

/// Whether an error only means that another daemon is just starting or ending.
fn is_transient(error: &anyhow::Error) -> bool {
    error.is::<AlreadyRunning>() || error.is::<NoAnswer>()
}
