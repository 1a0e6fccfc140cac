//! What a driver's `fb_check_var` decides: the nearest mode that can be had. Pure.

use super::screeninfo::Var;
use crate::emulate::Mode;
use crate::picture::Format;

/// `FB_VMODE_MASK`: interlacing and the like, without the flag that asks for wrapping.
const SCAN_FLAGS: u32 = 255;

/// What bounds the modes that a program can set. The size never changes, nor does the memory, so a
/// program's map stays good in every mode.
#[derive(Clone, Copy)]
pub(super) struct Limits {
    pub memory_bytes: usize,
    pub depth_may_change: bool,
}

impl Limits {
    /// The mode to grant. It rounds and never refuses, since many programs exit when a mode is refused.
    pub(super) fn nearest(self, current: Mode, asked: &Var) -> (Mode, Var) {
        let same_size =
            (asked.xres as usize, asked.yres as usize) == (current.size.width, current.size.height);
        let mode = self.at_depth(current, asked).unwrap_or(current);
        let screen = Var::of(mode);
        let wanted_rows = match same_size {
            true => asked.yres_virtual,
            false => screen.yres.saturating_mul(asked.yres_virtual.checked_div(asked.yres).unwrap_or(1)),
        };
        let yres_virtual = wanted_rows.min((self.memory_bytes / mode.stride) as u32).max(screen.yres);
        let var = Var {
            yres_virtual,
            yoffset: asked.yoffset.min(yres_virtual - screen.yres),
            grayscale: u32::from(mode.format == Format::Gray8 && asked.grayscale == 1),
            activate: asked.activate,
            monitor: asked.monitor,
            vmode: asked.vmode & SCAN_FLAGS,
            ..screen
        };
        (mode, var)
    }

    fn at_depth(self, current: Mode, asked: &Var) -> Option<Mode> {
        let [[red, ..], _, [blue, ..], _] = asked.colours;
        let format = match (asked.bits_per_pixel, red, blue) {
            (8, ..) => Format::Gray8,
            (15 | 16, ..) => Format::Rgb565,
            // Only the whole layout counts: many change the depth and leave the old fields.
            (24, 0, 16) => Format::Bgr888,
            (24, ..) => Format::Rgb888,
            (32, 0, 16) => Format::Xbgr8888,
            (32, ..) => Format::Xrgb8888,
            _ => return None,
        };
        let stride = current.size.width * format.encoding().bits_per_pixel() / 8;
        let fits = stride * current.size.height <= self.memory_bytes;
        (self.depth_may_change && fits).then_some(Mode { format, stride, ..current })
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::picture::Size;

    const MODE: Mode = Mode { size: Size::new(128, 64), format: Format::Xrgb8888, stride: 512 };
    const FREE: Limits = Limits { memory_bytes: 65536, depth_may_change: true };

    #[test]
    fn a_depth_is_granted_unless_the_user_chose_one() {
        let asked = Var { bits_per_pixel: 16, ..Var::of(MODE) };
        assert_eq!(FREE.nearest(MODE, &asked).0, Mode { format: Format::Rgb565, stride: 256, ..MODE });
        assert_eq!(Limits { depth_may_change: false, ..FREE }.nearest(MODE, &asked), (MODE, Var::of(MODE)));
    }

    #[test]
    fn another_size_gets_the_true_size_with_the_depth_and_screens_it_asked_for() {
        let asked = Var { xres: 640, yres: 480, yres_virtual: 960, bits_per_pixel: 16, ..Var::default() };
        let mode = Mode { format: Format::Rgb565, stride: 256, ..MODE };
        assert_eq!(FREE.nearest(MODE, &asked), (mode, Var { yres_virtual: 128, ..Var::of(mode) }));
    }

    proptest! {
        #[test]
        fn whatever_is_asked_the_answer_lies_in_memory_and_is_stable(
            (xres, yres) in prop_oneof![Just((128, 64)), any::<(u32, u32)>()],
            yres_virtual in prop_oneof![0..600u32, any::<u32>()],
            yoffset in prop_oneof![0..600u32, any::<u32>()],
            bits_per_pixel in 0..40u32,
        ) {
            let asked = Var { xres, yres, yres_virtual, yoffset, bits_per_pixel, ..Var::default() };
            let (mode, var) = FREE.nearest(MODE, &asked);
            prop_assert!(var.yoffset + var.yres <= var.yres_virtual);
            prop_assert!(var.yres_virtual as usize * mode.stride <= FREE.memory_bytes);
            prop_assert_eq!(FREE.nearest(mode, &var), (mode, var));
        }
    }
}
