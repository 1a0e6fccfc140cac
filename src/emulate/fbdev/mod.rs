//! The framebuffer device, as the kernel's fbmem.c would answer for a driver with fixed memory.

mod blank;
mod colour_map;
mod memory;
mod modes;
mod screeninfo;
mod sysfs;

use std::os::fd::AsFd;
use std::path::Path;

use nix::errno::Errno;

pub use self::blank::BlankAttribute;
pub use self::memory::VideoMemory;
pub use self::screeninfo::can_describe;
pub use self::sysfs::Sysfs;

use self::colour_map::ColourMap;
use self::modes::Limits;
use self::screeninfo::Var;
use super::console::LAST_VT;
use super::trap::{Caller, StructReader};
use super::{DeviceOptions, FrameSink, Mode, Viewport};
use crate::picture::{Format, Size};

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
pub(super) const FBIO_WAITFORVSYNC: u32 = 0x4004_4620;

const ACTIVATE_MASK: u32 = 15;
const ACTIVATE_NOW: u32 = 0;
const ACTIVATE_TEST: u32 = 2;
const ACTIVATE_INV_MODE: u32 = 256;
const VMODE_YWRAP: u32 = 256;
const BLANK_POWERDOWN: u64 = 4;

/// The names in /dev of the emulated device. Tutorials for small panels draw to `fb1`, so it has that
/// name too, unless the machine has a real one.
pub(super) fn device_names() -> &'static [&'static str] {
    let has_real_fb1 = ["/dev/fb1", "/sys/class/graphics/fb1"].iter().any(|path| Path::new(path).exists());
    if has_real_fb1 { &["fb0"] } else { &["fb0", "fb1"] }
}

/// The state that a program sets and reads with framebuffer ioctls.
pub(super) struct EmulatedDevice<'a> {
    names: &'a [&'a str],
    memory: &'a VideoMemory,
    sysfs: &'a Sysfs,
    sink: &'a dyn FrameSink,
    limits: Limits,
    mode: Mode,
    var: Var,
    colours: ColourMap,
    blank: bool,
    refused_size: Option<Size>,
}

impl<'a> EmulatedDevice<'a> {
    pub(super) fn new(
        options: DeviceOptions,
        names: &'a [&'a str],
        memory: &'a VideoMemory,
        sysfs: &'a Sysfs,
        sink: &'a dyn FrameSink,
    ) -> anyhow::Result<Self> {
        let DeviceOptions { mode, depth_may_change } = options;
        let var = Var { grayscale: (mode.format == Format::Gray8).into(), ..Var::of(mode) };
        let limits = Limits { memory_bytes: memory.bytes(), depth_may_change };
        sink.set_mode(memory.as_fd(), mode)?;
        sysfs.describe(mode, &var)?;
        let colours = ColourMap::grey_ramp();
        Ok(Self { names, memory, sysfs, sink, limits, mode, var, colours, blank: false, refused_size: None })
    }

    /// The row of the memory that is at the top of the screen.
    pub(super) fn first_row(&self) -> u32 {
        self.var.yoffset
    }

    /// Whether the way from `row` to the first row was a flip to another screen, and not a scroll.
    pub(super) fn is_a_screen_away_from(&self, row: u32) -> bool {
        self.var.yoffset.abs_diff(row) >= self.var.yres
    }

    /// The size that the program has just asked for and not got, if any.
    pub(super) fn take_refused_size(&mut self) -> Option<Size> {
        self.refused_size.take()
    }

    pub(super) fn ioctl(&mut self, caller: &Caller, request: u32, argument: u64) -> nix::Result<()> {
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
            FBIOGET_CON2FBMAP | FBIOPUT_CON2FBMAP => map_console(caller, request, argument, self.names.len()),
            FBIO_CURSOR_32 | FBIO_CURSOR_64 => Err(Errno::EINVAL),
            _ => Err(Errno::ENOTTY),
        }
    }

    pub(super) fn set_blank(&mut self, level: u64) -> nix::Result<()> {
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
        match asked.activate & ACTIVATE_MASK {
            ACTIVATE_NOW => {}
            // As in DRM's fbdev. DirectFB takes any mode that passes a test for one that it can have.
            ACTIVATE_TEST if asked.xres > var.xres || asked.yres > var.yres => return Err(Errno::EINVAL),
            _ => return Ok(var),
        }
        let asked_size = Size::new(asked.xres as usize, asked.yres as usize);
        self.refused_size =
            Some(asked_size).filter(|&size| size != mode.size && size.width.min(size.height) > 0);
        if mode != self.mode {
            self.sink.set_mode(self.memory.as_fd(), mode).map_err(|error| {
                log::warn!("cannot show {}: {error:#}", mode.format.name());
                Errno::EIO
            })?;
        }
        // Some programs flip screens this way, many times a second.
        if (mode, var.yres_virtual) != (self.mode, self.var.yres_virtual)
            && let Err(error) = self.sysfs.describe(mode, &var)
        {
            log::warn!("{error:#}");
        }
        let is_new_depth = (mode.format, var.grayscale) != (self.mode.format, self.var.grayscale);
        if is_new_depth && self.limits.depth_may_change && self.colours.is_default() {
            let has_colours = mode.format == Format::Gray8 && var.grayscale == 0;
            self.colours = if has_colours { ColourMap::console() } else { ColourMap::grey_ramp() };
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
        self.sink.set_viewport(Viewport {
            x: 0,
            y: self.var.yoffset,
            blank: self.blank,
            palette: (self.mode.format == Format::Gray8).then(|| self.colours.palette()),
        });
    }
}

/// `FBIOGET_CON2FBMAP` and `FBIOPUT_CON2FBMAP`. Every console is on this device, by any of its `numbers`.
fn map_console(caller: &Caller, request: u32, address: u64, numbers: usize) -> nix::Result<()> {
    let [console, framebuffer] = StructReader(&caller.read::<8>(address)?).u32s();
    if !(1..=LAST_VT.into()).contains(&console)
        || (request == FBIOPUT_CON2FBMAP && framebuffer as usize >= numbers)
    {
        return Err(Errno::EINVAL);
    }
    if request == FBIOGET_CON2FBMAP { caller.write(address + 4, &[0; 4]) } else { Ok(()) }
}
