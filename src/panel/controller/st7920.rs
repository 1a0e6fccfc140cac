//! The ST7920 on its serial bus, with its text kept blank and its graphics on.
//!
//! ```text
//!                 words 0 to 7       words 8 to 15
//!   rows 0 to 31  the upper half     the lower half of the glass
//! ```
//!
//! It has two sets of commands, and rests in the extended one. Its scroll would move the two halves apart.

use std::time::Duration;

use super::{ChipOptions, Command, Controller, RamLayout, RowRam, Script, Window};
use crate::picture::Size;

// A command changes either the set or whether graphics show, and never both.
const BASIC_SET: u8 = 0x30;
const EXTENDED_SET: u8 = 0x34;
const GRAPHICS: u8 = 0x02;

// The basic set.
const CLEAR_TEXT: u8 = 0x01;
const STEP_UP: u8 = 0x06;
const DISPLAY_OFF: u8 = 0x08;
const DISPLAY_ON: u8 = 0x0C;

// The extended set.
const STANDBY: u8 = 0x01;
const SCROLL_OFF: u8 = 0x02;
const ADDRESS: u8 = 0x80;

/// Between the commands of a start.
const START_TIME: Duration = Duration::from_micros(100);
const FIRST_CLEAR_TIME: Duration = Duration::from_millis(10);
/// 1.6 ms at the usual clock, and a little more at the slowest.
const CLEAR_TIME: Duration = Duration::from_millis(2);

#[derive(Debug)]
pub(crate) struct St7920;

fn slowly(commands: &[u8], script: &mut Script) {
    for &command in commands {
        script.push([command]);
        script.wait(START_TIME);
    }
}

impl Controller for St7920 {
    fn name(&self) -> &'static str {
        "ST7920"
    }

    fn ram(&self) -> Size {
        Size::new(128, 64)
    }

    fn layout(&'static self) -> RamLayout {
        RamLayout::Rows(self)
    }

    fn max_spi_hz(&self) -> Option<u32> {
        Some(2_500_000)
    }

    /// A byte is 16 clocks, and keeps the slowest chip busy for 83 us.
    fn busy_spi_hz(&self) -> Option<u32> {
        Some(190_000)
    }

    fn can_reverse_columns(&self) -> bool {
        false
    }

    fn display(&self, on: bool) -> Command {
        Command::new([
            BASIC_SET | GRAPHICS,
            if on { DISPLAY_ON } else { DISPLAY_OFF },
            EXTENDED_SET | GRAPHICS,
        ])
    }

    fn halt(&self, script: &mut Script) {
        slowly(&[BASIC_SET, BASIC_SET, DISPLAY_OFF], script);
    }

    fn configure(&self, _: &ChipOptions, script: &mut Script) {
        script.push([CLEAR_TEXT]);
        script.wait(FIRST_CLEAR_TIME);
        slowly(&[STEP_UP, EXTENDED_SET, EXTENDED_SET | GRAPHICS, SCROLL_OFF], script);
    }

    /// Graphics stay on throughout. The text must be cleared, since it is noise after a loss of power.
    fn heal(&self, _: &ChipOptions, script: &mut Script) {
        script.push([BASIC_SET | GRAPHICS, BASIC_SET | GRAPHICS, CLEAR_TEXT]);
        script.wait(CLEAR_TIME);
        script.push([STEP_UP, EXTENDED_SET | GRAPHICS, EXTENDED_SET | GRAPHICS, SCROLL_OFF]);
    }

    /// In the basic set an address is one of the text.
    fn write_mode(&self, _: &ChipOptions) -> Option<Command> {
        Some(Command::new([EXTENDED_SET | GRAPHICS]))
    }

    fn power_down(&self, script: &mut Script) {
        script.push([EXTENDED_SET, STANDBY]);
    }
}

impl RowRam for St7920 {
    fn has_greys(&self) -> bool {
        false
    }

    fn word_bytes(&self) -> usize {
        2
    }

    fn has_windows(&self) -> bool {
        false
    }

    fn folds(&self) -> usize {
        2
    }

    fn address(&self, window: Window) -> Command {
        Command::new([ADDRESS | window.rows[0], ADDRESS | window.words[0]])
    }
}
