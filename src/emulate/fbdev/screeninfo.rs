//! The two structures of linux/fb.h that describe a screen.

use crate::emulate::Mode;
use crate::emulate::trap::{Abi, StructReader, StructWriter};
use crate::picture::{Encoding, Format};

/// `fb_fix_screeninfo.id`.
pub(super) const DRIVER: &str = "fbglass";

const VISUAL_MONO10: u32 = 1;
const VISUAL_TRUECOLOR: u32 = 2;
const VISUAL_PSEUDOCOLOR: u32 = 3;
const NONSTD_REV_PIX_IN_B: u32 = 2;

/// `fb_var_screeninfo`, which is the same for every ABI.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Var {
    pub xres: u32,
    pub yres: u32,
    pub xres_virtual: u32,
    pub yres_virtual: u32,
    pub xoffset: u32,
    pub yoffset: u32,
    pub bits_per_pixel: u32,
    pub grayscale: u32,
    /// Offset, length and `msb_right` of red, green, blue and transparency.
    pub colours: [[u32; 3]; 4],
    pub nonstd: u32,
    pub activate: u32,
    /// From `height` to `sync`: they mean nothing here, but Xorg wants back what it gave.
    pub monitor: [u32; 11],
    pub vmode: u32,
}

impl Var {
    pub(super) const BYTES: usize = 160;

    /// One screen of `mode`.
    pub(super) fn of(mode: Mode) -> Self {
        let encoding = mode.format.encoding();
        let bits_per_pixel = encoding.bits_per_pixel() as u32;
        let [red, green, blue] = match encoding {
            Encoding::Packed { red, green, blue, .. } => {
                [red, green, blue].map(|field| [field.offset.into(), field.length.into(), 0])
            }
            _ => [[0, bits_per_pixel, 0]; 3],
        };
        let (xres, yres) = (mode.size.width as u32, mode.size.height as u32);
        Self {
            xres,
            yres,
            xres_virtual: xres,
            yres_virtual: yres,
            bits_per_pixel,
            colours: [red, green, blue, [0; 3]],
            nonstd: if mode.format == Format::MonoMsb { NONSTD_REV_PIX_IN_B } else { 0 },
            ..Self::default()
        }
    }

    pub(super) fn from_bytes(bytes: &[u8; Self::BYTES]) -> Self {
        let mut fields = StructReader(bytes);
        Self {
            xres: fields.u32(),
            yres: fields.u32(),
            xres_virtual: fields.u32(),
            yres_virtual: fields.u32(),
            xoffset: fields.u32(),
            yoffset: fields.u32(),
            bits_per_pixel: fields.u32(),
            grayscale: fields.u32(),
            colours: std::array::from_fn(|_| fields.u32s()),
            nonstd: fields.u32(),
            activate: fields.u32(),
            monitor: fields.u32s(),
            vmode: fields.u32(),
        }
    }

    pub(super) fn to_bytes(self) -> Vec<u8> {
        let words: [&[u32]; 7] = [
            &[self.xres, self.yres, self.xres_virtual, self.yres_virtual, self.xoffset, self.yoffset],
            &[self.bits_per_pixel, self.grayscale],
            self.colours.as_flattened(),
            &[self.nonstd, self.activate],
            &self.monitor,
            &[self.vmode],
            &[0; 6], // rotate, colorspace, reserved
        ];
        words.concat().into_iter().flat_map(u32::to_le_bytes).collect()
    }
}

/// Whether these structures can say how pixels lie in `format`. They know only rows of little-endian
/// pixels.
pub fn can_describe(format: Format) -> bool {
    matches!(format.encoding(), Encoding::Packed { .. } | Encoding::Gray8 | Encoding::Mono { .. })
}

/// `fb_fix_screeninfo`.
pub(super) fn fix(abi: Abi, mode: Mode, memory_bytes: usize) -> Vec<u8> {
    let mut id = [0; 16];
    id[..DRIVER.len()].copy_from_slice(DRIVER.as_bytes());
    let visual = match mode.format.encoding() {
        Encoding::Packed { .. } => VISUAL_TRUECOLOR,
        Encoding::Gray8 | Encoding::Indexed(_) => VISUAL_PSEUDOCOLOR,
        _ => VISUAL_MONO10,
    };
    StructWriter::new(abi)
        .bytes(&id)
        .long(0) // smem_start
        .u32(memory_bytes as u32)
        .u32(0) // type: packed pixels
        .u32(0) // type_aux
        .u32(visual)
        .u16(0) // xpanstep
        .u16(1) // ypanstep
        .u16(0) // ywrapstep
        .u32(mode.stride as u32)
        .long(0) // mmio_start
        .bytes(&[0; 14]) // mmio_len, accel, capabilities, reserved
        .finish()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::picture::Size;

    const MODE: Mode = Mode { size: Size::new(122, 32), format: Format::Rgb565, stride: 244 };

    #[test]
    fn the_fixed_information_is_shorter_for_a_32_bit_program() {
        let length_and_stride = |abi, at: usize| {
            let bytes = fix(abi, MODE, 16384);
            (bytes.len(), StructReader(&bytes[at..]).u32())
        };
        assert_eq!(length_and_stride(Abi::Arm, 44), (68, 244));
        assert_eq!(length_and_stride(Abi::Aarch64, 48), (80, 244));
    }

    #[test]
    fn the_variable_information_survives_the_trip_through_bytes() {
        let var = Var { yoffset: 3, activate: 2, monitor: [9; 11], vmode: 1, ..Var::of(MODE) };
        assert_eq!(Var::from_bytes(&var.to_bytes().try_into().unwrap()), var);
    }
}
