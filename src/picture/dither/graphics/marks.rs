//! Tells marks from text. A *mark* is an even shape or a long straight line: a bar, a segment, a track or a grid.

use std::ops::RangeInclusive;

use super::matrix::Cells;
use super::steps::Steps;
use crate::picture::mask::{Mask, Pairs};
use crate::picture::plane::Plane;
use crate::picture::{Rect, Size};

/// A stroke of one dot's width is even if it runs straight for this long. Those of small print are shorter.
const STROKE: usize = 10;
/// A straight line is no part of a letter if it is this wide, or this tall.
const WIDE_LINE: usize = 24;
const TALL_LINE: usize = 40;
/// A line that meets such a line needs only this length.
const CROSS_LINE: usize = 8;
/// The least share of its bounds, in percent, that a compact bar fills, and that a long or slanted one fills.
const DISC_FILL: usize = 72;
const SLANTED_FILL: usize = 45;
/// The fewest dots of a segment.
const SMALLEST_SEGMENT: usize = 10;
/// The pieces that are examined at one contrast. This bounds the work on a screen of bold print.
const MAX_PIECES: usize = 96;

/// The dots among `drawn` that may be part of a mark, since their level is even for some way.
#[inline(never)]
pub(super) fn even_dots(drawn: &Mask, steps: &Steps) -> Mask {
    let even = Pairs::within(drawn).intersection(&steps.smooth);
    even.blocks() | even.runs_across(STROKE) | even.runs_down(STROKE)
}

/// What is drawn, divided by how its contrast compares with some one contrast.
pub(super) struct ContrastBands {
    /// About the same contrast.
    pub same: Mask,
    /// Those and their antialiasing.
    pub similar: Mask,
    /// The similar ones with more contrast.
    above: Mask,
    pub stronger: Mask,
    /// Far stronger than antialiasing could make it.
    pub much_stronger: Mask,
}

impl ContrastBands {
    #[inline(never)]
    pub(super) fn new(contrast: u8, drawn: &Mask, contrasts: &Plane<u8>) -> Self {
        let (same, contrast) = (same_as(contrast), usize::from(contrast));
        let starts = [
            contrast.div_ceil(2),
            (*same.start()).into(),
            usize::from(*same.end()) + 1,
            3 * contrast / 2 + 1,
            5 * contrast / 2 + 1,
        ];
        let mut band_of = [u8::MAX; 256];
        for (band, start) in (0..).zip(starts) {
            band_of[start.min(256)..].fill(band);
        }
        let [below, same, above, stronger, much_stronger] =
            drawn.partition(|dot| band_of[usize::from(contrasts.near(dot, (0, 0)))].into());
        Self { same, similar: below | same | above, above, stronger: stronger | much_stronger, much_stronger }
    }
}

/// The contrasts that pass for `contrast`, with some noise.
pub(super) fn same_as(contrast: u8) -> RangeInclusive<u8> {
    let slack = 2 + contrast / 6;
    contrast.saturating_sub(slack)..=contrast.saturating_add(slack)
}

/// The marks of one contrast.
pub(super) struct Marks {
    pub shapes: Mask,
    pub lines: Mask,
    /// Those among them that go on where a stronger bar ends, as the rest of a progress bar does.
    pub tracks: Mask,
}

