//! The secret without which the X server admits nobody. See Xsecurity(7).

use std::fs::{File, Permissions};
use std::io::{self, Read, Write};
use std::os::fd::AsRawFd;
use std::os::unix::fs::PermissionsExt;

use crate::os::memfd::create_sealed;

/// `FamilyWild`: the entry holds whatever the machine is called.
const ANY_ADDRESS: u16 = 0xFFFF;

pub(super) const PROTOCOL: &[u8] = b"MIT-MAGIC-COOKIE-1";

/// An Xauthority file with one random cookie. It is a memfd, so it cannot be left behind.
pub(super) struct Authority {
    file: File,
    pub(super) cookie: [u8; 16],
}

impl Authority {
    pub(super) fn new(display: u32) -> io::Result<Self> {
        let mut cookie = [0; 16];
        File::open("/dev/urandom")?.read_exact(&mut cookie)?;
        let mut entry = ANY_ADDRESS.to_be_bytes().to_vec();
        // The address, the display, and the name and data of the protocol, each after its length.
        for field in [&b""[..], display.to_string().as_bytes(), PROTOCOL, &cookie] {
            entry.extend((field.len() as u16).to_be_bytes());
            entry.extend(field);
        }
        let mut file = create_sealed("Xauthority", entry.len())?;
        file.set_permissions(Permissions::from_mode(0o400))?;
        file.write_all(&entry)?;
        let authority = Self { file, cookie };
        // An X server that cannot read its file admits every local user.
        File::open(authority.path())?;
        Ok(authority)
    }

    /// A path that only this user and root can open, for as long as this process lives.
    pub(super) fn path(&self) -> String {
        format!("/proc/{}/fd/{}", std::process::id(), self.file.as_raw_fd())
    }
}
