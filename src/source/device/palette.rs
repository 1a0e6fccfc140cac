//! `FBIOGETCMAP`, which the `framebuffer` crate lacks.

#![allow(unsafe_code)]

use std::fs::File;
use std::os::fd::AsRawFd;
use std::ptr;

pub(super) type Palette = [[u8; 3]; 256];

/// `struct fb_cmap` of `linux/fb.h`.
#[repr(C)]
struct FbCmap {
    start: u32,
    len: u32,
    red: *mut u16,
    green: *mut u16,
    blue: *mut u16,
    transparency: *mut u16,
}

nix::ioctl_readwrite_bad!(get_colour_map, 0x4604, FbCmap);

/// Entries that the device lacks are black.
pub(super) fn read(file: &File) -> Option<Palette> {
    let mut channels = [[0u16; 256]; 3];
    let [red, green, blue] = channels.each_mut().map(|channel| channel.as_mut_ptr());
    let mut request = FbCmap { start: 0, len: 256, red, green, blue, transparency: ptr::null_mut() };
    // SAFETY: each pointer has room for `len` entries, and the kernel skips a null transparency.
    unsafe { get_colour_map(file.as_raw_fd(), &mut request) }.ok()?;
    Some(std::array::from_fn(|index| [0, 1, 2].map(|channel| (channels[channel][index] >> 8) as u8)))
}
