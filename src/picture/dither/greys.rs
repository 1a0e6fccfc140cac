//! From grey to the 16 greys of a panel that has them.
//!
//! A level between two greys is dithered between those with the tile of `ordered`, so each dot depends on its own
//! level alone.

use super::ordered;
use crate::picture::grey::Grey;
use crate::picture::plane::{MAX_WIDTH, for_each_column};
use crate::picture::{Bitmap, Rect, Size};

/// The levels from one grey to the next.
const STEP: usize = 255 / Bitmap::WHITE as usize;
/// A dot keeps its grey while its level stays within this many of the one that gave it.
const NOISE: u8 = 2;

/// For each level, the grey below it in the high byte, and in the low one how far it is to the next, from 0 to 255.
/// Levels within `NOISE` of a grey are that grey, so a dot that comes to rest on one shows it exactly.
static BETWEEN: [u16; 256] = {
    let (mut table, mut level) = ([0; 256], 0);
    while level < 256 {
        let (grey, rest) = (level / STEP, level % STEP);
        table[level] = match rest {
            _ if rest <= NOISE as usize => grey << 8,
            _ if rest >= STEP - NOISE as usize => (grey + 1) << 8,
            _ => (grey << 8) + rest * 255 / STEP,
        } as u16;
        level += 1;
    }
    table
};

/// Turns a series of pictures of one size into greys.
pub(super) struct Greys {
    /// Each dot's level as it was when it last moved by more than `NOISE`.
    held: Grey,
}

impl Greys {
    pub(super) fn new(size: Size) -> Self {
        Self { held: Grey::black(size) }
    }

    /// The greys of a panel that shows `picture` at `place`.
    pub(super) fn run(&mut self, picture: &Grey, panel: Size, place: Rect) -> Bitmap {
        let (mut bitmap, mut greys) = (Bitmap::dark_grey(panel), [0; MAX_WIDTH]);
        for y in 0..picture.size.height {
            let (levels, held) = (picture.levels.row(y), self.held.levels.row_mut(y));
            for_each_column(picture.size, |x| {
                held[x] =
                    std::hint::select_unpredictable(levels[x].abs_diff(held[x]) > NOISE, levels[x], held[x]);
            });
            let dots = greys[place.x..][..picture.size.width].iter_mut();
            for ((grey, &level), &threshold) in dots.zip(&*held).zip(ordered::thresholds(y)) {
                // It carries into the high byte when the way to the next grey reaches the threshold.
                *grey = ((BETWEEN[usize::from(level)] + 256 - u16::from(threshold)) >> 8) as u8;
            }
            for (byte, [left, right]) in bitmap.grey_row_mut(place.y + y).iter_mut().zip(greys.as_chunks().0)
            {
                *byte = left << 4 | right;
            }
        }
        bitmap
    }
}
