//! The capture thread: it reads the top layer, and passes the dots on.

mod program;
mod schedule;
mod update;

use std::os::fd::AsFd;
use std::sync::Arc;
use std::time::Instant;

use nix::poll::{PollFd, PollFlags};
pub(super) use program::Program;
pub(super) use update::{Action, Config, Message, ProgramConfig, SourceConfig, Task, Update};

use self::program::KeptPicture;
use self::schedule::{Request, Schedule};
use super::events::{Event, Serial, StopOnDrop};
use super::layers::{Change, Entry, Layers, ProgramId, Top};
use super::output::{Frame, PanelOptions, Shift};
use super::own_source::OwnSource;
use super::stats::SharedStats;
use crate::os::channel::{newest, pollable};
use crate::os::wait;
use crate::panel::OnExit;
use crate::picture::{Bitmap, Options, Pipeline, Size};

/// The state of the capture thread.
pub(super) struct Capture {
    config: Config,
    layers: Layers<Program, KeptPicture>,
    schedule: Schedule,
    /// `None` in a daemon that a command has started.
    source: Option<OwnSource>,
    /// The settings with which the source was last read. They are frozen while another layer covers the
    /// source, so that a changed setting is not mistaken for the source drawing something.
    source_config: SourceConfig,
    /// For the program in front, once a frame of it has been read.
    program_pipeline: Option<Pipeline>,
    scratch: Vec<u8>,
    panel_size: Size,
    /// The frame that was passed on last.
    frame: Frame,
    /// Whether its dots have yet to reach the look that the picture has alone.
    is_settling: bool,
    /// The newest update for which the output thread must report.
    awaited: Serial,
    frames: newest::Sender<Frame>,
    stats: Arc<SharedStats>,
    events: StopOnDrop,
}

impl Capture {
    pub(super) fn new(
        panel_size: Size,
        config: Config,
        source: Option<OwnSource>,
        frames: newest::Sender<Frame>,
        stats: Arc<SharedStats>,
        events: StopOnDrop,
    ) -> Self {
        Self {
            layers: Layers::default(),
            schedule: Schedule::new(config.period, Instant::now()),
            source,
            source_config: config.source.clone(),
            program_pipeline: None,
            scratch: Vec::new(),
            panel_size,
            frame: Frame::empty(config.panel),
            is_settling: false,
            awaited: 0,
            frames,
            stats,
            events,
            config,
        }
    }

    /// Runs until it is told to stop.
    pub(super) fn run(mut self, messages: &pollable::Receiver<Message>) -> anyhow::Result<()> {
        loop {
            let (has_message, is_frame_due) = self.sleep(messages)?;
            // Messages come first, since they may say that another part of the buffer is shown.
            for message in if has_message { messages.take_all() } else { Vec::new() } {
                match message {
                    Message::Update(update) => self.apply(*update),
                    Message::Stop => {
                        self.read_last_frame();
                        return Ok(());
                    }
                }
            }
            let now = Instant::now();
            let is_time = self.schedule.next_read(now) <= now;
            if is_time && (is_frame_due || self.schedule.is_read_requested()) {
                self.read_frame();
            } else if is_time && self.is_settling {
                self.schedule.mark_read(now);
                self.show_top_layer();
            }
        }
    }

    /// Sleeps until there is work. Tells whether a message waits, and whether there may be a new frame.
    fn sleep(&self, messages: &pollable::Receiver<Message>) -> nix::Result<(bool, bool)> {
        let is_ready = |fd: &PollFd| fd.any().unwrap_or(true);
        let (message, now) = (PollFd::new(messages.as_fd(), PollFlags::POLLIN), Instant::now());
        let (next_read, is_requested) = (self.schedule.next_read(now), self.schedule.is_read_requested());
        let source = self.source.as_ref().filter(|_| self.layers.front().is_none());
        let signal = source.and_then(OwnSource::change_signal);
        // A source that announces its changes needs no timer, once the frame rate allows a read.
        if let Some(signal) = signal.filter(|_| next_read <= now && !is_requested && !self.is_settling) {
            let mut fds = [message, PollFd::new(signal, PollFlags::POLLPRI)];
            wait::poll(&mut fds, None)?;
            return Ok((is_ready(&fds[0]), is_ready(&fds[1])));
        }
        let may_change = self.layers.front().map_or(source.is_some(), |it| !it.program.is_read_on_request);
        let still_until = source.filter(|_| !is_requested).and_then(OwnSource::still_until);
        let wake_at = next_read.max(still_until.unwrap_or(next_read));
        let mut fds = [message];
        wait::poll(&mut fds, (may_change || is_requested || self.is_settling).then_some(wake_at))?;
        Ok((is_ready(&fds[0]), may_change && signal.is_none()))
    }

