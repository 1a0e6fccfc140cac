//! Finds backgrounds: even areas that end abruptly.

use crate::picture::Size;
use crate::picture::grey::{Grey, is_pure};
use crate::picture::mask::{Classes, Mask, Pairs};

/// The most backgrounds in a picture. A chart of more colours is dithered like a photo.
pub(super) const MAX: usize = 24;

/// The largest step between neighbours that looks like shading or noise. It takes in the bands of a
/// 16-bit gradient.
const SMOOTH: u8 = 9;
/// The smallest step that looks like the edge of a stroke.
const HARD: u8 = 24;

/// A background holds at least this many even squares of three by three dots. A stroke holds none.
const LEAST_SQUARES: u16 = 12;
/// The least of a flat background's outline that is not smooth, in percent.
const FLAT_SHARPNESS: usize = 65;
/// The same for a whole page, whose print may have been scaled down to a blur.
const PAGE_SHARPNESS: usize = 20;
/// The least of a flat background's outline that is not a ragged border with a photo, in percent.
const STRAIGHTNESS: usize = 80;
/// The least of the outline of the letters on a shaded background that is hard, in percent.
const LETTER_SHARPNESS: usize = 66;
/// An area that was a background in the last frame stays one with this many percent less.
const HYSTERESIS: usize = 12;
/// The least outline of those letters, in pairs of dots: a short word.
const LEAST_LETTERS: usize = 100;
/// The least of its dots that lie near those letters.
const LEAST_SEEDS: usize = 24;
/// A shaded background whose levels span no more than this looks flat.
const NEARLY_FLAT: u8 = 32;

pub(super) struct Background {
    pub dots: Mask,
    /// The number of `dots`.
    pub area: usize,
    /// Its own dots and those that lie on it.
    pub extent: Mask,
    /// The middle of its levels.
    pub level: u8,
    /// The number of dots of ink on it that are lighter than it is, and that are darker.
    pub lighter_ink: usize,
    pub darker_ink: usize,
    /// The shade that its ink has called for, in this frame or an earlier one.
    pub is_light_for_ink: Option<bool>,
    pub is_light: bool,
}

/// Neighbouring dots, by how much their levels differ.
pub(super) struct Steps {
    equal: Pairs,
    /// The equal ones too.
    smooth: Pairs,
    hard: Pairs,
}

impl Steps {
    pub fn new(size: Size) -> Self {
        Self { equal: Pairs::empty(size), smooth: Pairs::empty(size), hard: Pairs::empty(size) }
    }

    pub fn measure(&mut self, picture: &Grey) {
        static CLASSES: Classes = Classes::new([0..=0, 0..=SMOOTH, HARD..=u8::MAX]);
        Pairs::sort(picture, &CLASSES, [&mut self.equal, &mut self.smooth, &mut self.hard]);
    }
}

/// Adds a background for each level that fills an area with a sharp outline.
pub(super) fn find_flat(picture: &Grey, steps: &Steps, last: &[Background], found: &mut Vec<Background>) {
    let mut squares = steps.equal.squares();
    let mut counts = [0u16; 256];
    squares.for_each(|dot| counts[usize::from(picture.levels.near(dot, (0, 0)))] += 1);
    if counts.iter().all(|&count| count < LEAST_SQUARES) {
        return find_behind_dense_print(picture, steps, last, found);
    }
    for _ in 0..MAX {
        let Some(level) = take_commonest(&mut counts) else { break };
        // Where one level is all there is, which is common, there is no need to pick it out.
        let is_last = counts.iter().all(|&count| count == 0);
        let seeds =
            if is_last { squares } else { squares.filter(|dot| picture.levels.near(dot, (0, 0)) == level) };
        squares.remove_all(&seeds);
        let dots = steps.equal.flood(&seeds);
        // A photo is flat on the scale of a page only where it is clipped.
        let is_page = !is_pure(level) && 3 * dots.count() >= picture.size.area();
        let least = if is_page { PAGE_SHARPNESS } else { FLAT_SHARPNESS };
        let outline = Pairs::around(&dots);
        let length = outline.count();
        let sharp = length - outline.count_among(&steps.smooth);
        if 100 * sharp >= length * with_hysteresis(least, &dots, last) {
            add(dots, level, last, found);
        }
    }
}

/// Small print can fill a page and leave no even square. Its background is the level of half of the dots.
fn find_behind_dense_print(picture: &Grey, steps: &Steps, last: &[Background], found: &mut Vec<Background>) {
    let (area, equal) = (picture.size.area(), steps.equal.across.count());
    let has_shading = || 8 * (steps.smooth.across.count() - equal) > area - equal;
    if area < 4 * equal && !has_shading() {
        if let Some(level) = picture.histogram().iter().position(|&count| 2 * count as usize >= area) {
            add(picture.equal_to(level as u8), level as u8, last, found);
        }
    }
}

