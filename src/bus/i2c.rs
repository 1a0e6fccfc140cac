//! I2C. Each run of commands or of data is one message, whose first byte says which it is.
//!
//! One message could carry both, but that takes a control byte for each command, and more bytes in all.

use super::outputs::Outputs;
use super::transport::{Cost, Transport};
use super::{BusError, Cycle, Pins, Register};

const COMMANDS_FOLLOW: u8 = 0x00;
const DATA_FOLLOWS: u8 = 0x40;
/// The control byte and a page of the widest glass.
const MAX_MESSAGE: usize = 1 + crate::picture::Bitmap::MAX.width;
/// At 400 kHz. The kernel sets the real speed, which scales every cost alike.
const CLOCK_NANOS: u64 = 2500;
/// Eight bits and the acknowledge.
const BYTE_CLOCKS: u64 = 9;
/// The start, the address, the control byte and the stop.
const MESSAGE_CLOCKS: u64 = 2 * BYTE_CLOCKS + 2;

pub(super) struct I2c {
    /// The message that is being filled, from its control byte on.
    message: Vec<u8>,
}

impl I2c {
    pub(super) fn new() -> Self {
        Self { message: Vec::with_capacity(MAX_MESSAGE) }
    }
}

impl<P: Pins> Transport<P> for I2c {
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
        if self.message.is_empty() {
            return Ok(());
        }
        let sent = outputs.pins.transfer(&self.message);
        self.message.clear();
        sent
    }
}
