//! Gives consoles the size of the glass, and their own back at the end.
//!
//! Each change is written to a record before it is made, so that it can be undone later if this daemon
//! crashes or is refused. A line holds a console's number, its own size and ours: `1 80x25 25x8`.

use std::fs::File;
use std::io::{self, ErrorKind, Read};
use std::mem;
use std::os::unix::fs::FileExt;
use std::time::{Duration, Instant};

use super::tty::Tty;
use super::{ConsoleId, probe};
use crate::picture::Size;

/// Another program may insist on a size of its own. It wins once it has undone ours this many times
/// in a row, each within `CONTEST_PERIOD` of the last.
const CONTEST_ROUNDS: u32 = 5;
const CONTEST_PERIOD: Duration = Duration::from_secs(3);
/// Far more than a line for each console takes.
const MAX_RECORD_BYTES: u64 = 4096;

/// A console's change of size, in columns and rows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct SizeChange {
    number: u8,
    from: Size,
    to: Size,
}

/// Dropping it undoes its changes, and those that a crashed daemon left in the record.
pub struct Resizer {
    record: File,
    changes: Vec<SizeChange>,
    /// The last change that failed, and whether it may yet succeed.
    failed: Option<(SizeChange, bool)>,
    /// When our size was last undone, and how many times in a row.
    contest: Option<(Instant, u32)>,
}

impl Resizer {
    /// `record` is open for reading and writing.
    pub(crate) fn new(record: File) -> Self {
        let mut text = String::new();
        // What cannot be read as a record holds nothing to undo.
        let _ = (&record).take(MAX_RECORD_BYTES).read_to_string(&mut text);
        Self {
            record,
            changes: text.lines().filter_map(SizeChange::parse).collect(),
            failed: None,
            contest: None,
        }
    }

    /// Gives the size `to` to a console that has the size `from`, and tells whether that changed it.
    pub(super) fn fit(&mut self, number: u8, from: Size, to: Size) -> bool {
        let change = SizeChange { number, from, to };
        if from == to || self.failed == Some((change, false)) {
            return false;
        }
        let Err(error) = self.resize(number, to) else {
            self.failed = None;
            return true;
        };
        // At boot, udev may not have given the device to its group yet.
        let failure = (change, error.kind() == ErrorKind::PermissionDenied);
        if self.failed.replace(failure) != Some(failure) {
            log::warn!(
                "console {number} stays at {from}, not {to}, so the glass follows its cursor: {error}"
            );
        }
        false
    }

    fn resize(&mut self, number: u8, to: Size) -> io::Result<()> {
        let tty = Tty::open(number)?;
        let found = tty.size()?;
        let earlier = self.changes.iter().copied().find(|change| change.number == number);
        if earlier.is_some_and(|earlier| earlier.to == to) && self.has_lost_contest(Instant::now()) {
            return Err(io::Error::other("another program keeps resizing it"));
        }
        let from = earlier.map_or(found, |earlier| earlier.own_size(found));
        self.note(number, Some(SizeChange { number, from, to }));
        tty.resize(to).inspect_err(|_| self.note(number, earlier))
    }

    fn has_lost_contest(&mut self, now: Instant) -> bool {
        let ongoing = self.contest.filter(|(last, _)| now < *last + CONTEST_PERIOD);
        let rounds = ongoing.map_or(1, |(_, rounds)| rounds.saturating_add(1));
        self.contest = Some((now, rounds));
        rounds >= CONTEST_ROUNDS
    }

    /// Undoes all changes, and tells whether that worked. What fails stays in the record, for root to try.
    pub(crate) fn restore(&mut self) -> bool {
        for change in self.changes.clone() {
            let SizeChange { number, from, .. } = change;
            match change.undo() {
                Ok(()) => self.note(number, None),
                Err(error) => log::warn!(
                    "console {number} cannot get its size back yet: {error}\n  the service does that as root \
                     once it has stopped; otherwise run `sudo stty -F /dev/tty{number} cols {} rows {}`",
                    from.width,
                    from.height
                ),
            }
        }
        mem::take(&mut self.changes).is_empty()
    }

    /// Replaces the record's line for a console.
    fn note(&mut self, number: u8, change: Option<SizeChange>) {
        self.changes.retain(|change| change.number != number);
        self.changes.extend(change);
        let line = |SizeChange { number, from, to }: &SizeChange| format!("{number} {from} {to}\n");
        let text: String = self.changes.iter().map(line).collect();
        let written = self.record.write_all_at(text.as_bytes(), 0);
        if let Err(error) = written.and_then(|()| self.record.set_len(text.len() as u64)) {
            log::warn!("the size of console {number} cannot be recorded, so a crash would lose it: {error}");
        }
    }
}

impl Drop for Resizer {
    fn drop(&mut self) {
        self.restore();
    }
}

impl SizeChange {
    fn parse(line: &str) -> Option<Self> {
        let size = |word: &str| {
            let (columns, rows) = word.split_once('x')?;
            Some(Size::new(columns.parse().ok()?, rows.parse().ok()?))
        };
        let [number, from, to] = line.split(' ').collect::<Vec<_>>()[..] else { return None };
        let number = number.parse().ok().filter(|number| (1..=ConsoleId::MAX_NUMBER).contains(number))?;
        Some(Self { number, from: size(from)?, to: size(to)? })
    }

    /// The size to give back to a console that is now `found`. What someone else has set since, such as a
    /// video driver, is the console's own. `stty` sets columns and rows in two calls, and we may come
    /// between them, so each is judged alone.
    fn own_size(self, found: Size) -> Size {
        Size::new(
            if found.width == self.to.width { self.from.width } else { found.width },
            if found.height == self.to.height { self.from.height } else { found.height },
        )
    }

    /// A console that has been freed or resized since is left alone.
    fn undo(self) -> io::Result<()> {
        match probe(ConsoleId::Number(self.number)) {
            Ok(size) if size == self.to => Tty::open(self.number)?.resize(self.from),
            Ok(_) | Err(super::ConsoleError::Unused) => Ok(()),
            Err(error) => Err(io::Error::other(format!("it {error}"))),
        }
    }
}

// Anything that resizes is tested in a guest, by scripts/test-console.
#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_whole_line_for_a_possible_console_is_a_change() {
        let change = SizeChange { number: 2, from: Size::new(80, 25), to: Size::new(25, 8) };
        assert_eq!(SizeChange::parse("2 80x25 25x8"), Some(change));
        for line in ["", "2 80x25", "2 80x25 25x", "0 80x25 25x8", "64 80x25 25x8", "2 80x25 25x8 1"] {
            assert_eq!(SizeChange::parse(line), None, "{line}");
        }
    }

    #[test]
    fn columns_and_rows_that_are_set_in_turn_are_both_given_back() {
        let first = SizeChange { number: 1, from: Size::new(80, 25), to: Size::new(25, 8) };
        assert_eq!(first.own_size(first.to), first.from);
        let second = SizeChange { from: first.own_size(Size::new(40, 8)), ..first };
        assert_eq!(second.own_size(Size::new(25, 12)), Size::new(40, 12));
    }

    #[test]
    fn only_resizes_in_quick_succession_are_a_contest() {
        let is_lost_after_five = |pause: Duration| {
            let (mut resizer, start) = (Resizer::new(tempfile::tempfile().unwrap()), Instant::now());
            [0, 1, 2, 3, 4].map(|round| resizer.has_lost_contest(start + round * pause))
        };
        assert_eq!(is_lost_after_five(Duration::from_secs(1)), [false, false, false, false, true]);
        assert_eq!(is_lost_after_five(Duration::from_secs(4)), [false; 5]);
    }
}
