//! I2C. Each run of commands or of data is one message, whose first byte says which it is.
//!
//! One message could carry both, but that takes a control byte for each command, and more bytes in all.

mod length;

use self::length::WriteLength;
use super::outputs::Outputs;
use super::transport::{Cost, Transport};
use super::{BusError, Cycle, Gpio, Register, SerialPort, Timer};

const COMMANDS_FOLLOW: u8 = 0x00;
const DATA_FOLLOWS: u8 = 0x40;
/// The control byte and what takes a tenth of a second at 100 kHz, for which other chips on the bus must wait.
const MAX_MESSAGE: usize = 1 + 1024;
/// At 400 kHz. The kernel sets the real speed, which scales every cost alike.
const CLOCK_NANOS: u64 = 2500;
/// Eight bits and the acknowledge.
const BYTE_CLOCKS: u64 = 9;
/// The start, the address, the control byte and the stop.
const MESSAGE_CLOCKS: u64 = 2 * BYTE_CLOCKS + 2;

pub(super) struct I2c {
    /// The message that is being filled, from its control byte on.
    message: Vec<u8>,
    length: WriteLength,
    acknowledged: u64,
}

impl I2c {
    pub(super) fn new() -> Self {
        Self { message: Vec::with_capacity(MAX_MESSAGE), length: WriteLength::default(), acknowledged: 0 }
    }

    /// Sends the message in as many writes as the adapter needs.
    fn send(&mut self, pins: &mut impl SerialPort) -> Result<(), BusError> {
        let mut start = 0;
        while start + 1 < self.message.len() {
            // Each write needs the control byte, which takes the place of a byte that has gone.
            self.message[start] = self.message[0];
            let len = self.length.allowed(self.message.len() - start);
            match pins.transfer(&self.message[start..][..len]) {
                Ok(()) => {
                    self.length.passed(len);
                    self.acknowledged += len as u64 - 1;
                    start += len - 1;
                }
                Err(error) if is_refusal(&error) && self.length.shorten(len) => {}
                Err(error) => {
                    self.length.failed(len);
                    return Err(error);
                }
            }
        }
        Ok(())
    }
}

/// Whether the adapter has refused a write before it sent any of it.
fn is_refusal(error: &BusError) -> bool {
    matches!(error, BusError::Transfer(cause) if cause.kind() == std::io::ErrorKind::InvalidInput)
}

impl<P: Gpio + Timer + SerialPort> Transport<P> for I2c {
    fn cost(&self) -> Cost {
        Cost { cycle: BYTE_CLOCKS * CLOCK_NANOS, new_run: MESSAGE_CLOCKS * CLOCK_NANOS, busy: 0 }
    }

    fn rest(&mut self, outputs: &mut Outputs<P>) {
        self.message.clear();
        outputs.put_reset(false);
    }

    fn write(&mut self, outputs: &mut Outputs<P>, cycle: Cycle) -> Result<(), BusError> {
        let control = if cycle.register == Register::Data { DATA_FOLLOWS } else { COMMANDS_FOLLOW };
        if self.message.first() != Some(&control) || self.message.len() == MAX_MESSAGE {
            self.finish(outputs)?;
            self.message.push(control);
        }
        self.message.push(cycle.byte);
        Ok(())
    }

    fn finish(&mut self, outputs: &mut Outputs<P>) -> Result<(), BusError> {
        let sent = self.send(&mut outputs.pins);
        self.message.clear();
        sent
    }

    fn acknowledged(&self) -> Option<u64> {
        Some(self.acknowledged)
    }
}
