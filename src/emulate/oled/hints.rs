//! One-line hints for a program that will not reach the OLED.

use std::path::Path;
use std::time::Instant;

use crate::emulate::hints::UNUSED_AFTER;

pub(super) struct OledHints {
    /// When to say that the OLED is unused, until that is said or it is used.
    deadline: Option<Instant>,
    /// A bus that the program has tried, and that has no OLED of ours.
    other_bus: Option<String>,
}

impl OledHints {
    pub(super) fn new() -> Self {
        Self { deadline: Some(Instant::now() + UNUSED_AFTER), other_bus: None }
    }

    pub(super) fn deadline(&self) -> Option<Instant> {
        self.deadline
    }

    pub(super) fn note_use(&mut self) {
        self.deadline = None;
    }

    /// Notes a file that the program opens for writing, and that is none of our buses.
    pub(super) fn note_open(&mut self, path: &Path) {
        if let Some(path) =
            path.to_str().filter(|it| it.starts_with("/dev/spidev") || it.starts_with("/dev/i2c-"))
        {
            self.other_bus = Some(crate::message::escape(path).into());
        }
    }

    /// A program that ends soon gets a hint only if it has tried another bus.
    pub(super) fn check(&mut self, has_ended: bool) {
        let is_due =
            |deadline: &mut Instant| *deadline <= Instant::now() || has_ended && self.other_bus.is_some();
        match (self.deadline.take_if(is_due), &self.other_bus) {
            (None, _) => {}
            (Some(_), Some(bus)) => log::warn!(
                "the program has opened {bus}, where --oled has no display; SPI is not served, so make it use I2C \
                 address 0x3C on bus 1"
            ),
            (Some(_), None) => log::warn!(
                "the program has not written to an OLED at 0x3C or 0x3D of /dev/i2c-1 in {} s; SPI is not served, and \
                 a program that draws on /dev/fb0 needs run without --oled",
                UNUSED_AFTER.as_secs()
            ),
        }
    }
}