    fn apply(&mut self, Update { serial, config, task, action }: Update) {
        let old = std::mem::replace(&mut self.config, config).source;
        // A new layout or crop shows other bytes of the source, which counts as a new picture.
        let new = &self.config.source;
        if self.source.is_some() && (&old.layout, old.options.crop) != (&new.layout, new.options.crop) {
            self.change_layers(Change::SourceChanged);
        }
        match task {
            Some(Task::Attach(entry)) => self.attach(entry),
            Some(Task::Detach { id, is_temporary: true }) => self.change_layers(Change::Withdraw(id)),
            Some(Task::Detach { id, is_temporary: false }) => self.keep_picture_of(id),
            Some(Task::Redraw(redraw)) => redraw.draw(),
            Some(Task::UndoRedraw(redraw)) => redraw.undo(),
            None => {}
        }
        let front = self.layers.front().map(|entry| entry.id);
        let period = front.map_or(self.config.period, |id| self.config.of_program(id).0);
        self.schedule.set_period(period, Instant::now());
        if matches!(action, Action::Read | Action::ReadWhenDue | Action::Report) {
            self.awaited = serial;
        }
        match action {
            Action::Read => self.schedule.request_read(Request::Now),
            Action::ReadWhenDue => self.schedule.request_read(Request::AtTick),
            Action::Present(id) if front == Some(id) && self.schedule.present(Instant::now()) => {
                self.read_frame()
            }
            // If a read is pending, its frame will carry this serial, so none is needed now.
            Action::Report if !self.schedule.is_read_requested() => {
                self.pass_on(Frame { serial, ..self.frame.clone() });
            }
            _ => {}
        }
        self.events.send(Event::Applied(serial));
    }

    fn attach(&mut self, entry: Entry<Program>) {
        if !entry.is_temporary && self.layers.programs().all(|it| it.is_temporary) {
            // What the source has drawn so far must not count as drawn behind the program.
            self.read_source();
        }
        self.change_layers(Change::Attach(entry));
    }

    fn keep_picture_of(&mut self, id: ProgramId) {
        let Some(leaving) = self.layers.programs().find(|entry| entry.id == id) else { return };
        // The pipeline of the program in front goes on, so that its dots stay as they are.
        let is_in_front = self.layers.front().is_some_and(|front| front.id == id);
        let mut pipeline = self.program_pipeline.take_if(|_| is_in_front);
        read_program(&leaving.program, &self.config.kept, self.panel_size, &mut self.scratch, &mut pipeline);
        let picture = pipeline.map(|pipeline| KeptPicture::new(&leaving.program, pipeline));
        self.change_layers(Change::Leave(id, picture));
    }

    fn change_layers(&mut self, change: Change<Program, KeptPicture>) {
        let former = self.layers.front().map(|entry| entry.program.clone());
        self.layers = std::mem::take(&mut self.layers).after(change);
        if !former.zip(self.layers.front()).is_some_and(|(former, now)| former.has_buffer_of(&now.program)) {
            self.program_pipeline = None;
            self.schedule.forget_presenting();
        }
        let mut stats = self.stats.lock();
        stats.programs = self.layers.programs().map(|entry| entry.id).collect();
        stats.has_kept_picture = self.layers.kept_mut().is_some();
    }

    /// Reads once more before stopping, since `ON_EXIT=keep` must leave what was drawn since the last tick.
    fn read_last_frame(&mut self) {
        let is_wanted = self.schedule.is_read_requested() || self.panel_options().on_exit == OnExit::Keep;
        self.schedule.request_read(Request::Now);
        let now = Instant::now();
        if is_wanted && self.schedule.next_read(now) <= now {
            self.read_frame();
        }
    }

    fn read_frame(&mut self) {
        self.schedule.mark_read(Instant::now());
        if let Some(Entry { id, program, .. }) = self.layers.front() {
            let options = self.config.of_program(*id).1;
            read_program(program, options, self.panel_size, &mut self.scratch, &mut self.program_pipeline);
        } else {
            self.read_source();
            if let Some(kept) = self.layers.kept_mut() {
                kept.set_options(&self.config.kept);
            }
        }
        self.show_top_layer();
    }

