//! One address on an I2C bus, for writing only.

use std::fs::{self, File};
use std::io::{self, ErrorKind};
use std::os::fd::AsRawFd;

use rppal::i2c::{self, I2c};

use super::advice;
use crate::bus::BusError;
use crate::bus::wiring::I2cPort;
use crate::message::Key;
use crate::os::record_lock;

/// The most that follows the command byte of an SMBus block write.
const SMBUS_BLOCK: usize = 32;
/// What the drivers of different adapters return when no chip acknowledges.
const NO_ANSWER: [i32; 3] = [libc::EREMOTEIO, libc::ENXIO, libc::EIO];

/// An open I2C bus, set to the module's address.
pub struct I2cDevice {
    port: I2cPort,
    /// `None` while the bus is away.
    adapter: Option<I2c>,
    /// Whether the last write failed. Its adapter stays open until the next, as closing it ends the lock.
    has_failed: bool,
    /// Holds the lock on the address.
    lock: Option<File>,
    is_smbus_only: bool,
}

impl I2cDevice {
    /// Sends nothing.
    pub(crate) fn open(port: I2cPort) -> Result<Self, BusError> {
        Ok(Self {
            port,
            adapter: Some(open_adapter(port)?),
            has_failed: false,
            lock: None,
            is_smbus_only: false,
        })
    }

    /// Keeps any other fbglass off the address, until this is dropped.
    pub(super) fn lock(&mut self) -> Result<(), BusError> {
        let port = self.port;
        // Closing a descriptor of the bus would end the new lock, so the old one goes first.
        self.lock = None;
        let file = File::options().write(true).open(port.path()).map_err(|cause| open_error(port, cause))?;
        if let Some(pid) = record_lock::take(&file, port.address).map_err(|cause| open_error(port, cause))? {
            return Err(BusError::Taken { setting: Key::I2cAddress, what: port.to_string(), pid });
        }
        self.lock = Some(file);
        Ok(())
    }

    /// The pid of the fbglass that has locked the address. Calling it drops this process's own lock.
    pub(crate) fn holder(&self) -> Option<i32> {
        record_lock::holder(&File::open(self.port.path()).ok()?, self.port.address).ok()?
    }

    /// Whether a chip acknowledges the address. It gets no byte, or only a control byte with nothing after it.
    pub(crate) fn answers(&self) -> bool {
        self.adapter.as_ref().is_some_and(|adapter| match adapter.capabilities().smbus_quick_command() {
            true => adapter.smbus_quick_command(false).is_ok(),
            false => adapter.smbus_send_byte(0).is_ok(),
        })
    }

    /// The bus's clock in hertz, where the device tree gives it.
    pub(crate) fn clock_hz(&self) -> Option<u32> {
        let path = format!("/sys/bus/i2c/devices/i2c-{}/of_node/clock-frequency", self.port.bus);
        Some(u32::from_be_bytes(fs::read(path).ok()?.try_into().ok()?))
    }

    /// Sends a message that begins with its control byte. After a failure the bus is opened afresh, since an
    /// adapter on USB can go and come back.
    pub(super) fn write(&mut self, message: &[u8]) -> Result<(), BusError> {
        let adapter = self.adapter.take().filter(|_| !self.has_failed).map_or_else(|| self.reopen(), Ok)?;
        let sent = send(self.adapter.insert(adapter), &mut self.is_smbus_only, message);
        self.has_failed = sent.is_err();
        sent.map_err(|cause| transfer_error(self.port, &cause))
    }

    fn reopen(&mut self) -> Result<I2c, BusError> {
        let reopened = open_adapter(self.port).and_then(|adapter| self.lock().map(|()| adapter));
        reopened.map_err(|error| {
            let text = format!("{} (FBGLASS_I2C_ADDRESS) is out of reach: {error}", self.port);
            BusError::Transfer(io::Error::other(text))
        })
    }
}

/// The two kinds of write that an adapter may offer.
trait Adapter {
    fn write_message(&mut self, message: &[u8]) -> io::Result<()>;

    fn write_block(&mut self, command: u8, block: &[u8]) -> io::Result<()>;
}

impl Adapter for I2c {
    fn write_message(&mut self, message: &[u8]) -> io::Result<()> {
        let sent = self.write(message).map_err(into_io)?;
        if sent < message.len() { Err(ErrorKind::WriteZero.into()) } else { Ok(()) }
    }

    fn write_block(&mut self, command: u8, block: &[u8]) -> io::Result<()> {
        self.block_write(command, block).map_err(into_io)
    }
}

/// An adapter that knows only SMBus refuses even a short message, before it sends any of it. From then on it gets
/// blocks, each with the control byte for its command. A message that is too long gives `InvalidInput`.
fn send(adapter: &mut impl Adapter, is_smbus_only: &mut bool, message: &[u8]) -> io::Result<()> {
    let Some((&control, bytes)) = message.split_first() else { return Ok(()) };
    let is_refused =
        |sent: &io::Result<()>| sent.as_ref().is_err_and(|it| it.raw_os_error() == Some(libc::EOPNOTSUPP));
    if *is_smbus_only {
        return bytes.chunks(SMBUS_BLOCK).try_for_each(|block| adapter.write_block(control, block));
    }
    let mut sent = adapter.write_message(message);
    if is_refused(&sent) && bytes.len() <= SMBUS_BLOCK {
        sent = adapter.write_block(control, bytes);
        *is_smbus_only = sent.is_ok();
        if *is_smbus_only {
            log::info!(
                "the I2C adapter takes no plain messages, so SMBus blocks of {SMBUS_BLOCK} bytes are sent"
            );
        }
    }
    if is_refused(&sent) {
        sent.map_err(|error| io::Error::new(ErrorKind::InvalidInput, error))
    } else {
        sent
    }
}

