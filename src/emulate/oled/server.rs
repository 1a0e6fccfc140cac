//! The thread that answers trapped calls, and hands on the pictures that come of them.

use std::collections::VecDeque;
use std::io::PipeReader;
use std::os::fd::AsFd;
use std::path::Path;
use std::time::Instant;

use nix::poll::{PollFd, PollFlags};

use super::chip::Image;
use super::hints::OledHints;
use super::i2c::{Amount, Bus, Descriptors};
use super::{BUS_NAMES, Display, Node, OledOptions};
use crate::emulate::Picture;
use crate::emulate::files::{self, Open, final_target};
use crate::emulate::presenter::Presenter;
use crate::emulate::trap::{CallId, Caller, Listener, Reply};
use crate::os::wait;
use crate::picture::Size;
use crate::text::{Canvas, WHITE};

pub(super) struct OledServer<'a> {
    listener: &'a Listener,
    /// In the fallback, the files that stand for the buses.
    redirects: Option<&'a [Node; 2]>,
    descriptors: Descriptors,
    bus: Bus,
    /// The answers that wait for their transfers to be over, the oldest first.
    held: VecDeque<(Instant, CallId, Reply)>,
    hints: OledHints,
    options: OledOptions,
    presenter: Presenter,
}

impl<'a> OledServer<'a> {
    pub(super) fn new(
        listener: &'a Listener,
        nodes: &'a [Node; 2],
        redirects_paths: bool,
        options: OledOptions,
        presenter: Presenter,
    ) -> Self {
        Self {
            listener,
            redirects: redirects_paths.then_some(nodes),
            descriptors: Descriptors::new(nodes.each_ref().map(|node| &node.metadata)),
            bus: Bus::new(Display::new(options.chip, Instant::now())),
            held: VecDeque::new(),
            hints: OledHints::new(),
            options,
            presenter,
        }
    }

    /// Serves until the last program has gone, or the other end of `stop` closes.
    pub(super) fn serve(mut self, stop: &PipeReader) -> nix::Result<()> {
        while self.step(stop)? {}
        self.descriptors.take_writes(&mut self.bus, Amount::All);
        self.presenter.show(draw(self.bus.display.last_picture(), self.options));
        self.check_hints(true);
        Ok(())
    }

    /// Waits for something to do and does it. Returns whether there is more.
    fn step(&mut self, stop: &PipeReader) -> nix::Result<bool> {
        // Writes that were not trapped are paced by being left in their sockets.
        let busy_until = self.bus.busy_until();
        let sockets = self.descriptors.sockets().filter(|_| busy_until.is_none());
        let sources = [stop.as_fd(), self.listener.as_fd()].into_iter().chain(sockets);
        let mut poll_fds: Vec<_> = sources.map(|source| PollFd::new(source, PollFlags::POLLIN)).collect();
        let deadlines = [
            busy_until,
            self.held.front().map(|it| it.0),
            self.bus.display.deadline(),
            self.hints.deadline(),
        ];
        wait::poll(&mut poll_fds, deadlines.into_iter().flatten().min())?;
        let [stopped, calls] = [0, 1].map(|index| poll_fds[index].revents().unwrap_or(PollFlags::empty()));
        let has_writes = poll_fds[2..].iter().any(|socket| socket.any() == Some(true));
        if !stopped.is_empty() || calls.contains(PollFlags::POLLHUP) {
            return Ok(false);
        }

        if has_writes {
            self.descriptors.take_writes(&mut self.bus, Amount::UntilBusy);
        }
        if calls.contains(PollFlags::POLLIN)
            && let Some(caller) = self.listener.receive()?
        {
            self.answer(&caller);
        }
        let now = Instant::now();
        while let Some((_, call, reply)) =
            self.held.front().is_some_and(|it| it.0 <= now).then(|| self.held.pop_front()).flatten()
        {
            self.listener.reply(call, reply);
        }
        if let Some(image) = self.bus.display.take_picture(now) {
            self.presenter.show(draw(image, self.options));
        }
        self.check_hints(false);
        Ok(true)
    }

    fn check_hints(&mut self, has_ended: bool) {
        if self.bus.has_written_to_display {
            self.hints.note_use();
        }
        self.hints.check(has_ended);
    }

    fn answer(&mut self, caller: &Caller) {
        if !caller.syscall.takes_descriptor() {
            let reply = self.answer_path(caller).unwrap_or(Reply::Continue);
            return self.listener.reply(caller.id, reply);
        }
        let reply = self.descriptors.answer(caller, &mut self.bus);
        match self.bus.busy_until().filter(|_| matches!(reply, Reply::Return(_))) {
            Some(due) => self.held.push_back((due, caller.id, reply)),
            None => self.listener.reply(caller.id, reply),
        }
    }

    /// `None` leaves the call to the kernel, which also has the right error for a bad path.
    fn answer_path(&mut self, caller: &Caller) -> Option<Reply> {
        let (folder, path) = caller.path_argument().ok()?;
        let redirect = |path: &Path| {
            let name = path.strip_prefix("/dev").ok()?;
            Some(self.redirects?[BUS_NAMES.iter().position(|it| Path::new(it) == name)?].path.clone())
        };
        if let Some(open) = Open::of(caller).filter(|open| open.may_change_existing_file()) {
            let target = final_target(caller, folder, path.clone(), redirect);
            match target.and_then(|file| self.descriptors.bus_of(&file)) {
                Some(number) => return Some(self.descriptors.open(caller, number, open)),
                None => self.hints.note_open(&path),
            }
        }
        Some(files::answer_with(caller, &redirect(&path)?, false))
    }
}

fn draw(image: &Image, options: OledOptions) -> Picture {
    let (glass, panel) = (image.size(), options.panel);
    let is_centred = !options.is_fitted && glass.width <= panel.width && glass.height <= panel.height;
    let Size { width, height } = if is_centred { panel } else { glass };
    let mut canvas = Canvas::black(Size::new(width, height));
    let area = [(width - glass.width) / 2, (height - glass.height) / 2, glass.width, glass.height];
    let is_lit = image.dots();
    canvas.paint(area.map(|dots| dots as i32), |x, y| is_lit(x as usize, y as usize).then_some(WHITE));
    Picture { canvas, contrast: image.contrast.filter(|_| options.passes_contrast) }
}
