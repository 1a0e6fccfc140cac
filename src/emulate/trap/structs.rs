//! C structures as a program's own compiler would lay them out.

use super::Abi;

/// Writes a structure field by field, with the padding that each needs.
pub struct StructWriter {
    abi: Abi,
    bytes: Vec<u8>,
    alignment: usize,
}

impl StructWriter {
    pub(crate) fn new(abi: Abi) -> Self {
        Self { abi, bytes: Vec::new(), alignment: 1 }
    }

    pub(crate) fn bytes(mut self, bytes: &[u8]) -> Self {
        self.bytes.extend(bytes);
        self
    }

    pub(crate) fn u16(self, value: u16) -> Self {
        self.integer(value.into(), 2)
    }

    pub(crate) fn u32(self, value: u32) -> Self {
        self.integer(value.into(), 4)
    }

    pub(crate) fn u64(self, value: u64) -> Self {
        self.integer(value, 8)
    }

    pub(crate) fn long(self, value: u64) -> Self {
        let width = self.abi.word_bytes();
        self.integer(value, width)
    }

    pub(crate) fn finish(mut self) -> Vec<u8> {
        self.align(self.alignment);
        self.bytes
    }

    fn integer(mut self, value: u64, width: usize) -> Self {
        self.align(if self.abi == Abi::I386 { width.min(4) } else { width });
        self.bytes(&value.to_le_bytes()[..width])
    }

    fn align(&mut self, alignment: usize) {
        self.alignment = self.alignment.max(alignment);
        self.bytes.resize(self.bytes.len().next_multiple_of(alignment), 0);
    }
}

/// Reads the fields of a structure that has no padding. Past its end they are zero.
pub struct StructReader<'a>(pub &'a [u8]);

impl StructReader<'_> {
    pub(crate) fn u16s<const N: usize>(&mut self) -> [u16; N] {
        std::array::from_fn(|_| self.integer(2) as u16)
    }

    pub(crate) fn u32(&mut self) -> u32 {
        self.integer(4) as u32
    }

    pub(crate) fn u32s<const N: usize>(&mut self) -> [u32; N] {
        std::array::from_fn(|_| self.u32())
    }

    pub(crate) fn pointer(&mut self, abi: Abi) -> u64 {
        self.integer(abi.word_bytes())
    }

    fn integer(&mut self, width: usize) -> u64 {
        let field = self.0.split_off(..width).unwrap_or_default();
        field.iter().rev().fold(0, |value, &byte| value << 8 | u64::from(byte))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn padding_follows_the_convention() {
        let length = |abi| StructWriter::new(abi).u16(1).u64(2).long(3).u16(4).finish().len();
        assert_eq!([Abi::I386, Abi::Arm, Abi::Aarch64].map(length), [20, 24, 32]);
    }

    #[test]
    fn fields_come_back_as_they_were_written() {
        let bytes = StructWriter::new(Abi::Arm).u32(7).long(0xFFFF_0001).finish();
        let mut fields = StructReader(&bytes);
        assert_eq!((fields.u32(), fields.pointer(Abi::Arm), fields.u32()), (7, 0xFFFF_0001, 0));
    }
}
