//! One open `/dev/i2c-N`, and the calls on it. Each checks what the kernel checks, in its order.

use std::fs::File;

use nix::errno::Errno;

use super::real_bus::RealBus;
use super::smbus::{self, Smbus};
use super::{Bus, LONGEST_MESSAGE, Message, READ, TEN_BIT, is_ours};
use crate::emulate::trap::{Caller, StructReader, StructWriter};

/// The requests of linux/i2c-dev.h.
const RETRIES: u32 = 0x0701;
const TIMEOUT: u32 = 0x0702;
pub(super) const SLAVE: u32 = 0x0703;
const TENBIT: u32 = 0x0704;
pub(super) const FUNCS: u32 = 0x0705;
pub(super) const SLAVE_FORCE: u32 = 0x0706;
pub(super) const RDWR: u32 = 0x0707;
const PEC: u32 = 0x0708;
pub(super) const SMBUS: u32 = 0x0720;

/// `I2C_FUNC_I2C` and `I2C_FUNC_SMBUS_EMUL`, as a Pi has them.
const FUNCTIONS: u64 = 0x0EFF_0009;
const MOST_MESSAGES: usize = 42;

pub(super) struct Client {
    real: RealBus,
    address: u16,
    is_ten_bit: bool,
    has_pec: bool,
}

impl Client {
    pub(super) fn open(bus_number: usize) -> Self {
        Self { real: RealBus::open(bus_number), address: 0, is_ten_bit: false, has_pec: false }
    }

    /// A client of its own, with this one's address and flags.
    pub(super) fn open_again(&self, bus_number: usize) -> nix::Result<Self> {
        let real = RealBus::open(bus_number);
        real.set(TENBIT, self.is_ten_bit.into())?;
        real.set(PEC, self.has_pec.into())?;
        if !is_ours(self.address) {
            real.set(SLAVE_FORCE, self.address.into())?;
        }
        Ok(Self { real, ..*self })
    }

    /// The real bus, set to our address, if that is not the OLED's.
    pub(super) fn real_file(&self) -> Option<&File> {
        self.real.file().filter(|_| !is_ours(self.address))
    }

    pub(super) fn write(&self, bus: &mut Bus, bytes: Vec<u8>) -> nix::Result<usize> {
        self.transfer_one(bus, 0, bytes).map(|bytes| bytes.len())
    }

    /// A `read` or a `write`, which is one message of at most [`LONGEST_MESSAGE`] bytes.
    pub(super) fn transfer_memory(
        &self,
        bus: &mut Bus,
        caller: &Caller,
        is_read: bool,
        [at, length]: [u64; 2],
    ) -> nix::Result<usize> {
        let mut bytes = vec![0; length.min(LONGEST_MESSAGE as u64) as usize];
        if is_read {
            let bytes = self.transfer_one(bus, READ, bytes)?;
            caller.write(at, &bytes).map(|()| bytes.len())
        } else {
            caller.read_into(at, &mut bytes)?;
            self.write(bus, bytes)
        }
    }

    fn transfer_one(&self, bus: &mut Bus, flags: u16, bytes: Vec<u8>) -> nix::Result<Vec<u8>> {
        let mut messages = [Message { address: self.address, flags: flags | self.flags(), bytes }];
        bus.transfer(&self.real, &mut messages)?;
        let [Message { bytes, .. }] = messages;
        Ok(bytes)
    }

    fn flags(&self) -> u16 {
        if self.is_ten_bit { TEN_BIT } else { 0 }
    }

    pub(super) fn ioctl(
        &mut self,
        bus: &mut Bus,
        caller: &Caller,
        request: u32,
        argument: u64,
    ) -> nix::Result<usize> {
        match request {
            SLAVE | SLAVE_FORCE if argument > if self.is_ten_bit { 0x3FF } else { 0x7F } => {
                return Err(Errno::EINVAL);
            }
            SLAVE | SLAVE_FORCE => {
                if !is_ours(argument as u16) {
                    self.real.set(request, argument)?;
                }
                self.address = argument as u16;
            }
            TENBIT | PEC => {
                self.real.set(request, (argument != 0).into())?;
                *(if request == PEC { &mut self.has_pec } else { &mut self.is_ten_bit }) = argument != 0;
            }
            RETRIES | TIMEOUT if argument > i32::MAX as u64 => return Err(Errno::EINVAL),
            RETRIES | TIMEOUT => self.real.set(request, argument)?,
            FUNCS => caller.write(
                argument,
                &StructWriter::new(caller.abi).long(FUNCTIONS | self.real.functions()).finish(),
            )?,
            RDWR => return self.transfer_many(bus, caller, argument),
            SMBUS => self.smbus(bus, caller, argument)?,
            _ => return Err(Errno::ENOTTY),
        }
        Ok(0)
    }

    /// `I2C_RDWR`.
    fn transfer_many(&self, bus: &mut Bus, caller: &Caller, argument: u64) -> nix::Result<usize> {
        let word = caller.abi.word_bytes();
        let header = caller.read_vec(argument, 2 * word)?;
        let mut header = StructReader(&header);
        let (list, count) = (header.pointer(caller.abi), header.u32() as usize);
        if list == 0 || !(1..=MOST_MESSAGES).contains(&count) {
            return Err(Errno::EINVAL);
        }
        let (mut messages, mut buffers) = (Vec::new(), Vec::new());
        for entry in caller.read_vec(list, count * (8 + word))?.chunks(8 + word) {
            let mut fields = StructReader(entry);
            let ([address, flags, length, _], buffer) = (fields.u16s(), fields.pointer(caller.abi));
            if usize::from(length) > LONGEST_MESSAGE {
                return Err(Errno::EINVAL);
            }
            messages.push(Message { address, flags, bytes: caller.read_vec(buffer, length.into())? });
            buffers.push(buffer);
        }
        bus.transfer(&self.real, &mut messages)?;
        for (message, buffer) in messages.iter().zip(buffers).filter(|(message, _)| message.flags & READ != 0)
        {
            caller.write(buffer, &message.bytes)?;
        }
        Ok(count)
    }

    fn smbus(&self, bus: &mut Bus, caller: &Caller, argument: u64) -> nix::Result<()> {
        let header = caller.read_vec(argument, 8 + caller.abi.word_bytes())?;
        let mut fields = StructReader(&header[4..]);
        let (protocol, data_at) = (fields.u32(), fields.pointer(caller.abi));
        let mut call = Smbus::new(header[0], header[1], protocol)?;
        let [bytes_in, bytes_out] = call.data_bytes();
        if data_at == 0 && bytes_in + bytes_out > 0 {
            return Err(Errno::EINVAL);
        }
        caller.read_into(data_at, &mut call.data[..bytes_in])?;
        if is_ours(self.address) {
            smbus::emulate(&mut call, self.address, self.has_pec, |flags, bytes| {
                self.transfer_one(bus, flags, bytes)
            })?;
        } else {
            self.real.smbus(&mut call).inspect_err(|_| bus.take_time(0))?;
        }
        caller.write(data_at, &call.data[..bytes_out])
    }
}
