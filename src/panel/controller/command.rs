//! A command with its arguments, or a few that go together.

use crate::bus::{Chips, Cycle, Register};

/// Up to eight bytes, each sent as a command or as data. Most chips take an argument as a further command byte, and
/// some as data.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Command {
    bytes: [u8; 8],
    len: u8,
    /// A bit for each byte that is sent as data.
    data: u8,
}

impl Command {
    pub(super) fn new<const N: usize>(bytes: [u8; N]) -> Self {
        Self { bytes: [0; 8], len: 0, data: 0 }.then(bytes)
    }

    /// Adds bytes that are sent as commands.
    pub(super) fn then<const N: usize>(mut self, bytes: [u8; N]) -> Self {
        self.bytes[self.len.into()..][..N].copy_from_slice(&bytes);
        self.len += N as u8;
        self
    }

    /// Adds bytes that are sent as data.
    pub(super) fn with_data<const N: usize>(self, bytes: [u8; N]) -> Self {
        Self { data: self.data | ((1 << N) - 1) << self.len, ..self.then(bytes) }
    }

    /// The same with one more command in front.
    pub(in crate::panel) fn preceded_by(self, first: u8) -> Self {
        let mut bytes = self.bytes;
        debug_assert!(usize::from(self.len) < bytes.len());
        bytes.rotate_right(1);
        bytes[0] = first;
        Self { bytes, len: self.len + 1, data: self.data << 1 }
    }

    pub fn bytes(self) -> impl ExactSizeIterator<Item = u8> + Clone {
        self.bytes.into_iter().take(self.len.into())
    }

    pub fn cycles(self, chips: Chips) -> impl Iterator<Item = Cycle> + Clone {
        self.bytes().enumerate().map(move |(index, byte)| {
            let register = if self.data >> index & 1 == 1 { Register::Data } else { Register::Command };
            Cycle { chips, register, byte }
        })
    }
}
