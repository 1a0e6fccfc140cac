//! The calling conventions that a program may use. A 64-bit kernel runs 32-bit programs too, so
//! none of this can come from the C library that fbglass was built with.

/// A program's instruction set, which decides its system call numbers and structure layouts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Abi {
    Arm,
    Aarch64,
    I386,
    X86_64,
}

/// The system calls that may be trapped. On 32 bits the `stat` calls are their `stat64` forms.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Syscall {
    Ioctl,
    Ftruncate,
    Truncate,
    Creat,
    Open,
    OpenAt,
    Stat,
    Lstat,
    StatAt,
    Statx,
    Access,
    AccessAt,
    Readlink,
    ReadlinkAt,
    /// These four stand for their forms with an offset too.
    Read,
    Write,
    ReadVector,
    WriteVector,
    Dup,
    Fcntl,
}

impl Abi {
    pub(crate) const ALL: [Self; 4] = [Self::Arm, Self::Aarch64, Self::I386, Self::X86_64];

    /// `AUDIT_ARCH_*`, by which seccomp names the convention.
    pub(super) fn audit_arch(self) -> u32 {
        match self {
            Self::Arm => 0x4000_0028,
            Self::Aarch64 => 0xC000_00B7,
            Self::I386 => 0x4000_0003,
            Self::X86_64 => 0xC000_003E,
        }
    }

    /// The bytes of a pointer or a `long`.
    pub(crate) fn word_bytes(self) -> usize {
        match self {
            Self::Arm | Self::I386 => 4,
            Self::Aarch64 | Self::X86_64 => 8,
        }
    }

    #[rustfmt::skip]
    pub(super) fn syscalls(self) -> &'static [(u32, Syscall)] {
        use Syscall::*;
        match self {
            Self::Arm => &[
                (54, Ioctl), (93, Ftruncate), (194, Ftruncate), (92, Truncate), (193, Truncate),
                (8, Creat), (5, Open), (322, OpenAt),
                (195, Stat), (196, Lstat), (327, StatAt), (397, Statx),
                (33, Access), (334, AccessAt), (439, AccessAt), (85, Readlink), (332, ReadlinkAt),
                (3, Read), (180, Read), (4, Write), (181, Write), (41, Dup), (55, Fcntl), (221, Fcntl),
                (145, ReadVector), (361, ReadVector), (392, ReadVector),
                (146, WriteVector), (362, WriteVector), (393, WriteVector),
            ],
            Self::Aarch64 => &[
                (29, Ioctl), (46, Ftruncate), (45, Truncate), (56, OpenAt), (79, StatAt), (291, Statx),
                (48, AccessAt), (439, AccessAt), (78, ReadlinkAt),
                (63, Read), (67, Read), (64, Write), (68, Write), (23, Dup), (25, Fcntl),
                (65, ReadVector), (69, ReadVector), (286, ReadVector),
                (66, WriteVector), (70, WriteVector), (287, WriteVector),
            ],
            Self::I386 => &[
                (54, Ioctl), (93, Ftruncate), (194, Ftruncate), (92, Truncate), (193, Truncate),
                (8, Creat), (5, Open), (295, OpenAt),
                (195, Stat), (196, Lstat), (300, StatAt), (383, Statx),
                (33, Access), (307, AccessAt), (439, AccessAt), (85, Readlink), (305, ReadlinkAt),
                (3, Read), (180, Read), (4, Write), (181, Write), (41, Dup), (55, Fcntl), (221, Fcntl),
                (145, ReadVector), (333, ReadVector), (378, ReadVector),
                (146, WriteVector), (334, WriteVector), (379, WriteVector),
            ],
            Self::X86_64 => &[
                (16, Ioctl), (77, Ftruncate), (76, Truncate), (85, Creat), (2, Open), (257, OpenAt),
                (4, Stat), (6, Lstat), (262, StatAt), (332, Statx),
                (21, Access), (269, AccessAt), (439, AccessAt), (89, Readlink), (267, ReadlinkAt),
                (0, Read), (17, Read), (1, Write), (18, Write), (32, Dup), (72, Fcntl),
                (19, ReadVector), (295, ReadVector), (327, ReadVector),
                (20, WriteVector), (296, WriteVector), (328, WriteVector),
            ],
        }
    }

    pub(super) fn decode(audit_arch: u32, number: u32) -> Option<(Self, Syscall)> {
        let abi = Self::ALL.into_iter().find(|abi| abi.audit_arch() == audit_arch)?;
        let &(_, syscall) = abi.syscalls().iter().find(|(known, _)| *known == number)?;
        Some((abi, syscall))
    }

    /// The convention of this build, if it is one that we know.
    pub(crate) fn native() -> Option<Self> {
        match std::env::consts::ARCH {
            "arm" => Some(Self::Arm),
            "aarch64" => Some(Self::Aarch64),
            "x86" => Some(Self::I386),
            "x86_64" => Some(Self::X86_64),
            _ => None,
        }
    }
}

