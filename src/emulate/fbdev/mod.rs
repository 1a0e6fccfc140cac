//! The framebuffer device, as the kernel's fbmem.c would answer for a driver with fixed memory.

mod colour_map;
mod memory;
mod modes;
mod screeninfo;
mod sysfs;

use std::os::fd::AsFd;

use nix::errno::Errno;

pub use self::memory::VideoMemory;
pub use self::sysfs::Sysfs;

use self::colour_map::ColourMap;
use self::modes::Limits;
use self::screeninfo::Var;
use super::console::LAST_VT;
use super::trap::{Caller, Fields};
use super::{Mode, Monitor, Screen, Viewport};
use crate::picture::Format;

const FBIOGET_VSCREENINFO: u32 = 0x4600;
const FBIOPUT_VSCREENINFO: u32 = 0x4601;
const FBIOGET_FSCREENINFO: u32 = 0x4602;
const FBIOGETCMAP: u32 = 0x4604;
const FBIOPUTCMAP: u32 = 0x4605;
const FBIOPAN_DISPLAY: u32 = 0x4606;
const FBIO_CURSOR_32: u32 = 0xC048_4608;
const FBIO_CURSOR_64: u32 = 0xC068_4608;
const FBIOGET_CON2FBMAP: u32 = 0x460F;
const FBIOPUT_CON2FBMAP: u32 = 0x4610;
const FBIOBLANK: u32 = 0x4611;
pub const FBIO_WAITFORVSYNC: u32 = 0x4004_4620;

const ACTIVATE_MASK: u32 = 15;
const ACTIVATE_NOW: u32 = 0;
const ACTIVATE_INV_MODE: u32 = 256;
const VMODE_YWRAP: u32 = 256;
const BLANK_POWERDOWN: u64 = 4;

pub struct Device<'a> {
    memory: &'a VideoMemory,
    sysfs: &'a Sysfs,
    monitor: &'a dyn Monitor,
    limits: Limits,
    mode: Mode,
    var: Var,
    colours: ColourMap,
    blank: bool,
}

impl<'a> Device<'a> {
    pub fn new(
        screen: Screen,
        memory: &'a VideoMemory,
        sysfs: &'a Sysfs,
        monitor: &'a dyn Monitor,
    ) -> anyhow::Result<Self> {
        let Screen { mode, depth_may_change } = screen;
        let var = Var { grayscale: (mode.format == Format::Gray8).into(), ..Var::of(mode) };
        let limits = Limits { memory_bytes: memory.bytes(), depth_may_change };
        monitor.set_mode(memory.as_fd(), mode)?;
        sysfs.describe(mode, &var)?;
        Ok(Self { memory, sysfs, monitor, limits, mode, var, colours: ColourMap::grey_ramp(), blank: false })
    }

    pub fn ioctl(&mut self, caller: &Caller, request: u32, argument: u64) -> nix::Result<()> {
        match request {
            FBIOGET_VSCREENINFO => caller.write(argument, &self.var.to_bytes()),
            FBIOPUT_VSCREENINFO => {
                let granted = self.set_var(&Var::from_bytes(&caller.read(argument)?))?;
                caller.write(argument, &granted.to_bytes())
            }
            FBIOGET_FSCREENINFO => {
                caller.write(argument, &screeninfo::fix(caller.abi, self.mode, self.memory.bytes()))
            }
            FBIOGETCMAP => self.colours.get(caller, argument),
            FBIOPUTCMAP => self.colours.put(caller, argument).map(|()| self.update_viewport()),
            FBIOPAN_DISPLAY => self.pan(&Var::from_bytes(&caller.read(argument)?)),
            FBIOBLANK => self.set_blank(argument),
            FBIOGET_CON2FBMAP | FBIOPUT_CON2FBMAP => map_console(caller, request, argument),
            FBIO_CURSOR_32 | FBIO_CURSOR_64 => Err(Errno::EINVAL),
            _ => Err(Errno::ENOTTY),
        }
    }

    pub fn set_blank(&mut self, level: u64) -> nix::Result<()> {
        if level > BLANK_POWERDOWN {
            return Err(Errno::EINVAL);
        }
        self.blank = level != 0;
        self.update_viewport();
        Ok(())
    }

    fn set_var(&mut self, asked: &Var) -> nix::Result<Var> {
        // It asks to delete a mode from the list, and ours has only the one in use.
        if asked.activate & ACTIVATE_INV_MODE != 0 {
            let in_use = (asked.xres, asked.yres) == (self.var.xres, self.var.yres);
            return if in_use { Err(Errno::EINVAL) } else { Ok(*asked) };
        }
        let (mode, var) = self.limits.nearest(self.mode, asked);
        if asked.activate & ACTIVATE_MASK != ACTIVATE_NOW {
            return Ok(var);
        }
        if mode != self.mode {
            self.monitor.set_mode(self.memory.as_fd(), mode).map_err(|error| {
                log::warn!("cannot show {}: {error:#}", mode.format.name());
                Errno::EIO
            })?;
        }
        // Some programs flip pages this way, many times a second.
        if (mode, var.yres_virtual) != (self.mode, self.var.yres_virtual)
            && let Err(error) = self.sysfs.describe(mode, &var)
        {
            log::warn!("{error:#}");
        }
        (self.mode, self.var) = (mode, var);
        self.update_viewport();
        Ok(var)
    }

    fn pan(&mut self, asked: &Var) -> nix::Result<()> {
        let wraps = asked.yoffset > 0 && asked.vmode & VMODE_YWRAP != 0;
        if wraps || asked.xoffset > 0 || asked.yoffset > self.var.yres_virtual - self.var.yres {
            return Err(Errno::EINVAL);
        }
        self.var.yoffset = asked.yoffset;
        self.update_viewport();
        Ok(())
    }

    fn update_viewport(&self) {
        self.monitor.set_viewport(Viewport {
            first_row: self.var.yoffset,
            blank: self.blank,
            palette: (self.mode.format == Format::Gray8).then(|| self.colours.palette()),
        });
    }
}

/// Every console is on framebuffer 0, and there is no other to move one to.
fn map_console(caller: &Caller, request: u32, address: u64) -> nix::Result<()> {
    let [console, framebuffer] = Fields(&caller.read::<8>(address)?).u32s();
    if !(1..=LAST_VT.into()).contains(&console) || (request == FBIOPUT_CON2FBMAP && framebuffer != 0) {
        return Err(Errno::EINVAL);
    }
    if request == FBIOGET_CON2FBMAP { caller.write(address + 4, &[0; 4]) } else { Ok(()) }
}
