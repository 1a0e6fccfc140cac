//! From what a device reports to a layout. The names are those of `linux/fb.h`.

use framebuffer::{FixScreeninfo, VarScreeninfo};

use super::palette::Palette;
use crate::picture::{Encoding, Field, Layout, Size};
use crate::source::SourceError;

const TYPE_PACKED_PIXELS: u32 = 0;
const VISUAL_MONO01: u32 = 0;
const VISUAL_MONO10: u32 = 1;
const VISUAL_TRUECOLOR: u32 = 2;
const VISUAL_PSEUDOCOLOR: u32 = 3;
const VISUAL_DIRECTCOLOR: u32 = 4;
const VISUAL_STATIC_PSEUDOCOLOR: u32 = 5;
const NONSTD_REV_PIX_IN_B: u32 = 2;

/// All that decides how a device's bytes are read, apart from the pan.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct DeviceMode {
    /// Its address and length.
    pub memory: (usize, u32),
    size: Size,
    stride: u64,
    bits: u32,
    is_packed: bool,
    visual: u32,
    /// The offset and length of red, green and blue.
    fields: [(u32, u32); 3],
    msb_first: bool,
    palette: Option<Palette>,
}

impl DeviceMode {
    pub(super) fn new(
        var: &VarScreeninfo,
        fix: &FixScreeninfo,
        palette: impl FnOnce() -> Option<Palette>,
    ) -> Self {
        let has_palette = matches!(fix.visual, VISUAL_PSEUDOCOLOR | VISUAL_STATIC_PSEUDOCOLOR);
        let packed_row =
            (u64::from(var.xres_virtual.max(var.xres)) * u64::from(var.bits_per_pixel)).div_ceil(8);
        Self {
            memory: (fix.smem_start, fix.smem_len),
            size: Size::new(var.xres as usize, var.yres as usize),
            // Old drivers leave the line length at 0.
            stride: if fix.line_length == 0 { packed_row } else { fix.line_length.into() },
            bits: var.bits_per_pixel,
            is_packed: fix.fb_type == TYPE_PACKED_PIXELS,
            visual: fix.visual,
            fields: [&var.red, &var.green, &var.blue].map(|field| (field.offset, field.length)),
            // The kernel draws the leftmost pixel into the lowest bit on a little-endian machine.
            msb_first: var.nonstd & NONSTD_REV_PIX_IN_B != 0,
            palette: has_palette.then(palette).flatten(),
        }
    }

    pub(super) fn layout(&self) -> Result<Layout, SourceError> {
        let encoding =
            self.encoding().filter(|_| self.is_packed).ok_or(SourceError::Depth { bits: self.bits })?;
        Layout::new(self.size, encoding, Some(self.stride.try_into().unwrap_or(usize::MAX)))
            .map_err(SourceError::Mode)
    }

    fn encoding(&self) -> Option<Encoding> {
        match (self.bits, self.visual) {
            (1, _) => {
                let by_palette = self.palette.map(|palette| brightness(palette[1]) >= brightness(palette[0]));
                let one_is_light = by_palette.unwrap_or(self.visual != VISUAL_MONO01);
                Some(Encoding::Mono { msb_first: self.msb_first, one_is_light })
            }
            (8, VISUAL_PSEUDOCOLOR | VISUAL_STATIC_PSEUDOCOLOR | VISUAL_MONO10) => {
                Some(self.palette.map_or(Encoding::Gray8, |palette| Encoding::Indexed(Box::new(palette))))
            }
            (8 | 16 | 24 | 32, VISUAL_TRUECOLOR | VISUAL_DIRECTCOLOR) => {
                let [red, green, blue] = self.fields.map(|(offset, length)| {
                    let fits = length > 0 && offset.saturating_add(length) <= self.bits;
                    fits.then_some(Field { offset: offset as u8, length: length as u8 })
                });
                Some(Encoding::Packed { bytes: (self.bits / 8) as u8, red: red?, green: green?, blue: blue? })
            }
            _ => None,
        }
    }
}

fn brightness(colour: [u8; 3]) -> u32 {
    colour.into_iter().map(u32::from).sum()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::picture::Format;

    fn mode(bits: u32, visual: u32, fields: [(u32, u32); 3]) -> DeviceMode {
        let size = Size::new(16, 4);
        DeviceMode {
            memory: (0, 0),
            size,
            stride: 64,
            bits,
            is_packed: true,
            visual,
            fields,
            msb_first: false,
            palette: None,
        }
    }

    #[test]
    fn bit_fields_give_the_format() {
        let layout = mode(16, VISUAL_TRUECOLOR, [(11, 5), (5, 6), (0, 5)]).layout().unwrap();
        assert_eq!((layout.encoding(), layout.stride()), (&Format::Rgb565.encoding(), 64));
    }

    #[test]
    fn the_visual_says_which_bit_is_light() {
        let encoding = |visual| mode(1, visual, [(0, 1); 3]).encoding();
        assert_eq!(encoding(VISUAL_MONO10), Some(Format::MonoLsb.encoding()));
        assert_eq!(encoding(VISUAL_MONO01), Some(Encoding::Mono { msb_first: false, one_is_light: false }));
    }

    #[test]
    fn a_mode_that_makes_no_sense_is_an_error() {
        let planar = DeviceMode { is_packed: false, ..mode(8, VISUAL_PSEUDOCOLOR, [(0, 8); 3]) };
        for odd in
            [planar, mode(4, VISUAL_PSEUDOCOLOR, [(0, 4); 3]), mode(16, VISUAL_TRUECOLOR, [(u32::MAX, 8); 3])]
        {
            assert_eq!(odd.layout(), Err(SourceError::Depth { bits: odd.bits }));
        }
        let narrow = DeviceMode { stride: 8, ..mode(8, VISUAL_PSEUDOCOLOR, [(0, 8); 3]) };
        assert!(matches!(narrow.layout(), Err(SourceError::Mode(_))));
    }
}