/// Drops the backgrounds that are flat parts of a photo, such as a clipped sky, and tells whether there
/// were any. They have a ragged border with it, where a page or a window has a straight one.
pub(super) fn drop_parts_of(photos: &Mask, last: &[Background], found: &mut Vec<Background>) -> bool {
    if photos.is_empty() || found.is_empty() {
        return false;
    }
    let (count_before, ragged) = (found.len(), Pairs::around(photos).ragged());
    found.retain(|background| {
        let outline = Pairs::around(&background.dots);
        let length = outline.count();
        let straight = length - outline.count_among(&ragged);
        100 * straight >= length * with_hysteresis(STRAIGHTNESS, &background.dots, last)
    });
    found.len() < count_before
}

/// Adds the backgrounds within `photos` that are smooth but not flat, such as a shaded button or a
/// page under a lamp, and tells whether there were any. Only their writing tells them from a sky.
pub(super) fn find_shaded(
    picture: &Grey,
    steps: &Steps,
    photos: &Mask,
    last: &[Background],
    found: &mut Vec<Background>,
) -> bool {
    if photos.is_empty() {
        return false;
    }
    let count_before = found.len();
    let mut seeds = near_strokes(&steps.hard) & steps.smooth.squares() & *photos;
    let mut seeds_left = seeds.count();
    if seeds_left < LEAST_SEEDS {
        return false;
    }
    let smooth = Pairs::within(photos).intersection(&steps.smooth);
    while let Some(seed) = seeds.first().filter(|_| seeds_left >= LEAST_SEEDS && found.len() < MAX) {
        let area = smooth.flood_from(seed);
        let seeds_here = area.count_among(&seeds);
        seeds.remove_all(&area);
        seeds_left -= seeds_here;
        if seeds_here < LEAST_SEEDS {
            continue;
        }
        // The holes that are too thin to be anything but strokes.
        let letters = area.grown(2).shrunk(2) - area;
        let outline = Pairs::around(&letters).intersection(&Pairs::around(&area));
        let (length, sharp) = (outline.count(), outline.count_among(&steps.hard));
        if length >= LEAST_LETTERS
            && 100 * sharp >= length * with_hysteresis(LETTER_SHARPNESS, &letters, last)
        {
            let (darkest, lightest) = extremes(picture, &area);
            // A gradient with a caption stays a gradient, with a solid plate behind the words.
            let plate = letters.grown(2) & area;
            let is_all_solid = lightest - darkest <= NEARLY_FLAT || 3 * plate.count() >= area.count();
            add(if is_all_solid { area } else { plate }, darkest.midpoint(lightest), last, found);
        }
    }
    found.len() > count_before
}

/// The dots near both an upright and a level stroke of one or two dots, as all writing has.
fn near_strokes(hard: &Pairs) -> Mask {
    let Pairs { across, down } = *hard;
    let upright = (across | across.moved_right()).moved_right() & across;
    let level = (down | down.moved_down()).moved_down() & down;
    upright.grown(2) & level.grown(2)
}

/// Takes the commonest level out of `counts`, if it is common enough for a background.
fn take_commonest(counts: &mut [u16; 256]) -> Option<u8> {
    let most = counts.iter().copied().max().filter(|&most| most >= LEAST_SQUARES)?;
    let level = counts.iter().position(|&count| count == most)?;
    counts[level] = 0;
    Some(level as u8)
}

/// A limit in percent, lowered if most of `dots` were on one background in the last frame.
fn with_hysteresis(limit: usize, dots: &Mask, last: &[Background]) -> usize {
    let half = dots.count() / 2;
    let was_background = last.iter().any(|last| dots.count_among(&last.extent) > half);
    if was_background { limit - HYSTERESIS } else { limit }
}

/// Inserts a background in order of size.
fn add(dots: Mask, level: u8, last: &[Background], found: &mut Vec<Background>) {
    let former = last.iter().find(|last| last.level.abs_diff(level) <= 2);
    let is_light_for_ink = former.and_then(|former| former.is_light_for_ink);
    let area = dots.count();
    let background = Background {
        dots,
        area,
        extent: dots,
        level,
        lighter_ink: 0,
        darker_ink: 0,
        is_light_for_ink,
        is_light: false,
    };
    found.insert(found.partition_point(|other| other.area >= area), background);
}

/// The darkest and the lightest level among `dots`.
fn extremes(picture: &Grey, dots: &Mask) -> (u8, u8) {
    let (mut darkest, mut lightest) = (u8::MAX, 0);
    dots.for_each(|dot| {
        darkest = darkest.min(picture.levels[dot]);
        lightest = lightest.max(picture.levels[dot]);
    });
    (darkest, lightest)
}
