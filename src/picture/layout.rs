//! How pixels lie in a source's bytes.

use super::Size;

/// The pixel formats that a user can name. Those named as in DRM are little-endian.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Format {
    #[default]
    Xrgb8888,
    Xbgr8888,
    Rgb888,
    Bgr888,
    Rgb565,
    Rgb565Be,
    Gray8,
    MonoMsb,
    MonoLsb,
    MonoVlsb,
}

impl Format {
    pub const NAMES: &[(&str, Self)] = &[
        ("xrgb8888", Self::Xrgb8888),
        ("xbgr8888", Self::Xbgr8888),
        ("rgb888", Self::Rgb888),
        ("bgr888", Self::Bgr888),
        ("rgb565", Self::Rgb565),
        ("rgb565be", Self::Rgb565Be),
        ("gray8", Self::Gray8),
        ("mono-msb", Self::MonoMsb),
        ("mono-lsb", Self::MonoLsb),
        ("mono-vlsb", Self::MonoVlsb),
    ];

    pub(crate) fn name(self) -> &'static str {
        Self::NAMES[self as usize].0
    }

    /// Says which formats have frames of exactly `bytes` at `size`, as advice that can end a message.
    pub(crate) fn advice_for(size: Size, bytes: u64) -> String {
        let fits = |format: Self| {
            Layout::new(size, format.encoding(), None).is_ok_and(|it| it.frame_bytes() as u64 == bytes)
        };
        let names: Vec<_> =
            Self::NAMES.iter().filter(|&&(_, format)| fits(format)).map(|&(name, _)| name).collect();
        match names[..] {
            [] => String::new(),
            _ => format!(
                "\n  its {bytes} bytes are exactly one frame of {size} with FORMAT={}",
                names.join(" or ")
            ),
        }
    }

    pub fn encoding(self) -> Encoding {
        let packed = |bytes, fields: [(u8, u8); 3]| {
            let [red, green, blue] = fields.map(|(offset, length)| Field { offset, length });
            Encoding::Packed { bytes, red, green, blue }
        };
        match self {
            Self::Xrgb8888 => packed(4, [(16, 8), (8, 8), (0, 8)]),
            Self::Xbgr8888 => packed(4, [(0, 8), (8, 8), (16, 8)]),
            Self::Rgb888 => packed(3, [(16, 8), (8, 8), (0, 8)]),
            Self::Bgr888 => packed(3, [(0, 8), (8, 8), (16, 8)]),
            Self::Rgb565 => packed(2, [(11, 5), (5, 6), (0, 5)]),
            Self::Rgb565Be => Encoding::Rgb565Be,
            Self::Gray8 => Encoding::Gray8,
            Self::MonoMsb => Encoding::Mono { msb_first: true, one_is_light: true },
            Self::MonoLsb => Encoding::Mono { msb_first: false, one_is_light: true },
            Self::MonoVlsb => Encoding::MonoPages,
        }
    }
}

/// Where one colour sits in a pixel, in bits from the least significant.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Field {
    pub offset: u8,
    pub length: u8,
}

/// What a pixel's bits mean. Devices can describe more than the named formats.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Encoding {
    /// A little-endian word of 1 to 4 bytes.
    Packed {
        bytes: u8,
        red: Field,
        green: Field,
        blue: Field,
    },
    /// Red, green and blue in 5, 6 and 5 bits, with the high byte first.
    Rgb565Be,
    Gray8,
    /// A byte that picks red, green and blue from a palette.
    Indexed(Box<[[u8; 3]; 256]>),
    /// A bit a pixel, eight to a byte along a row.
    Mono {
        msb_first: bool,
        one_is_light: bool,
    },
    /// Pages of eight rows, with a byte for each column. Bit 0 is on top, and 1 is light.
    MonoPages,
}

impl Encoding {
    pub fn bits_per_pixel(&self) -> usize {
        match self {
            Self::Packed { bytes, .. } => usize::from(*bytes) * 8,
            Self::Rgb565Be => 16,
            Self::Gray8 | Self::Indexed(_) => 8,
            Self::Mono { .. } | Self::MonoPages => 1,
        }
    }

    /// The rows of pixels that share one row of bytes.
    pub fn rows_per_stride(&self) -> usize {
        if *self == Self::MonoPages { 8 } else { 1 }
    }

    fn row_bytes(&self, width: usize) -> usize {
        (width * self.rows_per_stride() * self.bits_per_pixel()).div_ceil(8)
    }
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum LayoutError {
    #[error("a source of {0} has no pixels")]
    Empty(Size),
    #[error("a source of {0} is past the limit of {max}", max = Layout::MAX)]
    TooLarge(Size),
    #[error("a stride of {stride} bytes is shorter than a row, which takes {row}")]
    ShortStride { stride: usize, row: usize },
    #[error("a stride of {0} bytes is past the limit of {max}", max = Layout::MAX_STRIDE)]
    LongStride(usize),
}

/// A source's size, stride and encoding, checked against each other and the limits.
///
/// With [`Encoding::MonoPages`], the stride and the bytes of a row are those of a page.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Layout {
    size: Size,
    stride: usize,
    encoding: Encoding,
    is_bitmap: bool,
}

impl Layout {
    pub const MAX: Size = Size::new(8192, 8192);
    /// Twice the longest row, and small enough that no offset overflows on a 32-bit Pi.
    pub(crate) const MAX_STRIDE: usize = 65536;

    /// With no `stride`, rows are packed.
    pub fn new(size: Size, encoding: Encoding, stride: Option<usize>) -> Result<Self, LayoutError> {
        if size.width > Self::MAX.width || size.height > Self::MAX.height {
            return Err(LayoutError::TooLarge(size));
        }
        if size.area() == 0 {
            return Err(LayoutError::Empty(size));
        }
        let row = encoding.row_bytes(size.width);
        match stride.unwrap_or(row) {
            stride if stride < row => Err(LayoutError::ShortStride { stride, row }),
            stride if stride > Self::MAX_STRIDE => Err(LayoutError::LongStride(stride)),
            stride => Ok(Self { size, stride, encoding, is_bitmap: false }),
        }
    }

    /// Says whether the pixels are those of a black and white picture file, which is drawn dot by dot and so is not
    /// enlarged by less than two.
    pub fn with_bitmap(self, is_bitmap: bool) -> Self {
        Self { is_bitmap, ..self }
    }

    pub fn is_bitmap(&self) -> bool {
        self.is_bitmap
    }

    pub fn size(&self) -> Size {
        self.size
    }

    pub fn stride(&self) -> usize {
        self.stride
    }

    pub fn encoding(&self) -> &Encoding {
        &self.encoding
    }

    /// The bytes of a row that hold pixels.
    pub fn row_bytes(&self) -> usize {
        self.encoding.row_bytes(self.size.width)
    }

    /// A whole frame, with the padding after every row.
    pub fn frame_bytes(&self) -> usize {
        self.stride * self.size.height.div_ceil(self.encoding.rows_per_stride())
    }

    /// A frame without the padding after its last row, which a source may lack.
    pub fn needed_bytes(&self) -> usize {
        self.frame_bytes() - self.stride + self.row_bytes()
    }
}