    fn show_top_layer(&mut self) {
        let (is_blanked, options) = match self.layers.top() {
            Top::Program(front) => (front.program.is_blanked(), self.config.of_program(front.id).1),
            Top::Kept(kept) => (kept.is_blanked, &self.config.kept),
            Top::Source => (false, &self.config.source.options),
        };
        let invert = options.invert;
        let black = is_blanked.then(|| Bitmap::from_fn(self.panel_size, |_, _| invert));
        let picture = black.or_else(|| self.top_pipeline().map(|pipeline| pipeline.dither().clone()));
        self.is_settling = !is_blanked && self.top_pipeline().is_some_and(|pipeline| !pipeline.is_settled());
        // A source that has never had a frame has a blank glass. Otherwise the glass stays as it is.
        let shows_source = self.source.is_some() && matches!(self.layers.top(), Top::Source);
        let picture = picture.or_else(|| self.frame.picture.clone().filter(|_| !shows_source));
        let period = if shows_source { self.config.source.shift } else { self.config.shift };
        self.update_stats();
        let shift = Shift { period, is_ground_light: invert };
        self.pass_on(Frame {
            serial: self.awaited,
            picture,
            is_blanked,
            shift,
            options: self.panel_options(),
        });
    }

    fn read_source(&mut self) {
        let Some(source) = &mut self.source else { return };
        let mut read = |config: &SourceConfig| source.read_frame(config, &self.stats);
        if matches!(self.layers.top(), Top::Source) {
            // A copy allocates.
            if self.source_config != self.config.source {
                self.source_config = self.config.source.clone();
            }
            read(&self.source_config);
        } else if read(&self.source_config) {
            self.change_layers(Change::SourceChanged);
            if self.layers.front().is_none() {
                // It is uncovered now, and needs the present settings.
                self.read_source();
            }
        }
    }

    /// The pipeline whose picture belongs on the glass, if it has one yet.
    fn top_pipeline(&mut self) -> Option<&mut Pipeline> {
        match self.layers.top() {
            Top::Program(_) => self.program_pipeline.as_mut(),
            Top::Kept(_) => self.layers.kept_mut().map(KeptPicture::pipeline),
            Top::Source => self.source.as_mut()?.pipeline(),
        }
    }

    fn panel_options(&self) -> PanelOptions {
        let is_lasting = match self.layers.top() {
            Top::Program(front) => !front.is_temporary,
            Top::Kept(_) => true,
            Top::Source => false,
        };
        let mut options = self.config.panel;
        if is_lasting && self.config.keeps_lasting_picture {
            options.on_exit = OnExit::Keep;
        }
        let programs = self.layers.front().and_then(|front| front.program.contrast());
        if let Some(contrast) = programs.filter(|_| self.config.takes_programs_contrast) {
            options.appearance.contrast = contrast;
        }
        options
    }

    fn update_stats(&mut self) {
        let mut stats = self.stats.lock();
        stats.frames += 1;
        stats.on_exit = self.panel_options().on_exit;
        let wants_levels = std::mem::take(&mut stats.wants_levels);
        drop(stats);
        if let Some(pipeline) = self.top_pipeline().filter(|_| wants_levels) {
            let levels = (pipeline.histogram(), pipeline.threshold());
            let mut stats = self.stats.lock();
            (stats.histogram, stats.threshold) = levels;
        }
    }

    /// Hands `frame` to the output thread, unless it has that one already.
    fn pass_on(&mut self, frame: Frame) {
        if frame == self.frame {
            return;
        }
        self.frame = frame;
        let replaced = self.frames.send(self.frame.clone()).and_then(|frame| frame.picture);
        if replaced.is_some() && replaced != self.frame.picture {
            self.stats.lock().frames_dropped += 1;
        }
    }
}

/// Reads a program's frame into `pipeline`, which stays `None` until a read has worked.
fn read_program(
    program: &Program,
    options: &Options,
    panel_size: Size,
    scratch: &mut Vec<u8>,
    pipeline: &mut Option<Pipeline>,
) {
    let had_frame = pipeline.is_some();
    let reader = pipeline.get_or_insert_with(|| Pipeline::new(panel_size, options));
    reader.set_options(options);
    if !program.read_frame(scratch, reader) && !had_frame {
        *pipeline = None;
    }
}
