//! SPI transfers and I2C messages, as a module's one chip hears them.

use super::{Fault, Sim, Time};
use crate::bus::Line;

/// 400 kHz, the most that the chips allow.
const I2C_BIT: Time = 2500;
/// `3C` and the write bit. A twin answers whatever address is set, so only the trace shows this.
const I2C_ADDRESS_BYTE: u8 = 0x78;
/// In a control byte: one byte follows, and then another control byte.
const CONTINUES: u8 = 0x80;
const IS_DATA: u8 = 0x40;

impl Sim {
    pub(super) fn spi_transfer(&mut self, bytes: &[u8]) {
        let bit_time = 1_000_000_000u64.div_ceil(self.wiring.spi_hz.into());
        let port = &mut self.chips[0].0;
        let is_heard =
            port.begin_spi_transfer(bytes.len(), bit_time, &self.lines, self.now, &mut self.faults);
        if let Some(trace) = &mut self.trace {
            trace.spi_transfer(self.now, bit_time, bytes);
        }
        self.wire_bytes += bytes.len() as u64;
        for &byte in bytes {
            self.now += 8 * bit_time;
            match is_heard.then(|| self.chips[0].1.shift_in(self.lines.is_high(Line::A0), byte)) {
                Some(Ok(Some((is_data, byte)))) => self.latch(0, is_data, byte),
                Some(Err(fault)) => self.faults.report(fault),
                Some(Ok(None)) | None => {}
            }
        }
        self.chips[0].0.end_transfer(self.now);
    }

    /// `bytes` is what follows the address.
    pub(super) fn i2c_message(&mut self, mut bytes: &[u8]) {
        let is_heard = self.chips[0].0.is_out_of_reset(&self.lines, self.now, &mut self.faults);
        if let Some(trace) = &mut self.trace {
            trace.i2c_message(self.now, I2C_BIT, [I2C_ADDRESS_BYTE].iter().chain(bytes).copied());
        }
        let count = 1 + bytes.len() as u64;
        self.wire_bytes += count;
        // Each byte has an acknowledge, and the message a start and a stop.
        self.now += (9 * count + 2) * I2C_BIT;
        while let Some((&control, rest)) = bytes.split_first().filter(|_| is_heard) {
            if control & !(CONTINUES | IS_DATA) != 0 {
                return self.faults.report(Fault::ControlByte(control));
            }
            let (run, rest) =
                rest.split_at(if control & CONTINUES == 0 { rest.len() } else { rest.len().min(1) });
            run.iter().for_each(|&byte| self.latch(0, control & IS_DATA != 0, byte));
            bytes = rest;
        }
    }
}
