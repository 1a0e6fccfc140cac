//! The rules that a driver can break.

use std::time::Duration;

use super::Time;

#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Fault {
    #[error("{name} was {was:?}, and must be at least {least:?}")]
    Time { name: &'static str, was: Duration, least: Duration },
    #[error(
        "a cycle reached a busy chip and was lost; raise FBGLASS_BUSY_US, or on SPI lower FBGLASS_SPI_HZ"
    )]
    Busy,
    #[error("{0} moved during a strobe")]
    Moved(&'static str),
    #[error("a chip drove the data lines, which is 5 V into the Pi on most modules")]
    Read,
    #[error("two sides drove the data lines at once")]
    Contention,
    #[error("a cycle reached a chip in reset and was lost")]
    InReset,
    #[error("{0:#04x} is no command of this chip")]
    Command(u8),
    #[error("{value:#04x} is no argument of the command {command:#04x}")]
    Argument { command: u8, value: u8 },
    #[error("{0:#04x} reached a lit display, which may blink for it; FBGLASS_HEAL_POWER=off avoids that")]
    MayBlink(u8),
    #[error("RAM was written while the chip scrolled by itself")]
    WriteWhileScrolling,
    #[error("data came where the chip takes none")]
    StrayData,
    #[error("{0:#04x} is no part of a serial frame")]
    Frame(u8),
    #[error("a byte was written outside RAM")]
    OutsideRam,
    #[error("the display was on with no clock, which puts DC on the glass")]
    NoClock,
    #[error("the chip made a voltage that is too much for the glass")]
    Overvoltage,
    #[error("an SPI transfer was longer than spidev takes")]
    LongTransfer,
    #[error("{0:#04x} is no I2C control byte")]
    ControlByte(u8),
}

/// Counts every fault and keeps the first few, so that a long run stays small.
#[derive(Debug)]
pub struct Faults {
    count: u64,
    first: Vec<Fault>,
    told: usize,
}

impl Default for Faults {
    fn default() -> Self {
        Self { count: 0, first: Vec::with_capacity(Self::KEPT), told: 0 }
    }
}

impl Faults {
    const KEPT: usize = 16;

    pub(crate) fn count(&self) -> u64 {
        self.count
    }

    /// With no repeats, in the order in which they happened.
    pub fn first(&self) -> &[Fault] {
        &self.first
    }

    /// Those of [`first`](Self::first) that this has not returned before.
    pub(crate) fn news(&mut self) -> &[Fault] {
        &self.first[std::mem::replace(&mut self.told, self.first.len())..]
    }

    #[cold]
    pub(super) fn report(&mut self, fault: Fault) {
        self.count += 1;
        if self.first.len() < Self::KEPT && !self.first.contains(&fault) {
            self.first.push(fault);
        }
    }

    /// `since` is `None` for something that has not happened yet.
    pub(super) fn require(&mut self, name: &'static str, least: Time, since: Option<Time>, now: Time) {
        if let Some(was) = since.map(|since| now - since).filter(|&was| was < least) {
            self.report(Fault::Time {
                name,
                was: Duration::from_nanos(was),
                least: Duration::from_nanos(least),
            });
        }
    }
}
