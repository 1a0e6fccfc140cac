//! Finds the start lines from which the least of RAM must change.

use super::shadow::{Geometry, Shadow};
use super::{Columns, PerChip};

/// A start line inside a page makes every later line of text straddle two pages. So it is taken only if it
/// needs at most this many quarters of the bytes that not scrolling needs.
const MAX_UNALIGNED_QUARTERS: u32 = 3;

/// The choices that are worth a plan: to stay, the best for all chips alike, and each chip's own best.
pub(super) fn start_lines(
    geometry: &Geometry,
    shadow: &Shadow,
    glass: &Columns,
) -> impl Iterator<Item = PerChip<u8>> + use<> {
    let now = shadow.start_lines.map(|line| line.unwrap_or(0));
    let bytes_at = |chip: usize, line, limit| {
        if chip >= geometry.chips {
            return 0;
        }
        let columns = geometry.columns(chip);
        changed_bytes(geometry, &shadow.ram[columns.clone()], &glass[columns], line, limit)
    };
    let staying: PerChip<u32> = std::array::from_fn(|chip| bytes_at(chip, now[chip], u32::MAX));
    let staying_in_all = staying.iter().sum();
    let mut shared = Best { bytes: staying_in_all, line: None };
    let mut own = staying.map(|bytes| Best { bytes, line: None });
    let is_known = shadow.start_lines[..geometry.chips].iter().all(Option::is_some);
    let lines_to_try = if staying_in_all == 0 || !is_known { 0 } else { geometry.ram_height as u8 };
    for line in 0..lines_to_try {
        let bytes: PerChip<u32> =
            std::array::from_fn(|chip| bytes_at(chip, line, shared.bytes.max(own[chip].bytes)));
        shared.offer(line, bytes.iter().sum(), staying_in_all);
        (0..geometry.chips).for_each(|chip| own[chip].offer(line, bytes[chip], staying[chip]));
    }
    let shared =
        shared.line.map(|line| std::array::from_fn(|chip| if chip < geometry.chips { line } else { 0 }));
    let own = std::array::from_fn(|chip| own[chip].line.unwrap_or(now[chip]));
    let own = Some(own).filter(|&own| geometry.chips > 1 && own != now && Some(own) != shared);
    // The first of equally cheap plans is taken, and a page boundary is the better place to be.
    let (first, last) = if shared.is_some_and(|[line, ..]: PerChip<u8>| line % 8 == 0) {
        (shared, None)
    } else {
        (None, shared)
    };
    [first, Some(now), last, own].into_iter().flatten()
}

/// The start line with the fewest bytes to write so far. `None` is the present one.
struct Best {
    bytes: u32,
    line: Option<u8>,
}

impl Best {
    fn offer(&mut self, line: u8, bytes: u32, staying: u32) {
        if bytes < self.bytes && (line.is_multiple_of(8) || bytes * 4 <= staying * MAX_UNALIGNED_QUARTERS) {
            *self = Self { bytes, line: Some(line) };
        }
    }
}

/// The bytes of one chip's `ram` that must change for it to show `glass` from `line`. Counting stops
/// soon after `limit`.
fn changed_bytes(geometry: &Geometry, ram: &[u64], glass: &[u64], line: u8, limit: u32) -> u32 {
    const LOW_SEVEN: u64 = u64::from_le_bytes([0x7F; 8]);
    const ONES: u64 = u64::from_le_bytes([1; 8]);
    /// Few enough that the count of their 8 pages fits in a byte.
    const COLUMNS_AT_ONCE: usize = 16;
    let (visible, mut count) = (geometry.visible(line), 0);
    for (ram, glass) in ram.chunks(COLUMNS_AT_ONCE).zip(glass.chunks(COLUMNS_AT_ONCE)) {
        // Each byte of the sum counts one page's changed columns.
        let per_page = ram.iter().zip(glass).fold(0, |sum, (&held, &wanted)| {
            let differs = (held ^ geometry.rows_in_ram(wanted, line)) & visible;
            sum + ((((differs & LOW_SEVEN) + LOW_SEVEN) | differs) >> 7 & ONES)
        });
        // The top byte of this product is the sum of all eight.
        count += (u64::wrapping_mul(per_page, ONES) >> 56) as u32;
        if count >= limit {
            break;
        }
    }
    count
}