impl Marks {
    /// `even` comes from [`even_dots`].
    pub(super) fn find(bands: &ContrastBands, even: &Mask, steps: &Steps) -> Self {
        let lines = lines(bands, steps);
        let none = Mask::empty(even.size());
        let (mut bars, mut unlit, mut segments, mut tracks) = (none, none, none, none);
        let mut cells = Cells::new(even.size());
        let mut seeds = *even & bands.same;
        let connected = Pairs::within(&bands.similar);
        for _ in 0..MAX_PIECES {
            let Some(seed) = seeds.first() else { break };
            let piece = connected.flood_from(seed);
            seeds.remove_all(&piece);
            let (area, bounds) = (piece.count(), piece.bounds());
            let (Size { width, height }, around) = (bounds.size, bounds.grown(1, 1, even.size()));
            cells.consider(&piece, area, bounds.size);
            // The blurred edge of a stroke belongs to that stroke.
            let is_edge = || {
                let stronger = bands.stronger.count_within(around) - bands.much_stronger.count_within(around);
                4 * piece.count_among(&bands.above) > area || width.min(height) == 1 && 2 * stronger > area
            };
            let (even_area, lies_among_lit) =
                (piece.count_among(even), bands.much_stronger.count_within(around) >= 3);
            // Small or slanted segments are mostly antialiasing.
            let is_segment = lies_among_lit && area >= SMALLEST_SEGMENT && 4 * even_area >= area;
            if is_segment && width <= 2 * height && !piece.overlaps(&lines) {
                segments.insert_all(&piece);
            }
            if 2 * even_area < area || is_edge() {
                continue;
            }
            if is_bar(&piece, area, bounds.size) {
                bars.insert_all(&piece);
                if continues_a_bar(bounds, &bands.stronger) {
                    tracks.insert_all(&piece);
                }
            } else if (lies_among_lit || has_lit_twin(&piece, area, bounds, &bands.much_stronger))
                && !piece.overlaps(&lines)
            {
                // Unlit segments that have run together, the rest of a ring, or an unlit icon. Letters keep their distance.
                unlit.insert_all(&piece);
            }
        }
        if !segments.is_empty() {
            unlit.insert_all(&unlit_digits(&segments, bands));
        }
        if cells.form_a_matrix(bands) {
            unlit.insert_all(&cells.whole_matrix(bands));
        }
        let letters = bands.similar - bars - unlit - lines;
        Self { shapes: without_letters(bars, letters, &bands.same) | unlit | tracks, lines, tracks }
    }
}

/// All that is unlit in the row of digits that some unlit `segments` belong to. A digit with no lit segment is a
/// figure like any other, and only its neighbours give it away.
#[inline(never)]
fn unlit_digits(segments: &Mask, bands: &ContrastBands) -> Mask {
    let (size, near) = (segments.size(), (bands.similar | bands.much_stronger).grown(1));
    let row = Pairs::within(&near).flood(segments).bounds().grown(size.width, 0, size);
    let digits = Pairs::within(&(near & Mask::rectangle(size, row)));
    digits.flood(&(*segments | digits.runs_down((row.size.height / 2).max(STROKE)))) & bands.similar
}

/// With no hollow, each row and each column is a single run.
pub(super) fn is_convex(piece: &Mask, area: usize, Size { width, height }: Size) -> bool {
    2 * area - Pairs::within(piece).count() <= width + height + width.max(height) / 8
}

/// A rectangle, a disc or a slanted segment. Letters other than `I`, `l` and the points have a hollow, or fill less
/// of their bounds.
#[inline(never)]
fn is_bar(piece: &Mask, area: usize, bounds: Size) -> bool {
    let (short, long) = (bounds.width.min(bounds.height), bounds.width.max(bounds.height));
    // A switch has a hollow for its knob, but is wider and heavier than any letter.
    let is_switch =
        || 2 * bounds.width >= 3 * bounds.height && !piece.thick((2 * bounds.height / 3).max(6)).is_empty();
    // An arc of a Wi-Fi sign is a single run in each column, which no word is.
    let is_arc = || {
        bounds.width >= (2 * bounds.height).max(STROKE)
            && area - Pairs::within(piece).down.count() == bounds.width
    };
    let least_fill = if long >= 3 * short { SLANTED_FILL } else { DISC_FILL };
    100 * area >= least_fill * bounds.area() && is_convex(piece, area, bounds) || is_switch() || is_arc()
}

