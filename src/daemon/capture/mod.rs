//! The capture thread: it reads the source or the program in front, and passes the dots on.

mod content;
mod program;
mod schedule;
mod update;

use std::os::fd::AsFd;
use std::sync::Arc;
use std::time::Instant;

use nix::poll::{PollFd, PollFlags};
pub(super) use program::Program;
pub(super) use update::{Action, Config, Message, SourceConfig, Update};

use self::content::{Content, Transition};
use self::schedule::Schedule;
use super::channel::{newest, pollable};
use super::events::{Event, Serial, StopOnDrop};
use super::output::Frame;
use super::own_source::OwnSource;
use super::stats::SharedStats;
use crate::os::{heap, wait};
use crate::panel::OnExit;
use crate::picture::{Bitmap, Pipeline, Size};

/// The state of the capture thread.
pub(super) struct Capture {
    config: Config,
    content: Content<Program>,
    schedule: Schedule,
    /// `None` in a hosted daemon.
    source: Option<OwnSource>,
    /// The settings with which the source was last read. They are frozen while a program's picture covers the
    /// source, so that a changed setting is not mistaken for the source drawing something.
    source_config: SourceConfig,
    /// For the program that is shown, once a frame of it has been read.
    program_pipeline: Option<Pipeline>,
    scratch: Vec<u8>,
    panel_size: Size,
    /// The frame that was passed on last.
    frame: Frame,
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
            content: Content::Source,
            schedule: Schedule::new(config.period, Instant::now()),
            source,
            source_config: config.source.clone(),
            program_pipeline: None,
            scratch: Vec::new(),
            panel_size,
            frame: Frame::empty(config.panel),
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
            // Messages come first, since they may say that another page of the buffer is shown.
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
            if (is_frame_due || self.schedule.is_read_requested()) && self.schedule.next_read(now) <= now {
                self.read_frame();
            }
        }
    }

    /// Sleeps until there is work. Tells whether a message waits, and whether there may be a new frame.
    fn sleep(&self, messages: &pollable::Receiver<Message>) -> nix::Result<(bool, bool)> {
        let is_ready = |fd: &PollFd| fd.any().unwrap_or(true);
        let (message, now) = (PollFd::new(messages.as_fd(), PollFlags::POLLIN), Instant::now());
        let next_read = self.schedule.next_read(now);
        let source = self.source.as_ref().filter(|_| self.content.attached_program().is_none());
        match source.and_then(OwnSource::change_signal) {
            // A source that announces its changes needs no timer, once the frame rate allows a read.
            Some(signal) if next_read <= now && !self.schedule.is_read_requested() => {
                let mut fds = [message, PollFd::new(signal, PollFlags::POLLPRI)];
                wait::poll(&mut fds, None)?;
                Ok((is_ready(&fds[0]), is_ready(&fds[1])))
            }
            signal => {
                let mut fds = [message];
                wait::poll(&mut fds, Some(next_read))?;
                Ok((is_ready(&fds[0]), signal.is_none()))
            }
        }
    }

    fn apply(&mut self, Update { serial, action, config, program }: Update) {
        let old = std::mem::replace(&mut self.config, config);
        self.schedule.set_period(self.config.period, Instant::now());
        // A new layout or crop shows other bytes of the source, which counts as a new picture.
        if (&old.source.layout, old.source.options.crop)
            != (&self.config.source.layout, self.config.source.options.crop)
        {
            self.change_content(Transition::SourceChanged);
        }
        match program {
            Some(program) => self.bring_to_front(program),
            None if self.content.attached_program().is_some() => self.on_last_program_left(),
            None if old.program_options != self.config.program_options => self.read_program(),
            None => {}
        }
        if matches!(action, Action::Read | Action::Report) {
            self.awaited = serial;
        }
        match action {
            Action::Read => self.schedule.request_read(),
            Action::Present if self.schedule.present(Instant::now()) => self.read_frame(),
            // If a read is pending, its frame will carry this serial, so none is needed now.
            Action::Report if !self.schedule.is_read_requested() => {
                self.pass_on(Frame { serial, ..self.frame.clone() });
            }
            _ => {}
        }
        self.events.send(Event::Applied(serial));
    }

    fn bring_to_front(&mut self, program: Program) {
        let in_front = self.content.attached_program().map(|it| it.id);
        if in_front.is_none() {
            // What the source has drawn so far must not count as drawn behind the program.
            self.read_source();
        }
        if in_front != Some(program.id) {
            self.program_pipeline = None;
            self.schedule.forget_presenting();
        }
        self.change_content(Transition::ProgramInFront(program));
    }

    fn on_last_program_left(&mut self) {
        self.read_program();
        self.schedule.forget_presenting();
        let wants_to_keep = self.content.program().is_some_and(|program| program.keep_picture);
        self.change_content(Transition::NoProgram { keep_picture: wants_to_keep || self.source.is_none() });
        if let Content::LastPicture(program) = &mut self.content {
            program.release_large_buffer();
        }
    }

    fn change_content(&mut self, transition: Transition<Program>) {
        self.content = std::mem::take(&mut self.content).after(transition);
        if self.content.program().is_none() {
            self.program_pipeline = None;
        }
    }

    /// Reads once more before stopping, since `ON_EXIT=keep` must leave what was drawn since the last tick.
    fn read_last_frame(&mut self) {
        self.schedule.request_read();
        let now = Instant::now();
        if self.config.panel.on_exit == OnExit::Keep && self.schedule.next_read(now) <= now {
            self.read_frame();
        }
    }

    fn read_frame(&mut self) {
        self.schedule.mark_read(Instant::now());
        match self.content {
            Content::Program { .. } => self.read_program(),
            Content::Source | Content::LastPicture(_) => self.read_source(),
        }
        let is_blanked = self.content.program().is_some_and(Program::is_blanked);
        let picture = match self.content {
            _ if is_blanked => Some(black(self.panel_size, self.config.program_options.invert)),
            Content::Source => self.shown_pipeline().map(|pipeline| pipeline.dither().clone()),
            // The glass stays as it is until a program's buffer can be read.
            _ => {
                self.shown_pipeline().map(|pipeline| pipeline.dither().clone()).or(self.frame.picture.clone())
            }
        };
        self.update_stats();
        self.pass_on(Frame { serial: self.awaited, picture, is_blanked, options: self.config.panel });
        // A last picture may stay for months, and needs no working memory meanwhile.
        if matches!(self.content, Content::LastPicture(_))
            && self.program_pipeline.as_mut().is_some_and(Pipeline::release_memory)
        {
            heap::trim();
        }
    }

    fn read_source(&mut self) {
        let Some(source) = &mut self.source else { return };
        let mut read =
            |config: &SourceConfig| source.read_frame(&config.layout, &config.options, &self.stats);
        if self.content.program().is_none() {
            self.source_config.clone_from(&self.config.source);
            read(&self.source_config);
        } else if read(&self.source_config) {
            self.change_content(Transition::SourceChanged);
            // It is uncovered now, and needs the present settings.
            self.read_source();
        }
    }

    fn read_program(&mut self) {
        let Some(program) = self.content.program() else { return };
        let options = &self.config.program_options;
        let had_frame = self.program_pipeline.is_some();
        let pipeline = self.program_pipeline.get_or_insert_with(|| Pipeline::new(self.panel_size, options));
        pipeline.set_options(options);
        // After a failed read the pipeline still holds the frame before, if there was one.
        if !program.read_frame(&mut self.scratch, pipeline) && !had_frame {
            self.program_pipeline = None;
        }
    }

    /// The pipeline whose picture belongs on the glass, if it has one yet.
    fn shown_pipeline(&mut self) -> Option<&mut Pipeline> {
        match self.content {
            Content::Source => self.source.as_mut()?.pipeline(),
            _ => self.program_pipeline.as_mut(),
        }
    }

    fn update_stats(&mut self) {
        let mut stats = self.stats.lock();
        stats.frames += 1;
        stats.shows_program = self.content.program().is_some();
        let wants_levels = std::mem::take(&mut stats.wants_levels);
        drop(stats);
        if let Some(pipeline) = self.shown_pipeline().filter(|_| wants_levels) {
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

/// The dots of a black screen.
fn black(size: Size, invert: bool) -> Bitmap {
    Bitmap::from_columns(size, |_| if invert { u64::MAX } else { 0 })
}
