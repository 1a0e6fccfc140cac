//! Any board's pins, through the kernel's GPIO character device.
//!
//! Each change is a system call. So the data, A0 and the selects, which a chip ignores between strobes, are
//! collected and sent in one call a GPIO chip. Lines in one call need not move together, so a strobe or RES
//! always goes in a call of its own.

mod request;

use std::io::{self, ErrorKind};

use self::request::LineRequest;
pub(super) use self::request::pid_in_consumer;
use super::chips::chip_error;
use super::{Board, GpioLine, set_bits};
use crate::bus::wiring::Signal;
use crate::bus::{BusError, Level, Line};

/// Where a signal's line is: in which request, and at which bit of its masks.
#[derive(Clone, Copy)]
struct Place {
    request: usize,
    bit: u64,
}

/// The lines requested from the kernel. Dropping it hands them back, which on most boards makes them inputs.
#[derive(Default)]
pub(super) struct KernelBoard {
    /// One for each GPIO chip.
    requests: Vec<LineRequest>,
    /// By [`Signal::index`].
    places: [Option<Place>; Signal::COUNT],
    /// The first failure, with the index of its request. Until it is taken no line of any chip moves, since a
    /// strobe with the wrong data would be a stray command.
    failure: Option<(usize, io::Error)>,
}

impl KernelBoard {
    fn line(&mut self, signal: impl Into<Signal>) -> Option<(&mut LineRequest, u64)> {
        self.places[signal.into().index()].map(|place| (&mut self.requests[place.request], place.bit))
    }

    fn unless_failed<T>(
        &mut self,
        index: usize,
        call: impl FnOnce(&mut LineRequest) -> io::Result<T>,
    ) -> Option<T> {
        if self.failure.is_some() {
            return None;
        }
        call(&mut self.requests[index]).map_err(|error| self.failure = Some((index, error))).ok()
    }

    /// The bits that D0 to D7 have in one request.
    fn data_mask(&self, request: usize) -> u64 {
        let places = self.places[..Line::DATA.len()].iter().flatten();
        places.filter(|place| place.request == request).fold(0, |mask, place| mask | place.bit)
    }
}

/// Whether a chip ignores this signal between strobes, so that its change can wait for the next flush.
fn can_be_batched(signal: Signal) -> bool {
    matches!(signal, Signal::Line(line) if line == Line::A0 || Line::SELECTS.contains(&line))
}

/// The error for a failed request of `lines`, which are of one chip. The kernel does not say which line it
/// refused, so each is tried alone.
fn refusal(lines: &[&GpioLine], error: &io::Error) -> BusError {
    let is_refused = |line: &&&GpioLine| LineRequest::new(line.chip.clone(), vec![line.offset]).is_err();
    match (lines.iter().find(is_refused), error.kind()) {
        (Some(line), ErrorKind::ResourceBusy) => line.busy(line.consumer().as_deref()),
        (Some(line), ErrorKind::InvalidInput) => line.wrong(format!(
            "the kernel refuses it: {error}\n  turn off the overlay that gives it to a peripheral, or give the \
             module another pin; Linux must be 5.10 or later"
        )),
        _ => chip_error(&lines[0].chip.path, error),
    }
}

impl Board for KernelBoard {
    fn interface(&self) -> &'static str {
        "the GPIO character device"
    }

    fn asks_the_kernel(&self) -> bool {
        true
    }

    fn request(&mut self, lines: &[GpioLine]) -> Result<(), BusError> {
        for line in lines {
            if self.places[line.signal.index()].is_some() {
                continue;
            }
            let on_this_chip: Vec<_> = lines.iter().filter(|other| other.chip == line.chip).collect();
            for (index, line) in on_this_chip.iter().enumerate() {
                self.places[line.signal.index()] =
                    Some(Place { request: self.requests.len(), bit: 1 << index });
            }
            let offsets = on_this_chip.iter().map(|line| line.offset).collect();
            let request = LineRequest::new(line.chip.clone(), offsets);
            self.requests.push(request.map_err(|error| refusal(&on_this_chip, &error))?);
        }
        Ok(())
    }

    fn claim(&mut self, signal: Signal, level: Level) {
        self.flush();
        if let Some((request, bit)) = self.line(signal) {
            request.queue(bit, level);
            request.queue_direction(bit, true);
        }
        self.flush();
    }

    fn set(&mut self, signal: Signal, level: Level) {
        let goes_alone = !can_be_batched(signal);
        if goes_alone {
            self.flush();
        }
        if let Some((request, bit)) = self.line(signal) {
            request.queue(bit, level);
        }
        if goes_alone {
            self.flush();
        }
    }

    fn set_data(&mut self, byte: u8, changed: u8) {
        for index in set_bits(changed) {
            if let Some((request, bit)) = self.line(Line::DATA[index]) {
                request.queue(bit, (byte >> index & 1 == 1).into());
            }
        }
    }

    fn release_data(&mut self, released: bool) {
        self.flush();
        for index in 0..self.requests.len() {
            let mask = self.data_mask(index);
            self.requests[index].queue_direction(mask, !released);
        }
        self.flush();
    }

    fn read_data(&mut self) -> u8 {
        let mut byte = 0;
        for index in 0..self.requests.len() {
            let mask = self.data_mask(index);
            let levels = self.unless_failed(index, |request| request.read(mask)).unwrap_or(0);
            for (bit, place) in self.places[..Line::DATA.len()].iter().enumerate() {
                byte |= u8::from(place.is_some_and(|it| it.request == index && levels & it.bit != 0)) << bit;
            }
        }
        byte
    }

    fn flush(&mut self) {
        for index in 0..self.requests.len() {
            self.unless_failed(index, LineRequest::flush);
        }
    }

    fn take_error(&mut self) -> Result<(), BusError> {
        self.flush();
        let Some((failed, error)) = self.failure.take() else { return Ok(()) };
        // The other chips come to rest first, so that the module has let go of the data lines before we drive
        // them again. One that fails too does so again at its next change.
        for (_, request) in self.requests.iter_mut().enumerate().filter(|(index, _)| *index != failed) {
            request.flush().unwrap_or_else(|_| request.reopen());
        }
        self.requests[failed].reopen();
        let text =
            format!("the GPIO lines of {} cannot be set: {error}", self.requests[failed].path().display());
        Err(BusError::Transfer(io::Error::new(error.kind(), text)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn after_a_failure_on_one_chip_no_call_is_made_on_another() {
        let requests = [0, 1].map(|_| LineRequest::closed(Default::default(), vec![0])).into();
        let mut board = KernelBoard { requests, ..KernelBoard::default() };
        board.places[Signal::from(Line::A0).index()] = Some(Place { request: 0, bit: 1 });
        board.places[Signal::from(Line::ENABLES[0]).index()] = Some(Place { request: 1, bit: 1 });
        board.claim(Line::A0.into(), Level::Low);
        board.claim(Line::ENABLES[0].into(), Level::High);
        // Any call on a closed request fails, so this shows that the change was still waiting.
        assert!(board.requests[1].flush().is_err());
        assert!(board.take_error().is_err() && board.take_error().is_ok());
    }
}
