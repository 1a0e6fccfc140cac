//! Finds the start lines from which the least of RAM must change.

use super::shadow::{Geometry, Shadow};
use super::{Columns, PerChip};
use crate::bus::Chips;

/// A start line inside a page makes every later line of text straddle two pages. So it must leave
/// no more than this many quarters of the bytes to write.
const QUARTERS_FOR_ODD_LINE: u32 = 3;

/// The choices that are worth a plan: to stay, the best for all chips alike, and each chip's own best.
pub fn start_lines(
    geometry: &Geometry,
    shadows: &PerChip<Shadow>,
    glass: &PerChip<Columns>,
) -> impl Iterator<Item = PerChip<u8>> + use<> {
    let now: PerChip<u8> = std::array::from_fn(|chip| shadows[chip].start_line.unwrap_or(0));
    let bytes_at = |chip: usize, line| match chip < geometry.chips {
        true => changed_bytes(geometry, &shadows[chip], &glass[chip], line),
        false => 0,
    };
    let staying: PerChip<u32> = std::array::from_fn(|chip| bytes_at(chip, now[chip]));
    let mut shared = Best { bytes: staying.iter().sum(), line: None };
    let mut own = staying.map(|bytes| Best { bytes, line: None });
    let (shared_now, own_now) = (shared.bytes, staying);
    let is_known = shadows[..geometry.chips].iter().all(|shadow| shadow.start_line.is_some());
    let lines_to_try = if shared_now == 0 || !is_known { 0 } else { geometry.ram_height as u8 };
    for line in 0..lines_to_try {
        let bytes: PerChip<u32> = std::array::from_fn(|chip| bytes_at(chip, line));
        shared.offer(line, bytes.iter().sum(), shared_now);
        (0..Chips::MAX).for_each(|chip| own[chip].offer(line, bytes[chip], own_now[chip]));
    }
    let shared = shared.line.map(|line| [line; Chips::MAX]);
    let own = std::array::from_fn(|chip| own[chip].line.unwrap_or(now[chip]));
    let own = Some(own).filter(|&own| geometry.chips > 1 && own != now && Some(own) != shared);
    // The first of equally cheap plans is taken, and a page boundary is the better place to be.
    let (first, last) =
        if shared.is_some_and(|[line, _]| line % 8 == 0) { (shared, None) } else { (None, shared) };
    [first, Some(now), last, own].into_iter().flatten()
}

struct Best {
    bytes: u32,
    line: Option<u8>,
}

impl Best {
    fn offer(&mut self, line: u8, bytes: u32, staying: u32) {
        if bytes < self.bytes && (line.is_multiple_of(8) || bytes * 4 <= staying * QUARTERS_FOR_ODD_LINE) {
            *self = Self { bytes, line: Some(line) };
        }
    }
}

fn changed_bytes(geometry: &Geometry, shadow: &Shadow, glass: &Columns, line: u8) -> u32 {
    const LOW_SEVEN: u64 = u64::from_le_bytes([0x7F; 8]);
    let visible = geometry.visible(line);
    // Each byte of the sum counts one page's changed columns, of which there are at most 128.
    let per_page = shadow.ram[..geometry.width].iter().zip(glass).fold(0, |sum, (&held, &wanted)| {
        let differs = (held ^ geometry.to_ram(wanted, line)) & visible;
        sum + ((((differs & LOW_SEVEN) + LOW_SEVEN) | differs) >> 7 & u64::from_le_bytes([1; 8]))
    });
    u64::to_le_bytes(per_page).into_iter().map(u32::from).sum()
}
