//! `FBIOGETCMAP` and `FBIOPUTCMAP`, after the kernel's fbcmap.c.

use std::ops::Range;

use nix::errno::Errno;

use crate::emulate::trap::{Caller, Fields};

const ENTRIES: usize = 256;

/// Red, green and blue, each a table of little-endian 16-bit levels.
pub struct ColourMap([[[u8; 2]; ENTRIES]; 3]);

impl ColourMap {
    pub fn grey_ramp() -> Self {
        Self([std::array::from_fn(|level| [level as u8; 2]); 3])
    }

    pub fn palette(&self) -> Box<[[u8; 3]; ENTRIES]> {
        Box::new(std::array::from_fn(|entry| self.0.each_ref().map(|table| table[entry][1])))
    }

    pub fn get(&self, caller: &Caller, address: u64) -> nix::Result<()> {
        let request = Request::read(caller, address)?;
        let entries = request.entries();
        if entries.is_empty() {
            return Err(Errno::EINVAL);
        }
        let mut tables = self.0.iter().zip(request.tables);
        tables.try_for_each(|(table, address)| caller.write(address, table[entries.clone()].as_flattened()))
    }

    /// Changes nothing unless all of it can be read. Entries past the table are ignored.
    pub fn put(&mut self, caller: &Caller, address: u64) -> nix::Result<()> {
        let request = Request::read(caller, address)?;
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
struct Request {
    start: u32,
    len: u32,
    tables: [u64; 3],
}

impl Request {
    fn read(caller: &Caller, address: u64) -> nix::Result<Self> {
        let bytes = &mut [0; 40][..8 + 4 * caller.abi.word_bytes()];
        caller.read_into(address, bytes)?;
        let mut fields = Fields(bytes);
        let [start, len] = fields.u32s();
        Ok(Self { start, len, tables: std::array::from_fn(|_| fields.pointer(caller.abi)) })
    }

    fn entries(&self) -> Range<usize> {
        let within = |entry: u32| ENTRIES.min(entry as usize);
        within(self.start)..within(self.start.saturating_add(self.len))
    }
}
