//! The attachment's thread, which keeps a buffer attached as daemons come and go.

use std::os::fd::{AsFd, OwnedFd};
use std::sync::{Mutex, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

use anyhow::Context;
use crossbeam_channel::Sender;
use serde::de::DeserializeOwned;

use super::launch::{DaemonProcess, LostRace};
use super::{BufferMode, Client, NoAnswer, ProgramInfo, is_gone};
use crate::message::Key;
use crate::os::channel::pollable;
use crate::os::wait;
use crate::protocol::{Attach, Attached, Detached, Done, Request, Status};
use crate::settings::{Change, Group, Origin, Setting, Settings};
use crate::source::View;

const TIME_BETWEEN_TRIES: Duration = Duration::from_millis(100);
/// A daemon holds its lock for a moment before it listens, and after it has stopped listening.
const TIME_TO_START: Duration = Duration::from_secs(5);
const TIME_FOR_NEXT_DAEMON: Duration = Duration::from_secs(1);

pub(super) type Reply = Sender<anyhow::Result<()>>;

/// What an `Attachment` asks of its thread.
pub(super) enum Call {
    Show(OwnedFd, BufferMode, Reply),
    TakeView,
    Pan(View, Reply),
    Present(Reply),
    Sync(Reply),
    BeTemporary,
    Finish,
}

/// The state of the attachment's thread: its connection, and all that it must send again to a new daemon.
pub(super) struct Worker {
    settings: Settings,
    program: ProgramInfo,
    client: Option<Client>,
    /// The daemon that we have started, until it has ended.
    own_daemon: Option<DaemonProcess>,
    buffer: Option<(OwnedFd, BufferMode)>,
    view: View,
    /// The answer to our first `attach`, which holds our place among the programs.
    attached: Option<Attached>,
    /// Whether the last request timed out.
    is_silent: bool,
}

impl Worker {
    /// Connects to the daemon, or starts one.
    pub(super) fn connect(settings: &Settings, program: ProgramInfo) -> anyhow::Result<(Self, Status)> {
        let mut worker = Self {
            settings: settings.clone(),
            program,
            client: None,
            own_daemon: None,
            buffer: None,
            view: View::default(),
            attached: None,
            is_silent: false,
        };
        let status = worker.with_any_daemon(Self::status)?;
        if worker.own_daemon.is_none() {
            warn_of_ignored_flags(settings, &status);
        }
        Ok((worker, status))
    }

    pub(super) fn run(
        mut self,
        calls: pollable::Receiver<Call>,
        newest_view: &Mutex<Option<View>>,
    ) -> anyhow::Result<()> {
        let mut retry_at = Instant::now();
        loop {
            let log = self.own_daemon.as_ref().and_then(DaemonProcess::log);
            let fds = [Some(calls.as_fd()), self.client.as_ref().map(AsFd::as_fd), log];
            let [_, has_news, has_logged] = wait::readable(fds, self.client.is_none().then_some(retry_at))?;
            if has_logged && let Some(daemon) = &mut self.own_daemon {
                daemon.relay_log();
            }
            if has_news {
                // Either the daemon has hung up, or it answers again and has missed what we sent meanwhile.
                self.resend();
            }
            if self.client.is_none() && retry_at <= Instant::now() {
                self.reconnect()?;
                retry_at = Instant::now() + TIME_BETWEEN_TRIES;
            }
            for call in calls.take_all() {
                match call {
                    Call::Show(buffer, mode, reply) => drop(reply.send(self.show(buffer, mode))),
                    Call::TakeView => {
                        let view = newest_view.lock().unwrap_or_else(PoisonError::into_inner).take();
                        self.view = view.unwrap_or(self.view);
                        self.tell(&self.view_request()).unwrap_or_else(|error| log::warn!("{error:#}"));
                    }
                    Call::Pan(view, reply) => {
                        self.view = view;
                        drop(reply.send(self.tell(&self.view_request())));
                    }
                    Call::Present(reply) => drop(reply.send(self.tell(&Request::Present))),
                    Call::Sync(reply) => drop(reply.send(self.sync())),
                    Call::BeTemporary => self.program.is_temporary = true,
                    Call::Finish => return self.detach(),
                }
            }
        }
    }

    /// Does `work` with the daemon that runs, or else a new one. One that is just ending does not count.
    fn with_any_daemon<T>(&mut self, work: impl Fn(&mut Self) -> anyhow::Result<T>) -> anyhow::Result<T> {
        let give_up_at = Instant::now() + TIME_TO_START;
        loop {
            match self.find_or_start().and_then(|()| work(self)) {
                Err(error) if (error.is::<LostRace>() || is_gone(&error)) && Instant::now() < give_up_at => {
                    thread::sleep(TIME_BETWEEN_TRIES / 10);
                }
                outcome => return outcome,
            }
        }
    }

    fn find_or_start(&mut self) -> anyhow::Result<()> {
        if self.client.is_none() {
            self.client = Client::find(&self.settings.raw)?;
        }
        if self.client.is_none() {
            let (daemon, client) = DaemonProcess::start(&self.settings.raw)?;
            (self.own_daemon, self.client) = (Some(daemon), Some(client));
        }
        Ok(())
    }

    /// Looks for the next daemon. It starts one only if ours has crashed, and fails only if that one cannot.
    fn reconnect(&mut self) -> anyhow::Result<()> {
        let has_crashed = self.own_daemon.as_mut().and_then(DaemonProcess::has_crashed);
        self.own_daemon.take_if(|_| has_crashed.is_some());
        if has_crashed == Some(true) {
            log::warn!("the daemon has crashed, and is started again");
            self.with_any_daemon(Self::status)?;
        } else {
            self.client = Client::find(&self.settings.raw).unwrap_or_default();
        }
        self.resend();
        Ok(())
    }

    fn show(&mut self, buffer: OwnedFd, mode: BufferMode) -> anyhow::Result<()> {
        (self.buffer, self.view) = (Some((buffer, mode)), View::default());
        // Until we are attached, nothing keeps another command's daemon from ending.
        if self.attached.is_none() {
            return self.with_any_daemon(Self::attach);
        }
        let attached = self.attach();
        self.forgive_no_answer(attached)
    }

    /// Brings the daemon up to date.
    fn resend(&mut self) {
        let sent = match self.attached {
            Some(_) => self.attach().and_then(|()| self.tell(&self.view_request())),
            None => self.status().map(drop),
        };
        self.forgive_no_answer(sent).unwrap_or_else(|error| log::warn!("{error:#}"));
    }

    fn status(&mut self) -> anyhow::Result<Status> {
        self.ask(&Request::Status)
    }

    fn attach(&mut self) -> anyhow::Result<()> {
        let &(_, BufferMode { size, format, stride, is_bitmap }) =
            self.buffer.as_ref().context("there is no buffer")?;
        // The settings file is the daemon's to read.
        let own = Setting::all().filter(|it| self.settings.raw.is_own_picture_setting(it));
        let answer = self.ask(&Request::Attach(Attach {
            width: size.width,
            height: size.height,
            format: format.name().into(),
            stride: Some(stride),
            settings: own
                .map(|setting| (setting.key.name().into(), (setting.show)(&self.settings)))
                .collect(),
            bitmap: is_bitmap,
            dot_for_dot: self.program.is_dot_for_dot,
            temporary: self.program.is_temporary,
            on_request: self.program.is_read_on_request,
            name: Some(self.program.name.clone()),
            since: if self.program.stays_behind { Some(0) } else { self.attached.and_then(|it| it.since) },
        }))?;
        self.attached = Some(answer);
        Ok(())
    }

    fn view_request(&self) -> Request {
        let View { x, y, blank, ref palette, contrast } = self.view;
        Request::View { x, y, blank, palette: palette.as_ref().map(|palette| palette.to_vec()), contrast }
    }

    /// Succeeds only once a daemon has said that the picture is shown. If one has just gone, the next is asked.
    fn sync(&mut self) -> anyhow::Result<()> {
        let give_up_at = Instant::now() + TIME_FOR_NEXT_DAEMON;
        loop {
            match self.ask(&Request::Sync) {
                Err(error) if is_gone(&error) && Instant::now() < give_up_at => {
                    thread::sleep(TIME_BETWEEN_TRIES)
                }
                Err(error) if is_gone(&error) => anyhow::bail!(
                    "the daemon has gone, so the picture may not be on the glass\n  start it again"
                ),
                outcome => return outcome.map(|Done {}| ()),
            }
            self.reconnect()?;
        }
    }

    fn detach(mut self) -> anyhow::Result<()> {
        let answer = self.ask(&Request::Detach { temporary: self.program.is_temporary });
        let has_ended = match &answer {
            Ok(Detached { ended }) => *ended,
            // Only the last program is refused, by a daemon that could not leave the glass as it should.
            Err(error) => !error.is::<NoAnswer>(),
        };
        if has_ended && let Some(daemon) = self.own_daemon.take() {
            daemon.wait();
        }
        self.forgive_no_answer(answer.map(drop))
    }

    /// Sends a request that the next daemon is sent anyway, so that it needs none now.
    fn tell(&mut self, request: &Request) -> anyhow::Result<()> {
        let answer = self.ask(request);
        self.forgive_no_answer(answer.map(|Done {}| ()))
    }

    /// A program goes on while its daemon is gone or stopped. The log hears of a stopped one once.
    fn forgive_no_answer(&mut self, outcome: anyhow::Result<()>) -> anyhow::Result<()> {
        let no_answer = outcome.as_ref().err().and_then(|error| error.downcast_ref::<NoAnswer>());
        let was_silent =
            std::mem::replace(&mut self.is_silent, matches!(no_answer, Some(NoAnswer::Silent(_))));
        match no_answer {
            Some(silence @ NoAnswer::Silent(_)) if !was_silent => log::warn!("{silence}"),
            Some(_) => {}
            None => return outcome,
        }
        Ok(())
    }

    fn ask<T: DeserializeOwned>(&mut self, request: &Request) -> anyhow::Result<T> {
        let buffer = self.buffer.as_ref().filter(|_| matches!(request, Request::Attach(_)));
        let client = self.client.as_mut().ok_or(NoAnswer::Gone)?;
        let answer = client.ask_with(request, buffer.map(|(buffer, _)| buffer.as_fd()));
        if answer.as_ref().is_err_and(is_gone) {
            log::debug!("the daemon has gone; waiting for another");
            self.client = None;
        }
        answer
    }
}

fn warn_of_ignored_flags(settings: &Settings, status: &Status) {
    let is_for_a_command = |setting: &Setting| {
        setting.change == Change::Picture
            || setting.is_in(Group::Source) && setting.key != Key::Source
            || [Key::Config, Key::Name, Key::RuntimeDir, Key::Log].contains(&setting.key)
    };
    for setting in
        Setting::all().filter(|it| *settings.raw.origin(it.key) == Origin::Flag && !is_for_a_command(it))
    {
        let in_force = status.setting(setting.key).unwrap_or_default();
        if (setting.show)(settings) != in_force {
            log::warn!("--{} is ignored, since a daemon is running and has \"{in_force}\"", setting.flag());
        }
    }
}
