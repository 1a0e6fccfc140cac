//! `FBIOGETCMAP` and `FBIOPUTCMAP`, after the kernel's fbcmap.c.

use std::ops::Range;

use nix::errno::Errno;

use crate::emulate::trap::{Caller, StructReader};

const ENTRIES: usize = 256;

/// The text console's colours, with which the kernel starts a palette.
#[rustfmt::skip]
const CONSOLE_COLOURS: [u32; 16] = [
    0x000000, 0x0000AA, 0x00AA00, 0x00AAAA, 0xAA0000, 0xAA00AA, 0xAA5500, 0xAAAAAA,
    0x555555, 0x5555FF, 0x55FF55, 0x55FFFF, 0xFF5555, 0xFF55FF, 0xFFFF55, 0xFFFFFF,
];

/// A palette: red, green and blue, each a table of little-endian 16-bit levels.
#[derive(PartialEq)]
pub(super) struct ColourMap([[[u8; 2]; ENTRIES]; 3]);

impl ColourMap {
    pub(super) fn grey_ramp() -> Self {
        Self([std::array::from_fn(|level| [level as u8; 2]); 3])
    }

    /// The console's colours, and then the rest of the grey ramp.
    pub(super) fn console() -> Self {
        let mut map = Self::grey_ramp();
        for (entry, colour) in CONSOLE_COLOURS.into_iter().enumerate() {
            let [_, levels @ ..] = colour.to_be_bytes();
            map.0.iter_mut().zip(levels).for_each(|(table, level)| table[entry] = [level; 2]);
        }
        map
    }

    /// Whether it is still one of the two that a device starts with.
    pub(super) fn is_default(&self) -> bool {
        *self == Self::grey_ramp() || *self == Self::console()
    }

    pub(super) fn palette(&self) -> Box<[[u8; 3]; ENTRIES]> {
        Box::new(std::array::from_fn(|entry| self.0.each_ref().map(|table| table[entry][1])))
    }

    pub(super) fn get(&self, caller: &Caller, address: u64) -> nix::Result<()> {
        let request = ColourMapRequest::read(caller, address)?;
        let entries = request.entries();
        if entries.is_empty() {
            return Err(Errno::EINVAL);
        }
        let mut tables = self.0.iter().zip(request.tables);
        tables.try_for_each(|(table, address)| caller.write(address, table[entries.clone()].as_flattened()))
    }

    /// Takes the entries that the caller gives, or none if any cannot be read. Those past the table are
    /// ignored.
    pub(super) fn put(&mut self, caller: &Caller, address: u64) -> nix::Result<()> {
        let request = ColourMapRequest::read(caller, address)?;
        if request.len > i32::MAX as u32 / 2 {
            return Err(Errno::E2BIG);
        }
        if request.start > i32::MAX as u32 {
            return Err(Errno::EINVAL);
        }
        let mut tables = self.0;
        for (table, address) in tables.iter_mut().zip(request.tables) {
            caller.read_into(address, table[request.entries()].as_flattened_mut())?;
        }
        self.0 = tables;
        Ok(())
    }
}

/// `fb_cmap`, without the transparency that this screen lacks.
struct ColourMapRequest {
    start: u32,
    len: u32,
    tables: [u64; 3],
}

impl ColourMapRequest {
    fn read(caller: &Caller, address: u64) -> nix::Result<Self> {
        let bytes = &mut [0; 40][..8 + 4 * caller.abi.word_bytes()];
        caller.read_into(address, bytes)?;
        let mut fields = StructReader(bytes);
        let [start, len] = fields.u32s();
        Ok(Self { start, len, tables: std::array::from_fn(|_| fields.pointer(caller.abi)) })
    }

    fn entries(&self) -> Range<usize> {
        let within = |entry: u32| ENTRIES.min(entry as usize);
        within(self.start)..within(self.start.saturating_add(self.len))
    }
}