/// Whether a `piece` is a heavy icon with a `lit` one of its size to its left, as the stars of a rating are.
#[inline(never)]
fn has_lit_twin(piece: &Mask, area: usize, Rect { x, y, size }: Rect, lit: &Mask) -> bool {
    // The strokes of a letter are thinner, for its height.
    if piece.thick((size.height / 3 + 1).max(4)).is_empty() {
        return false;
    }
    let middle = y + size.height / 2;
    let Some(seed) = (0..x).rev().map(|x| (x, middle)).find(|&dot| lit.contains(dot)) else { return false };
    let twin = Pairs::within(lit).flood_from(seed);
    let other = twin.bounds().size;
    other.width.abs_diff(size.width) <= 2
        && other.height.abs_diff(size.height) <= 2
        && 8 * twin.count().abs_diff(area) <= area
}

/// Whether a `stronger` bar, no thicker than this one, ends at its left or its right end.
fn continues_a_bar(Rect { x, y, size }: Rect, stronger: &Mask) -> bool {
    let has = |x: usize, y: usize| {
        x < stronger.size().width && y < stronger.size().height && stronger.contains((x, y))
    };
    let is_bar_at =
        |x| has(x, y + size.height / 2) && !has(x, y.wrapping_sub(2)) && !has(x, y + size.height + 1);
    // Antialiasing may blur the first dot.
    let is_at_left = (2..5).all(|away| is_bar_at(x.wrapping_sub(away)));
    size.width >= 3 * size.height && (is_at_left || (1..4).all(|away| is_bar_at(x + size.width + away)))
}

/// The `bars` without those that stand among `letters` of their own weight and the `same` contrast, as an
/// `l` or a decimal point does.
#[inline(never)]
fn without_letters(mut bars: Mask, mut letters: Mask, same: &Mask) -> Mask {
    let connected = Pairs::within(&bars);
    // A word may begin with several, as "Illinois" does, and each round takes the last of those.
    for _ in 0..4 {
        let (mut rest, count_before) = (bars, bars.count());
        while let Some(seed) = rest.first().filter(|_| !letters.is_empty()) {
            let bar = connected.flood_from(seed);
            rest.remove_all(&bar);
            let bounds = bar.bounds();
            let Size { width, height } = bounds.size;
            let (weight, length) = (width.min(height), width.max(height));
            // In a fixed-width font a point has much room, and the dot of an `i` may stand above all of its word.
            let (across, down) = match length <= 2 * weight {
                true => (3 + 3 * length, weight + 1),
                false => (2 + 2 * weight + length / 4, 0),
            };
            let around = bounds.grown(across, down, bars.size());
            let is_company = (letters & *same).count_within(around) >= 2 * weight
                && letters.thick((2 * weight / 3).max(1)).count_within(around) > 0;
            if is_company && width <= 6 * height {
                bars.remove_all(&bar);
                letters.insert_all(&bar);
            }
        }
        if bars.count() == count_before {
            break;
        }
    }
    bars
}

/// The long straight lines of one or two dots' width. They go on beneath what is stronger.
#[inline(never)]
fn lines(bands: &ContrastBands, steps: &Steps) -> Mask {
    let size = bands.same.size();
    let even = Pairs::within(&(bands.similar - bands.above)).intersection(&steps.smooth);
    let mut lines =
        even.runs_across(WIDE_LINE) | even.runs_down(TALL_LINE.min(size.height * 3 / 4).max(STROKE));
    if lines.is_empty() {
        return lines;
    }
    let thin = bands.similar - bands.similar.thick(3);
    let Pairs { across, down } = Pairs::within(&(thin | bands.stronger.grown(1)));
    let none = Mask::empty(size);
    let (rows, columns) = (Pairs { across, down: none }, Pairs { across: none, down });
    let (short_rows, short_columns) = (even.runs_across(CROSS_LINE / 2), even.runs_down(CROSS_LINE / 2));
    let (rows_long_enough, columns_long_enough) =
        (rows.runs_across(CROSS_LINE), columns.runs_down(CROSS_LINE));
    lines = lines & thin;
    for _ in 0..2 {
        let met = lines.grown(1);
        let wide = rows.flood(&(met & short_rows & rows_long_enough & thin));
        let tall = columns.flood(&(met & short_columns & columns_long_enough & thin));
        lines = lines | ((wide | tall) & thin);
    }
    lines
}
