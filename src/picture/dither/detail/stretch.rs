//! Chooses the levels that become black and white.
//!
//! Choosing anew for each frame would make a video pump, and would undo a fade. So the range is
//! chosen at a scene cut, and after that it only creeps: outwards while it clips the picture, and to
//! the range that the picture would have alone once its own levels have come to rest.

use crate::picture::Rect;
use crate::picture::grey::Grey;
use crate::picture::mask::Mask;

/// The narrowest range, which limits the gain to 4.
const MIN_SPAN: u32 = 64;
/// A picture that spans no more levels than this is blank but for noise, and is not stretched.
const BLANK: u32 = 16;
/// A change of the picture's range by this many levels at once may be a cut.
const CUT: u8 = 12;
/// The picture's range is at rest when it has stayed within `REST` levels for `REST_FRAMES`.
const REST: u8 = 4;
const REST_FRAMES: u8 = 40;
/// While a picture still changes, the range sets out for the ideal one only if it is off by more than this.
const SLACK: u8 = 8;
/// The levels by which each end of the range creeps in a frame.
const CREEP: u8 = 2;

/// The levels from `low` to `high`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct LevelRange {
    pub low: u8,
    pub high: u8,
}

impl LevelRange {
    const FULL: Self = Self { low: 0, high: 255 };

    /// The range that leaves out `percent` of the dots at each end.
    fn of(histogram: &[u16; 256], percent: u32) -> Self {
        let outliers = histogram.iter().map(|&count| u32::from(count)).sum::<u32>() * percent / 100;
        let is_past_outliers = || {
            let mut seen = 0;
            move |&count: &u16| {
                seen += u32::from(count);
                seen > outliers
            }
        };
        let low = histogram.iter().position(is_past_outliers()).unwrap_or(0);
        let high = histogram.iter().rposition(is_past_outliers()).unwrap_or(255);
        Self { low: low as u8, high: high as u8 }
    }

    pub(super) fn span(self) -> u32 {
        u32::from(self.high - self.low)
    }

    /// What `level` becomes when this range is stretched from black to white.
    pub(super) fn stretch(self, level: u8) -> u8 {
        (u32::from(level.clamp(self.low, self.high) - self.low) * 255 / self.span()) as u8
    }

    fn distance(self, other: Self) -> u8 {
        self.low.abs_diff(other.low).max(self.high.abs_diff(other.high))
    }

    /// The range to stretch for a picture whose levels span `self`. It is wider if the picture is nearly
    /// blank or `percent` is under 100, at both ends in proportion, so that a dark picture stays dark.
    fn widened(self, percent: u32) -> Self {
        let nearly_blank = 255u32.saturating_sub(10 * self.span().saturating_sub(BLANK));
        let cut_off = (255 - self.span().max(MIN_SPAN).max(nearly_blank)) * percent.min(100) / 100;
        let low = cut_off * u32::from(self.low) / (255 - self.span()).max(1);
        Self { low: low as u8, high: (255 - (cut_off - low)) as u8 }
    }
}

/// Follows a video with the range of levels to stretch.
pub(in crate::picture::dither) struct AutoStretch {
    percent: u32,
    range: LevelRange,
    /// The range that the last picture would have alone.
    ideal: LevelRange,
    /// Whether the range is on its way there.
    is_settling: bool,
    /// The range of the bulk of the last picture, and its pattern.
    last: Option<(LevelRange, Pattern)>,
    /// Where the picture's range has been resting, and for how many frames.
    rest: (LevelRange, u8),
}

impl AutoStretch {
    pub(super) fn new(percent: u8) -> Self {
        let full = LevelRange::FULL;
        Self {
            percent: percent.into(),
            range: full,
            ideal: full,
            is_settling: false,
            last: None,
            rest: (full, 0),
        }
    }

    /// The range to stretch from black to white. It spans at least `MIN_SPAN`.
    pub(super) fn range(&self) -> LevelRange {
        self.range
    }

    pub(crate) fn is_settled(&self) -> bool {
        self.range == self.ideal
    }

    /// Counts a frame in which the picture did not change, and tells whether `follow` would move the range now.
    pub(crate) fn wait(&mut self) -> bool {
        self.rest.1 = self.rest.1.saturating_add(1);
        self.is_settling = self.rest.1 >= REST_FRAMES && !self.is_settled();
        self.is_settling
    }

    /// Takes the range that the last picture would have alone.
    pub(crate) fn settle(&mut self) {
        self.range = self.ideal;
    }

    /// Takes in the next picture, and tells whether it is a cut. `bounds` are those of its `photos`.
    pub(super) fn follow(&mut self, picture: &Grey, photos: &Mask, bounds: Rect) -> bool {
        let histogram = histogram(picture, photos);
        let (own, pattern) = (LevelRange::of(&histogram, 1), Pattern::of(picture, bounds));
        // A small bright or dark thing that comes into view is no cut, and may be clipped.
        let bulk = LevelRange::of(&histogram, 4);
        self.ideal = own.widened(self.percent);
        let is_cut = self.last.replace((bulk, pattern)).is_none_or(|(last_range, last_pattern)| {
            bulk.distance(last_range) >= CUT && pattern.is_unlike(last_pattern)
        });
        self.rest = match self.rest {
            (place, frames) if !is_cut && own.distance(place) <= REST => (place, frames.saturating_add(1)),
            _ => (own, 0),
        };
        self.is_settling = self.rest.1 >= REST_FRAMES
            && self.range.distance(self.ideal) > if self.is_settling { 0 } else { SLACK };
        let LevelRange { low, high } = &mut self.range;
        if is_cut {
            self.settle();
        } else if self.is_settling {
            let towards = |from: u8, to: u8| to.clamp(from.saturating_sub(CREEP), from.saturating_add(CREEP));
            (*low, *high) = (towards(*low, self.ideal.low), towards(*high, self.ideal.high));
        } else {
            *low = low.saturating_sub(if bulk.low < *low { CREEP } else { 0 });
            *high = high.saturating_add(if bulk.high > *high { CREEP } else { 0 });
        }
        is_cut
    }
}

/// The levels of a quarter of the dots of the `photos`.
fn histogram(picture: &Grey, photos: &Mask) -> [u16; 256] {
    let mut counts = [0; 256];
    photos.thinned().for_each(|dot| counts[usize::from(picture.levels.near(dot, (0, 0)))] += 1);
    counts
}

/// The layout of light and dark in a picture, which a fade keeps and a cut does not: on a grid of
/// eight by eight places, whether the level rises or falls towards the next place on the right.
#[derive(Clone, Copy)]
struct Pattern {
    rises: u64,
    falls: u64,
}

impl Pattern {
    fn of(picture: &Grey, Rect { x: left, y: top, size }: Rect) -> Self {
        let mut pattern = Self { rises: 0, falls: 0 };
        for place in 0..64 {
            let y = top + (2 * (place / 8) + 1) * size.height / 16;
            let level = |column: usize| picture.levels[(left + (2 * column + 1) * size.width / 18, y)];
            let (here, next) = (level(place % 8), level(place % 8 + 1));
            pattern.rises |= u64::from(next > here) << place;
            pattern.falls |= u64::from(next < here) << place;
        }
        pattern
    }

    /// Unrelated pictures differ at half of the places.
    fn is_unlike(self, other: Self) -> bool {
        (self.rises ^ other.rises | self.falls ^ other.falls).count_ones() >= 18
    }
}
