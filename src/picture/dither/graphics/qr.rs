//! Finds a QR code, which is given a plain threshold.
//!
//! Scaled to a dot or two a module, a code is a blur of greys. Any rule for strokes or photos moves its
//! edges, and then it cannot be scanned.

use crate::picture::grey::Grey;
use crate::picture::mask::{Mask, Pairs};
use crate::picture::plane::Dot;
use crate::picture::{Rect, Size};

/// The modules across a finder pattern, the nested squares in three of a code's corners.
const MODULES: [usize; 5] = [1, 1, 3, 1, 1];
const FINDER_MODULES: usize = 7;
/// How far below its top a row is tried. One of these crosses the middle square at any size that fits a panel.
const ROWS_TRIED: [usize; 4] = [4, 7, 11, 17];
const MAX_FINDERS: usize = 8;
const MIN_CONTRAST: u8 = 64;

/// A code's dots with the module around them, and the light ones among those.
pub(super) struct Code {
    pub area: Mask,
    pub light: Mask,
}

/// A finder pattern's top left dot and side.
#[derive(Clone, Copy, Default)]
struct Finder {
    x: usize,
    y: usize,
    side: usize,
}

/// `hard` are the pairs of dots with an edge between them.
#[inline(never)]
pub(super) fn find(picture: &Grey, hard: &Pairs) -> Option<Code> {
    let (mut finders, mut count) = ([Finder::default(); MAX_FINDERS], 0);
    hard.for_each_corner(|(x, y)| {
        let is_known = |known: &Finder| {
            (known.x..known.x + known.side).contains(&(x + 2))
                && (known.y..known.y + known.side).contains(&(y + 2))
        };
        if count < MAX_FINDERS
            && !finders[..count].iter().any(is_known)
            && let Some(finder) = ROWS_TRIED.iter().find_map(|below| Finder::at(picture, (x, y), y + below))
        {
            finders[count] = finder;
            count += 1;
        }
    });
    let finders = &finders[..count];
    let bounds = finders.iter().find_map(|&corner| corner.code_bounds(finders))?;
    let area = Mask::rectangle(picture.size, bounds).grown(finders[0].side.div_ceil(FINDER_MODULES));
    let (darkest, lightest) = picture.extremes(&area);
    Some(Code { area, light: picture.at_least(darkest.midpoint(lightest) + 1) & area })
}

impl Finder {
    /// The pattern that lies below and right of a dot, if `row` crosses its middle.
    fn at(picture: &Grey, (x, y): Dot, row: usize) -> Option<Self> {
        let Size { width, height } = picture.size;
        let levels = (row < height).then(|| &picture.levels.row(row)[x..width])?;
        let (darkest, lightest) =
            levels.iter().take(8).fold((u8::MAX, 0), |(low, high), &level| (low.min(level), high.max(level)));
        (lightest - darkest >= MIN_CONTRAST).then_some(())?;
        let (middle, has_dark_modules) = (darkest.midpoint(lightest), levels[0] > levels[1]);
        let is_module = |level: u8| (level <= middle) == has_dark_modules;
        let (left, side) = cross_section(levels.iter().map(|&level| is_module(level)))?;
        let centre = x + left + side / 2;
        let (top, tall) = cross_section((y..height).map(|y| is_module(picture.levels[(centre, y)])))?;
        (side.abs_diff(tall) <= 2).then_some(Self { x: x + left, y: y + top, side: side.min(tall) })
    }

    /// The code that has this pattern in its middle corner, with one of the `others` beside it and one above or
    /// below.
    fn code_bounds(self, others: &[Self]) -> Option<Rect> {
        let is_near = |one: usize, other: usize| one.abs_diff(other) <= 2;
        let alike = || others.iter().filter(|other| is_near(other.side, self.side));
        alike().filter(|other| is_near(other.y, self.y) && other.x.abs_diff(self.x) > self.side).find_map(
            |beside| {
                let distance = beside.x.abs_diff(self.x);
                let third = alike()
                    .find(|other| is_near(other.x, self.x) && is_near(other.y.abs_diff(self.y), distance))?;
                let (x, y) = (self.x.min(beside.x), self.y.min(third.y));
                let right = (self.x + self.side).max(beside.x + beside.side);
                let bottom = (self.y + self.side).max(third.y + third.side);
                Some(Rect { x, y, size: Size::new(right - x, bottom - y) })
            },
        )
    }
}

/// Where a finder pattern starts among the first dots of a line, and its length.
fn cross_section(line: impl Iterator<Item = bool>) -> Option<(usize, usize)> {
    const LONGEST_RUN: usize = 20;
    // The ground, and then the pattern's own runs.
    let (mut runs, mut index) = ([0; 1 + MODULES.len()], 0);
    for is_module in line {
        index += usize::from(is_module != (index % 2 == 1));
        let Some(run) = runs.get_mut(index) else { break };
        *run += 1;
        if *run > if index == 0 { 3 } else { LONGEST_RUN } {
            return None;
        }
    }
    let [start, runs @ ..] = runs;
    let side: usize = runs.iter().sum();
    // Rounding moves each end of a run by up to half a dot, and the pattern's ends too.
    let fits = |(&run, modules): (&usize, usize)| {
        run > 0 && (FINDER_MODULES * run).abs_diff(modules * side) <= FINDER_MODULES + modules + side / 8
    };
    (side >= FINDER_MODULES && runs.iter().zip(MODULES).all(fits)).then_some((start, side))
}
