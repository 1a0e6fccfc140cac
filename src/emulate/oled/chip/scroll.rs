//! The scrolling that an SSD1306 does by itself.

use std::time::{Duration, Instant};

use super::Image;

/// The frames between two steps, for each value of the speed argument.
const FRAMES: [u32; 8] = [5, 64, 128, 256, 3, 4, 25, 2];
/// The oscillator's typical 370 kHz.
const CLOCK: Duration = Duration::from_nanos(2703);
/// The clocks for which a row is driven, after its precharge.
const DRIVE_CLOCKS: u32 = 50;

pub(super) struct Scroll {
    pub divider: u8,
    pub precharge_clocks: u8,
    is_rightwards: bool,
    /// The first and the last that move sideways.
    pages: [u8; 2],
    frames: u32,
    /// How far the scroll area moves up in a step.
    rows: u8,
    /// While it runs: the next step, and the time between steps.
    clock: Option<(Instant, Duration)>,
}

impl Scroll {
    pub(super) fn new() -> Self {
        // Until it is set up, its range of pages is empty.
        Self {
            divider: 1,
            precharge_clocks: 4,
            is_rightwards: true,
            pages: [1, 0],
            frames: FRAMES[0],
            rows: 0,
            clock: None,
        }
    }

    pub(super) fn set_up(&mut self, is_rightwards: bool, pages: [u8; 2], speed: u8, rows: u8) {
        self.is_rightwards = is_rightwards;
        self.pages = pages.map(|page| page & 7);
        self.frames = FRAMES[usize::from(speed & 7)];
        self.rows = rows & 0x3F;
    }

    pub(super) fn start(&mut self, image: &Image, now: Instant) {
        let row = CLOCK * u32::from(self.divider) * (u32::from(self.precharge_clocks) + DRIVE_CLOCKS);
        let period = row * image.size().height as u32 * self.frames;
        // A program that starts it over and over must not hold it still.
        let next = self.clock.map_or(now + period, |(next, _)| next);
        self.clock = (self.pages[0] <= self.pages[1] || self.rows > 0).then_some((next, period));
    }

    /// What has moved sideways has moved in RAM, and stays there.
    pub(super) fn stop(&mut self, image: &mut Image) {
        (self.clock, image.scrolled_rows) = (None, 0);
    }

    pub(super) fn next_step(&self) -> Option<Instant> {
        self.clock.map(|(next, _)| next)
    }

    pub(super) fn advance(&mut self, image: &mut Image, now: Instant) {
        let Some((next, period)) = self.clock.as_mut().filter(|(next, _)| *next <= now) else { return };
        let steps = 1 + (now - *next).div_duration_f64(*period) as u32;
        *next += *period * steps;
        image.rotate_pages(self.pages[0]..=self.pages[1], self.is_rightwards, steps as usize);
        let area = image.scroll_area.len().max(1) as u64;
        image.scrolled_rows =
            ((u64::from(image.scrolled_rows) + u64::from(self.rows) * u64::from(steps)) % area) as u8;
    }
}
