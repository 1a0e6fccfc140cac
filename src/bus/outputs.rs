//! The module's lines as outputs, with the level that each was last given.

use std::time::Duration;

use super::{Chips, Gpio, Level, Line, Select, Timer, Wiring};

/// [`Gpio`] with a cache of their levels, which every transport writes through.
pub(super) struct Outputs<P> {
    pub pins: P,
    pub select: Select,
    /// The level of RES between resets.
    pub reset_rest: Level,
    has_pin: [bool; Line::COUNT],
    /// `None` until the line is claimed.
    levels: [Option<Level>; Line::COUNT],
    selected: Option<Chips>,
}

impl<P: Gpio + Timer> Outputs<P> {
    pub(super) fn new(pins: P, wiring: &Wiring, reset_rest: Level) -> Self {
        let mut has_pin = [false; Line::COUNT];
        Line::all().for_each(|line| has_pin[line as usize] = wiring.has(line));
        Self { pins, select: wiring.select, reset_rest, has_pin, levels: [None; Line::COUNT], selected: None }
    }

    pub(super) fn has(&self, line: Line) -> bool {
        self.has_pin[line as usize]
    }

    pub(super) fn any_is_claimed(&self) -> bool {
        self.levels.iter().any(Option::is_some)
    }

    /// Drives a line, claiming it the first time. Only a change is written, as each write takes time. A line
    /// with no pin is skipped.
    pub(super) fn put(&mut self, line: Line, level: Level) {
        if !self.has(line) {
            return;
        }
        match self.levels[line as usize].replace(level) {
            None => self.pins.claim(line, level),
            Some(was) if was != level => self.pins.set(line, level),
            Some(_) => {}
        }
    }

    pub(super) fn put_selects(&mut self, chips: Chips) {
        if self.selected.replace(chips) == Some(chips) {
            return;
        }
        for line in Line::SELECTS {
            if let Some(level) = self.select.level(line, chips) {
                self.put(line, level);
            }
        }
    }

    pub(super) fn put_reset(&mut self, active: bool) {
        self.put(Line::Reset, if active { !self.reset_rest } else { self.reset_rest });
    }

    /// Waits for `time` from the moment at which every change so far has reached its pin.
    pub(super) fn pause(&mut self, time: Duration) {
        let now = self.pins.settle();
        self.pins.wait_until(now + time);
    }
}
