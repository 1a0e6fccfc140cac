//! A threshold that follows the picture, by Otsu's method (1979).

use super::MIDDLE;

/// A threshold stays while it parts the levels this well, as a share of the best one.
const GOOD_ENOUGH: f32 = 0.98;
/// Two groups of levels that lie closer than this are one group with noise.
const MIN_GAP: f32 = 8.0;

/// Keeps its threshold while that is nearly the best, so that the picture does not flicker.
#[derive(Default)]
pub(super) struct AutoThreshold {
    held: Option<u8>,
}

/// What a threshold makes of a picture.
#[derive(Clone, Copy, Default)]
struct ThresholdSplit {
    dark_mean: f32,
    light_mean: f32,
    /// The variance between the two groups, times a constant.
    merit: f32,
}

impl AutoThreshold {
    pub(super) fn follow(&mut self, histogram: &[u32; 256]) -> u8 {
        let splits = splits(histogram);
        let best = splits.iter().max_by(|a, b| a.merit.total_cmp(&b.merit)).copied().unwrap_or_default();
        let gap = best.light_mean - best.dark_mean;
        // A blank screen says nothing, and has to stay blank.
        if gap < MIN_GAP {
            self.held = None;
            return MIDDLE;
        }
        // Across empty levels all thresholds have the same merit. Halfway is the safest of them.
        let halfway = (best.dark_mean + best.light_mean) / 2.0;
        let still_fits = |&held: &u8| {
            splits[usize::from(held)].merit >= GOOD_ENOUGH * best.merit
                && (f32::from(held) - halfway).abs() <= gap / 3.0
        };
        *self.held.insert(self.held.filter(still_fits).unwrap_or(halfway.ceil() as u8))
    }
}

fn splits(histogram: &[u32; 256]) -> [ThresholdSplit; 256] {
    let count: u32 = histogram.iter().sum();
    let sum: u32 = histogram.iter().zip(0..).map(|(count, level)| count * level).sum();
    let (mut dark_count, mut dark_sum) = (0, 0);
    std::array::from_fn(|threshold| {
        let (dark, light) = (dark_count as f32, (count - dark_count) as f32);
        let (dark_mean, light_mean) = (dark_sum as f32 / dark, (sum - dark_sum) as f32 / light);
        dark_count += histogram[threshold];
        dark_sum += histogram[threshold] * threshold as u32;
        if dark == 0.0 || light == 0.0 {
            return ThresholdSplit::default();
        }
        ThresholdSplit { dark_mean, light_mean, merit: dark * light * (light_mean - dark_mean).powi(2) }
    })
}
