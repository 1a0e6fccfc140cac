//! Finds where one update of the picture ends and the next begins. Nothing on the bus says so, and a
//! busy program never pauses. Pure.

use std::time::{Duration, Instant};

use crate::emulate::oled::chip::Place;
use crate::picture::Size;

/// The pause after which an update is taken to be over, and the longest that one may last.
const FOR_A_PART: [Duration; 2] = [Duration::from_millis(50), Duration::from_millis(250)];
/// The same, while it looks like the start of a whole frame. A busy machine may hold its program up.
const FOR_A_FRAME: [Duration; 2] = [Duration::from_millis(300), Duration::from_secs(2)];

/// Where a byte that shows is written.
#[derive(Clone, Copy)]
pub(super) struct Byte {
    pub in_ram: Place,
    /// Both may change during the first frame, from which the glass is guessed.
    pub on_glass: Place,
    pub extent: Size,
}

/// The bytes of the glass that have been written since it was last shown.
pub(super) struct Update {
    /// For each column of RAM, a bit a page.
    written: [u8; 132],
    count: usize,
    /// Whether all came in order from the top left: along the pages, and down the columns.
    is_in_order: [bool; 2],
    last_page: u8,
    began: Instant,
    latest: Instant,
}

impl Update {
    pub(super) fn new(now: Instant) -> Self {
        Self { written: [0; 132], count: 0, is_in_order: [true; 2], last_page: 0, began: now, latest: now }
    }

    /// Whether a byte belongs to the next update.
    pub(super) fn ends_before(&self, Byte { in_ram, on_glass, extent }: Byte) -> bool {
        let is_rewritten = self.written[usize::from(in_ram.column)] >> in_ram.page & 1 == 1;
        // This finds the frames again after a stall has cut one in two.
        let is_drawn_upwards = self.last_page == 1 && extent.height > 2;
        is_rewritten || on_glass == Place::default() && !is_drawn_upwards
    }

    /// Notes a byte, and returns whether the frame is whole with it.
    pub(super) fn add(&mut self, Byte { in_ram, on_glass, extent }: Byte, now: Instant) -> bool {
        let (column, page) = (usize::from(on_glass.column), usize::from(on_glass.page));
        self.is_in_order[0] &= page * extent.width + column == self.count;
        self.is_in_order[1] &= column * extent.height + page == self.count;
        self.written[usize::from(in_ram.column)] |= 1 << in_ram.page;
        (self.count, self.last_page, self.latest) = (self.count + 1, on_glass.page, now);
        self.count >= extent.area()
    }

    /// When to show it, if nothing ends it sooner.
    pub(super) fn deadline(&self) -> Instant {
        let [pause, longest] = if self.is_in_order.contains(&true) { FOR_A_FRAME } else { FOR_A_PART };
        (self.latest + pause).min(self.began + longest)
    }
}