impl Syscall {
    /// Whether it acts on an open file, and not on a path.
    pub(crate) fn takes_descriptor(self) -> bool {
        use Syscall::*;
        matches!(self, Ioctl | Ftruncate | Read | Write | ReadVector | WriteVector | Dup | Fcntl)
    }

    /// Whether a folder's descriptor comes before the path.
    pub(crate) fn takes_folder(self) -> bool {
        matches!(self, Self::OpenAt | Self::StatAt | Self::Statx | Self::AccessAt | Self::ReadlinkAt)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Each cross build checks its own row.
    #[test]
    fn the_numbers_agree_with_the_c_library() {
        use Syscall::*;
        let mut expected = vec![
            (libc::SYS_ioctl, Ioctl),
            (libc::SYS_ftruncate, Ftruncate),
            (libc::SYS_truncate, Truncate),
            (libc::SYS_openat, OpenAt),
            (libc::SYS_statx, Statx),
            (libc::SYS_faccessat, AccessAt),
            (libc::SYS_faccessat2, AccessAt),
            (libc::SYS_readlinkat, ReadlinkAt),
            (libc::SYS_read, Read),
            (libc::SYS_pread64, Read),
            (libc::SYS_write, Write),
            (libc::SYS_pwrite64, Write),
            (libc::SYS_readv, ReadVector),
            (libc::SYS_preadv, ReadVector),
            (libc::SYS_preadv2, ReadVector),
            (libc::SYS_writev, WriteVector),
            (libc::SYS_pwritev, WriteVector),
            (libc::SYS_pwritev2, WriteVector),
            (libc::SYS_dup, Dup),
            (libc::SYS_fcntl, Fcntl),
        ];
        #[cfg(not(target_arch = "aarch64"))]
        expected.extend([
            (libc::SYS_creat, Creat),
            (libc::SYS_open, Open),
            (libc::SYS_access, Access),
            (libc::SYS_readlink, Readlink),
        ]);
        #[cfg(target_pointer_width = "64")]
        expected.push((libc::SYS_newfstatat, StatAt));
        #[cfg(target_arch = "x86_64")]
        expected.extend([(libc::SYS_stat, Stat), (libc::SYS_lstat, Lstat)]);
        #[cfg(target_pointer_width = "32")]
        expected.extend([
            (libc::SYS_ftruncate64, Ftruncate),
            (libc::SYS_truncate64, Truncate),
            (libc::SYS_fcntl64, Fcntl),
            (libc::SYS_stat64, Stat),
            (libc::SYS_lstat64, Lstat),
            (libc::SYS_fstatat64, StatAt),
        ]);

        let abi = Abi::native().unwrap();
        assert_eq!(abi.syscalls().len(), expected.len());
        for (number, syscall) in expected {
            assert_eq!(Abi::decode(abi.audit_arch(), number as u32), Some((abi, syscall)));
        }
    }
}
