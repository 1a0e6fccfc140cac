//! The thread that looks at the source at the frame rate.

use std::sync::Arc;
use std::thread;
use std::time::{Duration, Instant};

use crossbeam_channel::{Receiver, TryRecvError};

use super::events::{Event, Events, Lifeline};
use super::newest;
use super::output::{Care, Frame};
use super::own_source::OwnSource;
use super::stats::SharedStats;
use crate::picture::{Bitmap, Layout, Options, Pipeline, Size};
use crate::source::{SealedBuffer, View};

/// All that the control thread wants of the other two.
#[derive(Clone)]
pub struct Scene {
    pub ticket: u64,
    pub period: Duration,
    /// For the daemon's own source.
    pub layout: Layout,
    pub options: Options,
    pub guest: Option<GuestScene>,
    pub care: Care,
}

/// A program's buffer, which is shown in place of the daemon's own source.
#[derive(Clone)]
pub struct GuestScene {
    pub id: u64,
    pub buffer: Arc<SealedBuffer>,
    pub view: View,
    pub layout: Layout,
    pub options: Options,
    /// Its last picture then stays until the daemon's own source changes.
    pub has_left: bool,
}

pub struct Capture {
    scene: Scene,
    own: Option<OwnSource>,
    guest_pipeline: Option<Pipeline>,
    scratch: Vec<u8>,
    /// The departed guest whose picture the daemon's own source has replaced.
    outlived: Option<u64>,
    /// The last picture that was passed on.
    picture: Option<Bitmap>,
    panel: Size,
    frames: newest::Sender<Frame>,
    stats: Arc<SharedStats>,
    events: Lifeline,
}

impl Capture {
    pub fn new(
        panel: Size,
        scene: Scene,
        own: Option<OwnSource>,
        frames: newest::Sender<Frame>,
        stats: Arc<SharedStats>,
        events: Events,
    ) -> Self {
        let events = Lifeline(events);
        Self {
            scene,
            own,
            guest_pipeline: None,
            scratch: Vec::new(),
            outlived: None,
            picture: None,
            panel,
            frames,
            stats,
            events,
        }
    }

    /// The sender of `scenes` unparks this thread, and ends it by hanging up.
    pub fn run(mut self, scenes: &Receiver<Scene>) {
        self.read_frame(true);
        let mut due = Instant::now() + self.scene.period;
        loop {
            let now = Instant::now();
            match scenes.try_recv() {
                Ok(scene) => {
                    due = due.min(now + scene.period);
                    self.change_scene(scene);
                    self.read_frame(true);
                }
                Err(TryRecvError::Disconnected) => return,
                Err(TryRecvError::Empty) if now < due => thread::park_timeout(due - now),
                Err(TryRecvError::Empty) => {
                    self.read_frame(false);
                    due = next_tick(due, self.scene.period, now);
                }
            }
        }
    }

    fn change_scene(&mut self, mut scene: Scene) {
        scene.guest.take_if(|guest| Some(guest.id) == self.outlived);
        let old = std::mem::replace(&mut self.scene, scene);
        let Some(guest) = &self.scene.guest else { return self.guest_pipeline = None };
        let old_guest = old.guest.filter(|old| old.id == guest.id);
        match self.guest_pipeline.as_mut().filter(|_| old_guest.is_some()) {
            Some(pipeline) => pipeline.set_options(&guest.options),
            None => self.guest_pipeline = Some(Pipeline::new(self.panel, &guest.options)),
        }
        // Only what happens to the source from here on counts as a change, and a new setting does not.
        let was_lingering = old_guest.is_some_and(|old| old.has_left);
        let is_same = (&old.layout, &old.options) == (&self.scene.layout, &self.scene.options);
        if let Some(own) = self.own.as_mut().filter(|_| guest.has_left && !(was_lingering && is_same)) {
            own.read_frame(&self.scene.layout, &self.scene.options, &self.stats);
        }
    }

    fn read_frame(&mut self, is_new_scene: bool) {
        let Scene { layout, options, guest, .. } = &mut self.scene;
        let is_attached = guest.as_ref().is_some_and(|guest| !guest.has_left);
        let own = self.own.as_mut().filter(|_| !is_attached);
        let own_changed = own.is_some_and(|own| own.read_frame(layout, options, &self.stats));
        if let Some(guest) = guest.take_if(|_| own_changed) {
            self.outlived = Some(guest.id);
            self.events.0.send(Event::Outlived(guest.id));
        }
        let (pipeline, is_news) = match (&*guest, &mut self.guest_pipeline) {
            (Some(guest), Some(pipeline)) => {
                let is_due = !guest.view.blank && (is_attached || is_new_scene);
                let changed = is_due
                    && guest.buffer.read_frame(&guest.view, &guest.layout, &mut self.scratch, pipeline)
                        == Ok(true);
                (Some(pipeline), changed || is_new_scene)
            }
            _ => (self.own.as_mut().and_then(OwnSource::pipeline), own_changed || is_new_scene),
        };

        let mut current = self.stats.lock();
        current.frames += 1;
        let wants_levels = std::mem::take(&mut current.wants_levels);
        drop(current);
        let mut has_new_picture = false;
        if let Some(pipeline) = pipeline {
            if is_news {
                let picture = match guest.as_ref().filter(|guest| guest.view.blank) {
                    Some(guest) => blank(self.panel, guest.options.invert),
                    None => pipeline.dither().clone(),
                };
                has_new_picture = self.picture.as_ref() != Some(&picture);
                self.picture = Some(picture);
            }
            if wants_levels {
                let levels = (pipeline.histogram(), pipeline.threshold());
                let mut current = self.stats.lock();
                (current.histogram, current.threshold) = levels;
            }
        }
        if has_new_picture || is_new_scene {
            self.pass_on();
        }
    }

    fn pass_on(&self) {
        let frame = Frame { ticket: self.scene.ticket, picture: self.picture.clone(), care: self.scene.care };
        let replaced = self.frames.send(frame).and_then(|frame| frame.picture);
        if replaced.is_some() && replaced != self.picture {
            self.stats.lock().frames_dropped += 1;
        }
    }
}

/// What a black screen looks like.
fn blank(panel: Size, invert: bool) -> Bitmap {
    Bitmap::from_columns(panel, |_| if invert { u64::MAX } else { 0 })
}

/// Ticks stay on their grid, so the rate does not drift. Those that were missed are left out.
fn next_tick(last: Instant, period: Duration, now: Instant) -> Instant {
    let late = (now - last).as_nanos() % period.as_nanos();
    now + period - Duration::from_nanos(late as u64)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_late_look_does_not_move_the_later_ones() {
        let (start, ms) = (Instant::now(), Duration::from_millis);
        assert_eq!(next_tick(start, ms(50), start + ms(7)), start + ms(50));
        assert_eq!(next_tick(start, ms(50), start + ms(173)), start + ms(200));
    }
}
