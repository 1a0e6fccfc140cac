//! Finds a start line for a RAM whose lines scroll whole, by the lines that it already holds.

const MOST_LINES: usize = 128;

/// A number that is alike for lines that are alike, and seldom for others.
pub(super) fn hash(words: impl Iterator<Item = u32>) -> u32 {
    words.fold(0, |hash, word| (hash.rotate_left(5) ^ word).wrapping_mul(0x9E37_79B9))
}

/// The start line from which the most lines of RAM equal those of the glass, if that is more than from `now`.
/// Each line is given by its [`hash`].
pub(super) fn likely_start_line(
    glass: impl Iterator<Item = u32>,
    ram: impl Iterator<Item = u32>,
    now: u8,
) -> Option<u8> {
    let (mut wanted, mut held) = ([0; MOST_LINES], [0; 2 * MOST_LINES]);
    let shown = wanted.iter_mut().zip(glass).map(|(slot, hash)| *slot = hash).count();
    let lines = held.iter_mut().zip(ram).map(|(slot, hash)| *slot = hash).count();
    // Twice over, as the glass goes round the end of RAM.
    held.copy_within(..lines, lines);
    let matches =
        |line: usize| wanted[..shown].iter().zip(&held[line..]).filter(|(one, other)| one == other).count();
    let staying = matches(now.into());
    if staying == shown {
        return None;
    }
    let (most, line) = (0..lines).map(|line| (matches(line), line)).max()?;
    (most > staying).then_some(line as u8)
}
