//! From colour and transparency to grey levels.
//!
//! Most pictures simply give the brightness of each pixel, over black. [`ColourStatistics`] finds the two
//! kinds that would vanish that way: a dark shape on a transparent ground, and colours that differ
//! but are about as bright as each other.
//!
//! Pixels have one to four channels of a byte each: grey or RGB, with or without alpha.

use super::backdrop::{BLACK, Transparency, WHITE, fixed_level};
use crate::picture::{Background, Size, level_of};

const OPAQUE: u8 = 255;

/// A large picture's colours are judged by about this many of its pixels.
const COLOUR_SAMPLES: usize = 1 << 18;
/// One pixel in this many may be a stray at either end of a range.
const STRAY_SHARE: u32 = 4096;
/// A colour channel stands in for brightness if its range is this wide, and this many times wider.
const LEAST_CHANNEL_RANGE: u32 = 64;
const LEAST_CHANNEL_GAIN: u32 = 3;

/// How the pixels of one picture become grey levels.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Conversion {
    /// The level behind what is transparent.
    pub backdrop: u8,
    /// A colour channel that is used in place of brightness, and the level for each of its values.
    pub channel: Option<(usize, [u8; 256])>,
}

impl Conversion {
    /// The one that suits most pictures.
    pub(super) fn plain(background: Background) -> Self {
        Self { backdrop: fixed_level(background).unwrap_or(BLACK), channel: None }
    }

    /// Replaces pixels of `channels` bytes with their levels.
    pub(super) fn apply(&self, pixels: &mut Vec<u8>, channels: usize) {
        match channels {
            1 => {}
            2 => self.apply_to::<2>(pixels),
            3 => self.apply_to::<3>(pixels),
            _ => self.apply_to::<4>(pixels),
        }
    }

    fn apply_to<const CHANNELS: usize>(&self, pixels: &mut Vec<u8>) {
        let (count, background) = (pixels.len() / CHANNELS, u32::from(self.backdrop));
        for index in 0..count {
            let (colour, alpha) = split(&pixels[index * CHANNELS..][..CHANNELS]);
            let level = match &self.channel {
                Some((channel, levels)) => levels[usize::from(colour[*channel])],
                None => level_of(colour),
            };
            let (level, alpha) = (u32::from(level), u32::from(alpha));
            pixels[index] = ((level * alpha + background * (255 - alpha) + 127) / 255) as u8;
        }
        pixels.truncate(count);
    }
}

#[inline(always)]
fn split(pixel: &[u8]) -> ([u8; 3], u8) {
    match *pixel {
        [red, green, blue, alpha] => ([red, green, blue], alpha),
        [red, green, blue] => ([red, green, blue], OPAQUE),
        [grey, alpha] => ([grey; 3], alpha),
        _ => ([pixel[0]; 3], OPAQUE),
    }
}

/// Statistics of a picture, from which its [`Conversion`] is chosen.
pub(super) struct ColourStatistics {
    channels: usize,
    width: usize,
    pub transparency: Transparency,
    /// The distance between the pixels whose colours are counted, and that to the next one.
    step: usize,
    skip: usize,
    levels: Histogram,
    colours: [Histogram; 3],
    /// For each colour channel, the sum of its value times the pixel's level.
    products: [u64; 3],
}

impl ColourStatistics {
    pub(super) fn new(size: Size, channels: usize) -> Self {
        Self {
            channels,
            width: size.width,
            transparency: Transparency::default(),
            step: (size.area() / COLOUR_SAMPLES) | 1,
            skip: 0,
            levels: Histogram::EMPTY,
            colours: [Histogram::EMPTY; 3],
            products: [0; 3],
        }
    }

    /// Those of a whole picture.
    pub(super) fn of(pixels: &[u8], size: Size, channels: usize) -> Self {
        let mut statistics = Self::new(size, channels);
        pixels.chunks(size.width * channels).for_each(|row| statistics.add_row(row, true));
        statistics
    }

    /// Takes in a row, or the part of one that an interlaced picture gives. `is_next` says that it lies right
    /// below the last one.
    pub(super) fn add_row(&mut self, pixels: &[u8], is_next: bool) {
        let pixels = pixels.chunks_exact(self.channels).map(split);
        if matches!(self.channels, 2 | 4) && pixels.len() == self.width {
            self.transparency
                .add_row(pixels.clone().map(|(colour, alpha)| (level_of(colour), alpha)), is_next);
        }
        if self.channels >= 3 {
            let count = pixels.len();
            for (colour, _) in pixels.skip(self.skip).step_by(self.step).filter(|&(_, alpha)| alpha >= 128) {
                let level = level_of(colour);
                self.levels.0[usize::from(level)] += 1;
                for (channel, value) in colour.into_iter().enumerate() {
                    self.colours[channel].0[usize::from(value)] += 1;
                    self.products[channel] += u64::from(value) * u64::from(level);
                }
            }
            self.skip = (self.skip + self.step - count % self.step) % self.step;
        }
    }

    pub(super) fn conversion(&self, background: Background) -> Conversion {
        self.conversion_over(fixed_level(background).or(self.transparency.backdrop()).unwrap_or(BLACK))
    }

    pub(super) fn conversion_over(&self, backdrop: u8) -> Conversion {
        // An icon's outline matters more than its colours, one of which would turn into background.
        let channel = self.transparency.is_mostly_opaque().then(|| self.telling_channel()).flatten();
        Conversion { backdrop, channel }
    }

    /// The colour channel that varies far more than brightness does, stretched from black to white.
    fn telling_channel(&self) -> Option<(usize, [u8; 256])> {
        let width = |(low, high): (u32, u32)| high.saturating_sub(low);
        let ranges = self.colours.iter().map(Histogram::range).enumerate();
        let (channel, range) = ranges.max_by_key(|&(_, range)| width(range))?;
        if width(range) < LEAST_CHANNEL_RANGE.max(LEAST_CHANNEL_GAIN * width(self.levels.range())) {
            return None;
        }
        // The margins swallow a JPEG's noise, so that flat colours come out black and white.
        let (low, high) = (range.0 + width(range) / 8, range.1 - width(range) / 8);
        // The brighter colour stays the brighter one.
        let rises_with_level = self.products[channel] * u64::from(self.levels.count())
            >= self.colours[channel].sum() * self.levels.sum();
        let level_for = |value: usize| {
            let level = (((value as u32).clamp(low, high) - low) * 255 / (high - low)) as u8;
            if rises_with_level { level } else { WHITE - level }
        };
        Some((channel, std::array::from_fn(level_for)))
    }
}

/// How many pixels have each value.
struct Histogram([u32; 256]);

impl Histogram {
    const EMPTY: Self = Self([0; 256]);

    fn count(&self) -> u32 {
        self.0.iter().sum()
    }

    fn sum(&self) -> u64 {
        self.0.iter().zip(0..).map(|(&count, value)| u64::from(count) * value).sum()
    }

    /// The lowest and the highest value, strays aside.
    fn range(&self) -> (u32, u32) {
        let strays = self.count() / STRAY_SHARE;
        let passes_strays = || {
            let mut seen = 0;
            move |count: &u32| {
                seen += count;
                seen > strays
            }
        };
        let (low, high) = (self.0.iter().position(passes_strays()), self.0.iter().rposition(passes_strays()));
        (low.unwrap_or(0) as u32, high.unwrap_or(0) as u32)
    }
}
