//! The machine's own `/dev/i2c-N`, for the addresses that are not the OLED's.
#![allow(unsafe_code)]

use std::fs::File;
use std::os::fd::AsRawFd;
use std::sync::Once;

use nix::errno::Errno;

use super::Message;
use super::client::{FUNCS, RDWR, SMBUS};
use super::smbus::Smbus;

#[repr(C)]
struct RawMessage {
    address: u16,
    flags: u16,
    length: u16,
    bytes: *mut u8,
}

#[repr(C)]
struct RawTransfer {
    messages: *mut RawMessage,
    count: u32,
}

#[repr(C)]
struct RawSmbus {
    read_write: u8,
    command: u8,
    protocol: u32,
    data: *mut u8,
}

pub(super) struct RealBus {
    path: String,
    file: nix::Result<File>,
}

impl RealBus {
    pub(super) fn open(number: usize) -> Self {
        let path = format!("/dev/i2c-{number}");
        let file = File::options().read(true).write(true).open(&path);
        Self { path, file: file.map_err(|error| Errno::try_from(error).unwrap_or(Errno::EIO)) }
    }

    pub(super) fn file(&self) -> Option<&File> {
        self.file.as_ref().ok()
    }

    /// Makes a request whose argument is a number. With no bus, there is nothing to refuse it.
    pub(super) fn set(&self, request: u32, value: u64) -> nix::Result<()> {
        // SAFETY: the kernel does not take the argument for a pointer.
        if self.file.is_ok() { unsafe { self.ioctl(request, value as usize) } } else { Ok(()) }
    }

    pub(super) fn functions(&self) -> u64 {
        let mut functions: libc::c_ulong = 0;
        // SAFETY: the request writes one `unsigned long`.
        let _ = self.file.is_ok().then(|| unsafe { self.ioctl(FUNCS, &raw mut functions as usize) });
        functions as _
    }

    pub(super) fn transfer(&self, messages: &mut [Message]) -> nix::Result<()> {
        let raw = |Message { address, flags, bytes }: &mut Message| RawMessage {
            address: *address,
            flags: *flags,
            length: bytes.len() as u16,
            bytes: bytes.as_mut_ptr(),
        };
        let mut messages: Vec<_> = messages.iter_mut().map(raw).collect();
        let mut transfer = RawTransfer { messages: messages.as_mut_ptr(), count: messages.len() as u32 };
        // SAFETY: each pointer leads to as many bytes or messages as is said beside it.
        unsafe { self.ioctl(RDWR, &raw mut transfer as usize) }
    }

    pub(super) fn smbus(&self, call: &mut Smbus) -> nix::Result<()> {
        let Smbus { is_read, command, protocol, ref mut data } = *call;
        let mut raw = RawSmbus { read_write: is_read.into(), command, protocol, data: data.as_mut_ptr() };
        // SAFETY: `data` has the size of `union i2c_smbus_data`.
        unsafe { self.ioctl(SMBUS, &raw mut raw as usize) }
    }

    /// # Safety
    ///
    /// `argument` must be what `request` takes.
    unsafe fn ioctl(&self, request: u32, argument: usize) -> nix::Result<()> {
        static WARNING: Once = Once::new();
        match self.file {
            Ok(ref file) => {
                // SAFETY: the caller vouches for the argument.
                Errno::result(unsafe { libc::ioctl(file.as_raw_fd(), request as _, argument) }).map(drop)
            }
            // On a machine without the bus, nobody else answers.
            Err(Errno::ENOENT | Errno::ENODEV) => Err(Errno::ENXIO),
            Err(errno) => {
                let path = &self.path;
                WARNING.call_once(|| {
                    log::warn!("the program can reach only the OLED, since {path} cannot be opened ({errno}); join the group i2c")
                });
                Err(errno)
            }
        }
    }
}
