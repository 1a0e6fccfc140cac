//! SMBus calls, and the plain I2C messages that the kernel makes of them. Pure.

use nix::errno::Errno;

use super::READ;

/// The protocols of linux/i2c.h.
const QUICK: u32 = 0;
const BYTE: u32 = 1;
const BYTE_DATA: u32 = 2;
const WORD_DATA: u32 = 3;
const PROC_CALL: u32 = 4;
const BLOCK_DATA: u32 = 5;
const I2C_BLOCK_BROKEN: u32 = 6;
const BLOCK_PROC_CALL: u32 = 7;
const I2C_BLOCK_DATA: u32 = 8;

const LONGEST_BLOCK: usize = 32;

pub(super) struct Smbus {
    pub is_read: bool,
    pub command: u8,
    pub protocol: u32,
    /// A byte, a word, or a block after its length.
    pub data: [u8; LONGEST_BLOCK + 2],
}

impl Smbus {
    pub(super) fn new(read_write: u8, command: u8, protocol: u32) -> nix::Result<Self> {
        if read_write > 1 || protocol > I2C_BLOCK_DATA {
            return Err(Errno::EINVAL);
        }
        Ok(Self { is_read: read_write == 1, command, protocol, data: [0; LONGEST_BLOCK + 2] })
    }

    /// How many bytes of `data` come from the caller, and how many go back.
    pub(super) fn data_bytes(&self) -> [usize; 2] {
        let bytes = match (self.protocol, self.is_read) {
            (QUICK, _) | (BYTE, false) => 0,
            (BYTE | BYTE_DATA, _) => 1,
            (WORD_DATA | PROC_CALL, _) => 2,
            _ => self.data.len(),
        };
        match (self.protocol, self.is_read) {
            (PROC_CALL | BLOCK_PROC_CALL, _) | (I2C_BLOCK_DATA, true) => [bytes, bytes],
            (_, true) => [0, bytes],
            (_, false) => [bytes, 0],
        }
    }
}

/// Carries `call` out with `transfer`, which takes the flags and bytes of a message and returns its bytes.
pub(super) fn emulate(
    call: &mut Smbus,
    address: u16,
    has_pec: bool,
    mut transfer: impl FnMut(u16, Vec<u8>) -> nix::Result<Vec<u8>>,
) -> nix::Result<()> {
    if (call.protocol, call.is_read) == (I2C_BLOCK_BROKEN, true) {
        call.data[0] = LONGEST_BLOCK as u8;
    }
    let (data, length) = (call.data, usize::from(call.data[0]));
    // What is written after the command byte, and the part of `data` that is then read.
    let (written, read) = match (call.protocol, call.is_read) {
        (QUICK, is_read) => return transfer(if is_read { READ } else { 0 }, Vec::new()).map(drop),
        (BYTE, true) => (None, Some(0..1)),
        (BYTE, false) => (Some(&data[..0]), None),
        (BYTE_DATA, true) => (Some(&data[..0]), Some(0..1)),
        (BYTE_DATA, false) => (Some(&data[..1]), None),
        (WORD_DATA, true) => (Some(&data[..0]), Some(0..2)),
        (WORD_DATA, false) => (Some(&data[..2]), None),
        (PROC_CALL, _) => (Some(&data[..2]), Some(0..2)),
        _ if length > LONGEST_BLOCK => return Err(Errno::EINVAL),
        (BLOCK_DATA, false) => (Some(&data[..=length]), None),
        // These take their length from the device, which a Pi's adapter cannot do.
        (BLOCK_DATA | BLOCK_PROC_CALL, _) => return Err(Errno::EOPNOTSUPP),
        (_, true) => (Some(&data[..0]), Some(1..1 + length)),
        (_, false) => (Some(&data[1..1 + length]), None),
    };
    let has_pec = has_pec && !matches!(call.protocol, I2C_BLOCK_BROKEN | I2C_BLOCK_DATA);
    if let Some(written) = written {
        let mut bytes = [&[call.command], written].concat();
        // A display knows nothing of the checksum, and takes it as one more byte.
        bytes.extend(
            (has_pec && read.is_none()).then(|| checksum(&[&[(address << 1) as u8], &bytes[..]].concat())),
        );
        transfer(0, bytes)?;
    }
    if let Some(read) = read {
        let bytes = transfer(READ, vec![0; read.len()])?;
        call.data[read].copy_from_slice(&bytes);
        return if has_pec { Err(Errno::EBADMSG) } else { Ok(()) };
    }
    Ok(())
}

/// CRC-8 with the polynomial x⁸ + x² + x + 1.
fn checksum(bytes: &[u8]) -> u8 {
    bytes.iter().fold(0, |sum, byte| (0..8).fold(sum ^ byte, |sum: u8, _| (sum << 1) ^ ((sum >> 7) * 7)))
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The messages of a call with the command 0x40, and its data afterwards. A read gives sixes.
    fn messages(is_read: bool, protocol: u32, data: &[u8]) -> nix::Result<(Vec<Vec<u8>>, [u8; 4])> {
        let (mut call, mut sent) = (Smbus::new(is_read.into(), 0x40, protocol)?, Vec::new());
        call.data[..data.len()].copy_from_slice(data);
        emulate(&mut call, 0x3C, false, |flags, bytes| {
            sent.push(if flags == READ { vec![6; bytes.len()] } else { bytes });
            Ok(sent[sent.len() - 1].clone())
        })?;
        Ok((sent, std::array::from_fn(|index| call.data[index])))
    }

    #[test]
    fn only_an_smbus_block_sends_its_length() {
        let sent = |protocol| messages(false, protocol, &[2, 8, 9]).unwrap().0.concat();
        assert_eq!(
            [QUICK, BYTE, BYTE_DATA, WORD_DATA].map(sent),
            [&[][..], &[0x40], &[0x40, 2], &[0x40, 2, 8]]
        );
        assert_eq!(
            [BLOCK_DATA, I2C_BLOCK_BROKEN, I2C_BLOCK_DATA].map(sent),
            [&[0x40, 2, 8, 9][..], &[0x40, 8, 9], &[0x40, 8, 9]]
        );
    }

    #[test]
    fn a_read_follows_its_command() {
        assert_eq!(messages(true, BYTE, &[]), Ok((vec![vec![6]], [6, 0, 0, 0])));
        assert_eq!(messages(true, I2C_BLOCK_DATA, &[2]), Ok((vec![vec![0x40], vec![6, 6]], [2, 6, 6, 0])));
    }

    #[test]
    fn a_wild_length_or_protocol_is_refused() {
        assert_eq!(messages(false, I2C_BLOCK_DATA, &[33]), Err(Errno::EINVAL));
        assert_eq!(messages(false, BLOCK_DATA, &[255]), Err(Errno::EINVAL));
        assert_eq!(messages(false, 9, &[]), Err(Errno::EINVAL));
    }

    #[test]
    fn the_checksum_has_the_standards_check_value() {
        assert_eq!(checksum(b"123456789"), 0xF4);
    }
}
