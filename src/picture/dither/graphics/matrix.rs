//! Finds a matrix of like cells, such as a display of LEDs or a spectrum. It may have hundreds, which are too many
//! to examine one by one, so the first of them stand for the rest.

use super::marks::{ContrastBands, is_convex};
use crate::picture::Size;
use crate::picture::mask::{Mask, Pairs};

/// The fewest cells of a matrix.
const MIN_CELLS: usize = 16;
/// The least share of its bounds that a cell fills, in percent. A small disc is little more than a cross.
const CELL_FILL: usize = 55;
/// Half of the widest gap between two cells.
const REACH: usize = 2;

/// The pieces of one contrast that look like cells, and are of one size.
pub(super) struct Cells {
    dots: Mask,
    count: usize,
    /// That of the first. Blur may add or take a dot.
    size: Size,
    /// The pieces since the first that look like cells of another size.
    others: usize,
}

impl Cells {
    pub(super) fn new(picture: Size) -> Self {
        Self { dots: Mask::empty(picture), count: 0, size: Size::new(0, 0), others: 0 }
    }

    /// Takes note of a `piece` of `area` dots if it is compact and has no hollow. The size of the majority wins.
    pub(super) fn consider(&mut self, piece: &Mask, area: usize, size: Size) {
        let (short, long) = (size.width.min(size.height), size.width.max(size.height));
        let is_compact = short >= 2 && long <= 4 * short && 100 * area >= CELL_FILL * size.area();
        if !(is_compact && is_convex(piece, area, size)) {
            return;
        }
        if size.width.abs_diff(self.size.width) <= 1 && size.height.abs_diff(self.size.height) <= 1 {
            self.dots.insert_all(piece);
            self.count += 1;
        } else if self.others < self.count {
            self.others += 1;
        } else {
            *self = Self { dots: *piece, count: 1, size, others: 0 };
        }
    }

    /// The points and the stems of a text pass for cells too, but have letters between them.
    pub(super) fn form_a_matrix(&self, bands: &ContrastBands) -> bool {
        self.count >= MIN_CELLS && 2 * self.dots.count() >= bands.similar.count_within(self.dots.bounds())
    }

    /// All of the matrix's cells of this contrast. The letters of a caption are thinner or longer, and stay out.
    #[inline(never)]
    pub(super) fn whole_matrix(&self, bands: &ContrastBands) -> Mask {
        let (pieces, Size { width, height }) = (Pairs::within(&bands.similar), self.size);
        let thick = pieces.flood(&bands.similar.thick((width.min(height) / 2).max(2)));
        let cells = thick - pieces.flood(&(pieces.runs_across(width + 2) | pieces.runs_down(height + 2)));
        Pairs::within(&(cells | bands.stronger).grown(REACH)).flood(&self.dots) & cells
    }
}