fn open_adapter(port: I2cPort) -> Result<I2c, BusError> {
    check_no_driver(port).map_err(|cause| open_error(port, cause))?;
    let open = || {
        let mut adapter = I2c::with_bus(port.bus)?;
        adapter.set_slave_address(port.address.into()).map(|()| adapter)
    };
    open().map_err(|error| open_error(port, into_io(error)))
}

/// Fails with `EBUSY` if a driver of the kernel has the address. rppal would take it from that driver by force.
#[allow(unsafe_code)]
fn check_no_driver(port: I2cPort) -> io::Result<()> {
    const I2C_SLAVE: u16 = 0x0703;
    nix::ioctl_write_int_bad!(set_address, I2C_SLAVE);
    let bus = File::options().read(true).write(true).open(port.path())?;
    // SAFETY: the request takes the address by value, and touches no memory of ours.
    unsafe { set_address(bus.as_raw_fd(), port.address.into()) }?;
    Ok(())
}

fn open_error(port: I2cPort, cause: io::Error) -> BusError {
    if cause.kind() != ErrorKind::ResourceBusy {
        return advice::no_i2c(port, cause);
    }
    let link = fs::read_link(format!("/sys/bus/i2c/devices/{}-{:04x}/driver", port.bus, port.address));
    let name = link.ok().and_then(|link| Some(format!("the kernel's driver {:?}", link.file_name()?)));
    BusError::I2cAddressBusy { port, driver: name.unwrap_or("a driver of the kernel".into()) }
}

fn transfer_error(port: I2cPort, cause: &io::Error) -> BusError {
    let what = match cause.raw_os_error() {
        Some(errno) if NO_ANSWER.contains(&errno) => "nothing answers at",
        _ => "the I2C adapter cannot reach",
    };
    let text = format!(
        "{what} {port}: {cause}\n  check the power, SDA and SCL, and FBGLASS_I2C_ADDRESS; `fbglass doctor` \
         looks for the display"
    );
    BusError::Transfer(io::Error::new(cause.kind(), text))
}

fn into_io(error: i2c::Error) -> io::Error {
    match error {
        i2c::Error::Io(error) => error,
        other => io::Error::other(other),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Answers each plain message with `errno`, if there is one.
    #[derive(Default)]
    struct FakeAdapter {
        errno: Option<i32>,
        refusals: usize,
        on_the_wire: Vec<Vec<u8>>,
    }

    impl Adapter for FakeAdapter {
        fn write_message(&mut self, message: &[u8]) -> io::Result<()> {
            if let Some(errno) = self.errno {
                self.refusals += 1;
                return Err(io::Error::from_raw_os_error(errno));
            }
            self.on_the_wire.push(message.into());
            Ok(())
        }

        fn write_block(&mut self, command: u8, block: &[u8]) -> io::Result<()> {
            self.on_the_wire.push([&[command], block].concat());
            Ok(())
        }
    }

    fn data(bytes: std::ops::Range<u8>) -> Vec<u8> {
        [0x40].into_iter().chain(bytes).collect()
    }

    #[test]
    fn a_message_is_one_transfer() {
        let mut adapter = FakeAdapter::default();
        send(&mut adapter, &mut false, &data(0..128)).unwrap();
        assert_eq!(adapter.on_the_wire, [data(0..128)]);
    }

    #[test]
    fn an_smbus_adapter_gets_blocks_that_each_begin_with_the_control_byte() {
        let mut adapter = FakeAdapter { errno: Some(libc::EOPNOTSUPP), ..FakeAdapter::default() };
        let mut is_smbus_only = false;
        send(&mut adapter, &mut is_smbus_only, &[0x00, 0xae]).unwrap();
        send(&mut adapter, &mut is_smbus_only, &data(0..70)).unwrap();
        assert_eq!(adapter.on_the_wire, [vec![0x00, 0xae], data(0..32), data(32..64), data(64..70)]);
        assert_eq!(adapter.refusals, 1);
    }

    #[test]
    fn a_long_message_that_is_refused_is_left_for_the_bus_to_shorten() {
        for errno in [libc::EOPNOTSUPP, libc::EINVAL] {
            let mut adapter = FakeAdapter { errno: Some(errno), ..FakeAdapter::default() };
            let mut is_smbus_only = false;
            let error = send(&mut adapter, &mut is_smbus_only, &data(0..70)).unwrap_err();
            assert_eq!((error.kind(), is_smbus_only), (ErrorKind::InvalidInput, false));
        }
    }

    #[test]
    fn no_answer_names_the_bus_the_address_and_the_setting() {
        for errno in [libc::EREMOTEIO, libc::ENXIO, libc::EIO] {
            let mut adapter = FakeAdapter { errno: Some(errno), ..FakeAdapter::default() };
            let cause = send(&mut adapter, &mut false, &data(0..8)).unwrap_err();
            let text = transfer_error(I2cPort { bus: 3, address: 0x3d }, &cause).to_string();
            assert!(text.contains("nothing answers at address 0x3d of /dev/i2c-3"), "{text}");
            assert!(text.contains("FBGLASS_I2C_ADDRESS") && adapter.on_the_wire.is_empty(), "{text}");
        }
    }
}
