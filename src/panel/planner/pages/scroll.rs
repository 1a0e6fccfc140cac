//! Finds the start lines from which the least of RAM must change.

use super::PerChip;
use super::shadow::{Geometry, Scroll, Shadow};
use crate::panel::planner::matching::{hash, likely_start_line};

/// A start line inside a page makes every later line of text straddle two pages. So it is taken only if it
/// needs at most this many quarters of the bytes that not scrolling needs.
const MAX_UNALIGNED_QUARTERS: u32 = 3;

/// The choices that are worth a plan: to stay, the best for all chips alike, and each chip's own best.
pub(super) fn start_lines(
    geometry: &Geometry,
    shadow: &Shadow,
    glass: &[u64],
) -> impl Iterator<Item = PerChip<u8>> + use<> {
    let now = shadow.start_lines.map(|line| line.unwrap_or(0));
    let is_known = shadow.start_lines[..geometry.chips].iter().all(Option::is_some);
    let choices = match geometry.scroll {
        Scroll::Rows if is_known => by_rows(geometry, shadow, glass, now),
        Scroll::Columns if is_known => [by_columns(geometry, shadow, glass, now[0]), Some(now), None, None],
        _ => [Some(now), None, None, None],
    };
    choices.into_iter().flatten()
}

fn by_columns(geometry: &Geometry, shadow: &Shadow, glass: &[u64], now: u8) -> Option<PerChip<u8>> {
    let hash_of = |words: &[u64], column: usize| {
        hash(
            words[column..]
                .iter()
                .step_by(geometry.width)
                .flat_map(|&word| [word as u32, (word >> 32) as u32]),
        )
    };
    let wanted = (0..geometry.shown).map(|column| hash_of(glass, column));
    let held = (0..geometry.width).map(|column| hash_of(&shadow.ram, column));
    likely_start_line(wanted, held, now).map(|line| [line, 0, 0, 0])
}

fn by_rows(
    geometry: &Geometry,
    shadow: &Shadow,
    glass: &[u64],
    now: PerChip<u8>,
) -> [Option<PerChip<u8>>; 4] {
    let bytes_at = |chip: usize, line, limit| {
        if chip >= geometry.chips {
            return 0;
        }
        let columns = geometry.columns(chip, 0);
        changed_bytes(geometry, &shadow.ram[columns.clone()], &glass[columns], line, limit)
    };
    let staying: PerChip<u32> = std::array::from_fn(|chip| bytes_at(chip, now[chip], u32::MAX));
    let staying_in_all = staying.iter().sum();
    let mut shared = Best { bytes: staying_in_all, line: None };
    let mut own = staying.map(|bytes| Best { bytes, line: None });
    let lines_to_try = if staying_in_all == 0 { 0 } else { geometry.ram_height as u8 };
    for line in 0..lines_to_try {
        // A count that is cut short is still too high for the chip's own choice, and mostly for the shared one.
        let own_limits: PerChip<u32> = std::array::from_fn(|chip| own[chip].limit(line, staying[chip]));
        let mut bytes: PerChip<u32> = std::array::from_fn(|chip| bytes_at(chip, line, own_limits[chip]));
        for chip in 0..geometry.chips {
            let room = shared.limit(line, staying_in_all).saturating_sub(bytes.iter().sum());
            if room > 0 && bytes[chip] >= own_limits[chip] {
                bytes[chip] = bytes_at(chip, line, bytes[chip] + room);
            }
        }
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
    [first, Some(now), last, own]
}

/// The start line with the fewest bytes to write so far. `None` is the present one.
struct Best {
    bytes: u32,
    line: Option<u8>,
}

impl Best {
    /// The fewest bytes that are too many for `line` to be better.
    fn limit(&self, line: u8, staying: u32) -> u32 {
        if line.is_multiple_of(8) {
            self.bytes
        } else {
            self.bytes.min(staying * MAX_UNALIGNED_QUARTERS / 4 + 1)
        }
    }

    fn offer(&mut self, line: u8, bytes: u32, staying: u32) {
        if bytes < self.limit(line, staying) {
            *self = Self { bytes, line: Some(line) };
        }
    }
}

/// The bytes of one chip's `ram` that must change for it to show `glass` from `line`. Counting stops
/// soon after `limit`.
fn changed_bytes(geometry: &Geometry, ram: &[u64], glass: &[u64], line: u8, limit: u32) -> u32 {
    /// Few enough that the count of their 8 pages fits in a byte.
    const COLUMNS_AT_ONCE: usize = 8;
    /// 1 in each byte that is not 0. It works on halves of words, which a 32-bit processor has registers for.
    fn changed(differs: u32) -> u32 {
        (((differs & 0x7F7F_7F7F) + 0x7F7F_7F7F) | differs) >> 7 & 0x0101_0101
    }
    let (visible, mut count) = (geometry.visible(line), 0);
    for (ram, glass) in ram.chunks(COLUMNS_AT_ONCE).zip(glass.chunks(COLUMNS_AT_ONCE)) {
        // Each byte of the sum counts the changed columns of two pages.
        let per_page = ram.iter().zip(glass).fold(0, |sum, (&held, &wanted)| {
            let differs = (held ^ geometry.rows_in_ram(wanted, line)) & visible;
            sum + changed(differs as u32) + changed((differs >> 32) as u32)
        });
        // The top byte of this product is the sum of all four.
        count += u32::wrapping_mul(per_page, 0x0101_0101) >> 24;
        if count >= limit {
            break;
        }
    }
    count
}
