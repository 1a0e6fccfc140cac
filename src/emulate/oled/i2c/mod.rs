//! The kernel's i2c-dev, with our OLED at two addresses. See its Documentation/i2c/dev-interface.rst.

mod client;
mod descriptors;
mod real_bus;
mod smbus;

use std::time::{Duration, Instant};

use nix::errno::Errno;

pub(super) use self::descriptors::{Amount, Descriptors};
use self::real_bus::RealBus;
use super::Display;

/// The most bytes that the kernel takes in one message.
const LONGEST_MESSAGE: usize = 8192;
/// One clock at 400 kHz.
const CLOCK: Duration = Duration::from_nanos(2500);
/// A program may get this far ahead of the bus, which spares most short transfers a sleep.
const LEAD: Duration = Duration::from_millis(1);

/// The flags of a message.
const READ: u16 = 0x0001;
const TEN_BIT: u16 = 0x0010;
const LENGTH_FIRST: u16 = 0x0400;
const NO_START: u16 = 0x4000;

/// One start condition and what follows it.
struct Message {
    address: u16,
    flags: u16,
    bytes: Vec<u8>,
}

/// Whether `address` must stay off the real bus, where the service's own panel may have it. An adapter
/// that knows only seven bits drops the others.
fn is_ours(address: u16) -> bool {
    matches!(address & 0x7F, 0x3C | 0x3D)
}

/// The OLED, and the time that transfers to it take.
pub(super) struct Bus {
    pub display: Display,
    pub has_written_to_display: bool,
    free_at: Instant,
}

impl Bus {
    pub(super) fn new(display: Display) -> Self {
        Self { display, has_written_to_display: false, free_at: Instant::now() }
    }

    /// When the transfers so far will be over, if that is worth waiting for.
    pub(super) fn busy_until(&self) -> Option<Instant> {
        Some(self.free_at).filter(|&free_at| free_at > Instant::now() + LEAD)
    }

    /// Sends `messages` in order, until one fails. Those for others stay joined by repeated starts.
    fn transfer(&mut self, real: &RealBus, messages: &mut [Message]) -> nix::Result<()> {
        for run in messages.chunk_by_mut(|one, other| !is_ours(one.address) && !is_ours(other.address)) {
            match run {
                [message] if is_ours(message.address) => self.reach_display(message)?,
                _ => real.transfer(run).inspect_err(|_| self.take_time(0))?,
            }
        }
        Ok(())
    }

    fn reach_display(&mut self, message: &mut Message) -> nix::Result<()> {
        let is_answered = message.address < 0x80 && message.flags & TEN_BIT == 0;
        self.take_time(if is_answered { message.bytes.len() } else { 0 });
        match message.flags {
            _ if !is_answered => return Err(Errno::ENXIO),
            flags if flags & LENGTH_FIRST != 0 => return Err(Errno::EOPNOTSUPP),
            flags if flags & READ != 0 => message.bytes.fill(self.display.status()),
            flags => {
                if flags & NO_START == 0 {
                    self.display.start();
                }
                self.display.write(&message.bytes, self.free_at);
                self.has_written_to_display |= message.bytes.len() > 1;
            }
        }
        Ok(())
    }

    /// The address and each byte take nine clocks, and the start and the stop one each.
    fn take_time(&mut self, bytes: usize) {
        self.free_at = self.free_at.max(Instant::now()) + CLOCK * (9 * (bytes as u32 + 1) + 2);
    }
}
