//! The VT and keyboard ioctls, after the kernel's vt_ioctl.c.

use nix::errno::Errno;
use nix::sys::termios::{FlushArg, tcflush};

use super::keyboard::{self, KeyMode};
use super::{EmulatedConsole, LAST_VT};
use crate::emulate::trap::{Caller, StructReader};

const KIOCSOUND: u32 = 0x4B2F;
const KDMKTONE: u32 = 0x4B30;
const KDGETLED: u32 = 0x4B31;
const KDSETLED: u32 = 0x4B32;
const KDGKBTYPE: u32 = 0x4B33;
const KDSETMODE: u32 = 0x4B3A;
const KDGETMODE: u32 = 0x4B3B;
const KDGKBMODE: u32 = 0x4B44;
const KDSKBMODE: u32 = 0x4B45;
const KDGKBENT: u32 = 0x4B46;
const KDSKBENT: u32 = 0x4B47;
const KDKBDREP: u32 = 0x4B52;
const KDGKBMETA: u32 = 0x4B62;
const KDSKBMETA: u32 = 0x4B63;
const KDGKBLED: u32 = 0x4B64;
const KDSKBLED: u32 = 0x4B65;
const TIOCLINUX: u32 = 0x541C;
const VT_OPENQRY: u32 = 0x5600;
const VT_GETMODE: u32 = 0x5601;
const VT_SETMODE: u32 = 0x5602;
const VT_GETSTATE: u32 = 0x5603;
const VT_RELDISP: u32 = 0x5605;
const VT_ACTIVATE: u32 = 0x5606;
const VT_WAITACTIVE: u32 = 0x5607;
const VT_DISALLOCATE: u32 = 0x5608;
const VT_LOCKSWITCH: u32 = 0x560B;
const VT_UNLOCKSWITCH: u32 = 0x560C;
const VT_SETACTIVATE: u32 = 0x560F;

const KB_101: u8 = 2;
const KD_GRAPHICS: u64 = 1;
const KD_TEXT1: u64 = 3;
const K_METABIT: u64 = 3;
const K_ESCPREFIX: u64 = 4;
const VT_PROCESS: u8 = 1;
const VT_ACKACQ: u64 = 2;

const TIOCL_UNBLANKSCREEN: u8 = 4;
const TIOCL_GETSHIFTSTATE: u8 = 6;
const TIOCL_GETMOUSEREPORTING: u8 = 7;
const TIOCL_GETFGCONSOLE: u8 = 12;
const TIOCL_BLANKEDSCREEN: u8 = 15;

/// The state that a program sets and reads with console ioctls.
///
/// All VTs are one, so a switch changes only the number that is reported, and nobody is asked to
/// give up the screen.
pub struct Vt<'a> {
    console: &'a EmulatedConsole,
    active: u16,
    graphics: bool,
    /// `vt_mode`.
    switching: [u8; 8],
    meta: u32,
    lights: u8,
    locks: u8,
}

impl<'a> Vt<'a> {
    pub(crate) fn new(console: &'a EmulatedConsole) -> Self {
        let (active, meta) = (console.number, K_ESCPREFIX as u32);
        Self { console, active, graphics: false, switching: [0; 8], meta, lights: 0, locks: 0 }
    }

    pub(crate) fn ioctl(&mut self, caller: &Caller, request: u32, argument: u64) -> nix::Result<usize> {
        let put = |value: u32| caller.write(argument, &value.to_le_bytes());
        match request {
            TIOCLINUX => return self.subcode(caller, argument),

            KDGETMODE => put(self.graphics.into())?,
            KDSETMODE if argument <= KD_TEXT1 => self.graphics = argument == KD_GRAPHICS,

            KDGKBTYPE => caller.write(argument, &[KB_101])?,
            KDGKBMODE => put(self.console.key_mode() as u32)?,
            KDSKBMODE => {
                self.console.set_key_mode(*KeyMode::ALL.get(argument as usize).ok_or(Errno::EINVAL)?);
                // What was typed in one mode means nothing in the next.
                tcflush(&self.console.pty.slave, FlushArg::TCIFLUSH)?;
            }
            KDGKBENT => {
                let [table, code] = caller.read(argument)?;
                caller.write(argument + 2, &keyboard::symbol(table, code).to_le_bytes())?;
            }
            KDGKBMETA => put(self.meta)?,
            KDSKBMETA if matches!(argument, K_METABIT | K_ESCPREFIX) => self.meta = argument as u32,
            KDGETLED => caller.write(argument, &[self.lights])?,
            KDSETLED => self.lights = if argument <= 7 { argument as u8 } else { self.locks & 7 },
            KDGKBLED => caller.write(argument, &[self.locks])?,
            KDSKBLED if argument & !0x77 == 0 => self.locks = argument as u8,
            // The user's terminal has its own keymap. If refused, fbterm fills the screen with a warning.
            KDSKBENT => drop(caller.read::<4>(argument)?),
            KDKBDREP => return Err(Errno::EPERM),

            VT_OPENQRY => put(self.console.number.into())?,
            VT_GETSTATE => {
                let in_use = 1 | 1u16.checked_shl(self.console.number.into()).unwrap_or(0);
                caller.write(argument, &self.active.to_le_bytes())?;
                caller.write(argument + 4, &in_use.to_le_bytes())?;
            }
            VT_GETMODE => caller.write(argument, &self.switching)?,
            VT_SETMODE => self.set_switching(caller.read(argument)?)?,
            VT_ACTIVATE => self.active = self.existing(argument)?,
            VT_SETACTIVATE => {
                let number = self.existing(StructReader(&caller.read::<4>(argument)?).u32().into())?;
                self.set_switching(caller.read(argument + 4)?)?;
                self.active = number;
            }
            VT_DISALLOCATE if argument == 0 => {}
            VT_WAITACTIVE | VT_DISALLOCATE => drop(self.existing(argument)?),
            VT_RELDISP if self.switching[0] == VT_PROCESS && argument == VT_ACKACQ => {}
            VT_LOCKSWITCH | VT_UNLOCKSWITCH | KIOCSOUND | KDMKTONE => {}

            KDSETMODE | KDSKBMETA | KDSKBLED | VT_RELDISP => return Err(Errno::EINVAL),
            _ => return Err(Errno::ENOTTY),
        }
        Ok(0)
    }

    fn subcode(&self, caller: &Caller, address: u64) -> nix::Result<usize> {
        match caller.read(address)? {
            [TIOCL_GETSHIFTSTATE | TIOCL_GETMOUSEREPORTING] => caller.write(address, &[0]).map(|()| 0),
            [TIOCL_GETFGCONSOLE] => Ok(usize::from(self.active).saturating_sub(1)),
            [TIOCL_UNBLANKSCREEN | TIOCL_BLANKEDSCREEN] => Ok(0),
            _ => Err(Errno::EINVAL),
        }
    }

    fn set_switching(&mut self, mode: [u8; 8]) -> nix::Result<()> {
        if mode[0] > VT_PROCESS {
            return Err(Errno::EINVAL);
        }
        // The last field, `frsig`, always reads as zero.
        self.switching[..6].copy_from_slice(&mode[..6]);
        Ok(())
    }

    fn existing(&self, number: u64) -> nix::Result<u16> {
        let exists = |number: &u16| (1..=LAST_VT).contains(number) || *number == self.console.number;
        u16::try_from(number).ok().filter(exists).ok_or(Errno::ENXIO)
    }
}
