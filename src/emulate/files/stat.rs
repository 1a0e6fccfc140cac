//! The results of the `stat` calls, in the caller's layout.

use std::fs::Metadata;
use std::os::unix::fs::MetadataExt;

use crate::emulate::trap::{Abi, StructWriter};

/// `struct stat`, or on 32 bits `struct stat64`.
pub(super) fn stat(abi: Abi, file: &Metadata) -> Vec<u8> {
    let links = file.nlink() as u32;
    let start = StructWriter::new(abi).u64(file.dev());
    let identity = match abi {
        Abi::X86_64 => start.u64(file.ino()).u64(file.nlink()).u32(file.mode()),
        Abi::Aarch64 => start.u64(file.ino()).u32(file.mode()).u32(links),
        Abi::Arm | Abi::I386 => start.u32(0).u32(file.ino() as u32).u32(file.mode()).u32(links),
    };
    let device = identity.u32(file.uid()).u32(file.gid()).u64(file.rdev());
    let padded = if abi == Abi::X86_64 { device } else { device.long(0) };
    let sized = padded.u64(file.size()).long(file.blksize()).u64(file.blocks());
    let timed = times(file).iter().fold(sized, |record, &[seconds, nanos]| record.long(seconds).long(nanos));
    match abi {
        Abi::X86_64 => timed.bytes(&[0; 24]),
        Abi::Aarch64 => timed.bytes(&[0; 8]),
        Abi::Arm | Abi::I386 => timed.u64(file.ino()),
    }
    .finish()
}

pub(super) fn statx(abi: Abi, file: &Metadata) -> Vec<u8> {
    const BASIC_STATS: u32 = 0x7FF;
    let [accessed, modified, changed] = times(file);
    let head = StructWriter::new(abi)
        .u32(BASIC_STATS)
        .u32(file.blksize() as u32)
        .u64(0) // attributes
        .u32(file.nlink() as u32)
        .u32(file.uid())
        .u32(file.gid())
        .u16(file.mode() as u16)
        .u64(file.ino())
        .u64(file.size())
        .u64(file.blocks())
        .u64(0); // attributes_mask
    let born = [0; 2];
    let timed =
        [accessed, born, changed, modified].as_flattened().iter().fold(head, |record, &it| record.u64(it));
    let devices = [file.rdev(), file.dev()].map(|device| [libc::major(device), libc::minor(device)]);
    devices.as_flattened().iter().fold(timed, |record, &number| record.u32(number)).bytes(&[0; 112]).finish()
}

fn times(file: &Metadata) -> [[u64; 2]; 3] {
    [[file.atime(), file.atime_nsec()], [file.mtime(), file.mtime_nsec()], [file.ctime(), file.ctime_nsec()]]
        .map(|time| time.map(|part| part as u64))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_structure_has_the_kernels_size() {
        let file = std::fs::metadata("/").unwrap();
        assert_eq!(Abi::ALL.map(|abi| stat(abi, &file).len()), [104, 128, 96, 144]);
        assert_eq!(Abi::ALL.map(|abi| statx(abi, &file).len()), [256; 4]);
    }

    /// Each cross build checks its own layout. In musl's 32-bit structure, times come later.
    #[test]
    #[cfg(target_env = "gnu")]
    fn the_fields_lie_where_the_c_library_has_them() {
        use std::mem::offset_of;

        use crate::emulate::trap::StructReader;

        let file = std::env::current_exe().unwrap().metadata().unwrap();
        let bytes = stat(Abi::native().unwrap(), &file);
        for (offset, value) in [
            (offset_of!(libc::stat64, st_ino), file.ino()),
            (offset_of!(libc::stat64, st_mode), file.mode().into()),
            (offset_of!(libc::stat64, st_nlink), file.nlink()),
            (offset_of!(libc::stat64, st_size), file.size()),
            (offset_of!(libc::stat64, st_blocks), file.blocks()),
            (offset_of!(libc::stat64, st_mtime), file.mtime() as u64),
        ] {
            assert_eq!(StructReader(&bytes[offset..]).u32(), value as u32, "at offset {offset}");
        }
    }
}
