//! Reads `mono-vlsb`, whose bytes are columns of eight pixels, as rows of grey.

use super::{Encoding, Layout, MAX_BAND, Rows};

/// The buffers in which the pages of a source are unpacked.
pub(super) struct PageUnpacker {
    /// The layout of the rows that come out.
    grey: Layout,
    page_stride: usize,
    /// The page last read, which the next band may need again.
    page: Vec<u8>,
    band: Vec<u8>,
}

/// One frame of a source in pages, as rows of grey.
pub(super) struct UnpackedRows<'a> {
    unpacker: &'a mut PageUnpacker,
    source: &'a mut dyn Rows,
    page_number: Option<usize>,
}

impl PageUnpacker {
    /// `None` if `layout` is in rows already.
    pub(super) fn new(layout: &Layout) -> Option<Self> {
        if *layout.encoding() != Encoding::MonoPages {
            return None;
        }
        // With this stride an offset gives its row by a shift. ARMv6 has no instruction to divide.
        let (size, stride) = (layout.size(), layout.size().width.next_power_of_two());
        let grey = Layout::new(size, Encoding::Gray8, Some(stride)).expect("the size has been checked");
        let band = vec![0; grey.frame_bytes().min(MAX_BAND)];
        Some(Self { grey, page_stride: layout.stride(), page: vec![0; size.width], band })
    }

    pub(super) fn layout(&self) -> &Layout {
        &self.grey
    }

    pub(super) fn rows<'a>(&'a mut self, source: &'a mut dyn Rows) -> UnpackedRows<'a> {
        UnpackedRows { unpacker: self, source, page_number: None }
    }
}

impl Rows for UnpackedRows<'_> {
    fn band(&mut self, offset: usize, len: usize) -> Option<&[u8]> {
        let PageUnpacker { grey, page_stride, page, band } = &mut *self.unpacker;
        let stride = grey.stride();
        let (top, left) = (offset >> stride.trailing_zeros(), offset & (stride - 1));
        let band = band.get_mut(..left + len)?;
        for (y, row) in (top..).zip(band.chunks_mut(stride)) {
            if self.page_number != Some(y / 8) {
                let width = page.len();
                page.copy_from_slice(self.source.band(y / 8 * *page_stride, width)?.get(..width)?);
                self.page_number = Some(y / 8);
            }
            row.iter_mut().zip(&*page).for_each(|(level, byte)| *level = 255 * (byte >> (y % 8) & 1));
        }
        Some(&band[left..])
    }

    fn is_intact(&self) -> bool {
        self.source.is_intact()
    }
}
