//! An OLED module on I2C, whose picture is taken only when it is whole. Pure.

mod update;

use std::time::{Duration, Instant};

use self::update::{Byte, Update};
use super::chip::{Chip, ChipKind, Image};

/// Pictures are taken no faster than a chip scans its glass.
const BETWEEN_PICTURES: Duration = Duration::from_millis(10);
/// The bits of a control byte.
const ONE_BYTE: u8 = 0x80;
const DATA: u8 = 0x40;

pub struct Display {
    chip: Chip,
    /// The control byte that holds for the next byte, unless that is to be one itself.
    control: Option<u8>,
    update: Option<Update>,
    /// The chip as it was when its picture was last whole.
    whole: Image,
    is_taken: bool,
    next_take: Instant,
}

impl Display {
    pub fn new(kind: Option<ChipKind>, now: Instant) -> Self {
        let chip = Chip::new(kind);
        Self { whole: chip.image.clone(), chip, control: None, update: None, is_taken: true, next_take: now }
    }

    pub(super) fn status(&self) -> u8 {
        self.chip.status()
    }

    /// A start condition, and our address.
    pub fn start(&mut self) {
        self.control = None;
    }

    pub fn write(&mut self, bytes: &[u8], now: Instant) {
        self.chip.scroll_until(now);
        for &byte in bytes {
            match self.control {
                None => self.control = Some(byte),
                Some(control) => {
                    self.control.take_if(|_| control & ONE_BYTE != 0);
                    if control & DATA != 0 {
                        self.write_data(byte, now)
                    } else {
                        self.chip.write_command(byte, now)
                    }
                }
            }
        }
        if self.update.is_none() {
            self.end_update();
        }
    }

    /// When to call [`Self::take_picture`], if nothing is written first.
    pub fn deadline(&self) -> Option<Instant> {
        let change = self.update.as_ref().map(Update::deadline).or(self.chip.next_scroll());
        change.into_iter().chain((!self.is_taken).then_some(self.next_take)).min()
    }

    /// The newest whole picture, if there is a new one.
    pub fn take_picture(&mut self, now: Instant) -> Option<&Image> {
        self.chip.scroll_until(now);
        if self.update.as_ref().is_none_or(|update| update.deadline() <= now) {
            self.end_update();
        }
        if self.is_taken || now < self.next_take {
            return None;
        }
        (self.is_taken, self.next_take) = (true, now + BETWEEN_PICTURES);
        Some(&self.whole)
    }

    /// The picture as it is, whole or not.
    pub fn last_picture(&self) -> &Image {
        &self.chip.image
    }

    fn write_data(&mut self, value: u8, now: Instant) {
        let in_ram = self.chip.next_place();
        let (Some(on_glass), extent) = (self.chip.image.locate(in_ram), self.chip.image.extent()) else {
            return self.chip.write_data(in_ram, value);
        };
        let byte = Byte { in_ram, on_glass, extent };
        if self.update.as_ref().is_some_and(|update| update.ends_before(byte)) {
            self.end_update();
        }
        self.chip.write_data(in_ram, value);
        if self.update.get_or_insert_with(|| Update::new(now)).add(byte, now) {
            self.end_update();
        }
    }

    fn end_update(&mut self) {
        self.update = None;
        if self.whole != self.chip.image {
            self.whole.clone_from(&self.chip.image);
            self.is_taken = false;
        }
    }
}

#[cfg(test)]
mod tests;
