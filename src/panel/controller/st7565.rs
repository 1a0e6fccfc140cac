//! The ST7565 and its relatives: 132 columns by 8 pages. They make the glass's voltage themselves.
//!
//! Reset (`E2`) is never sent: on a module that is powered up it raises the ratio, which can be too
//! much for the glass.

use std::time::Duration;

use super::{ChipOptions, Command, Controller, PagedRam, RamLayout, Script};
use crate::bus::{Protocol, Timing};
use crate::picture::Size;

const RATIO: u8 = 0x20;
/// The booster, then the regulator too, then the follower too. Any but the last blanks the glass.
const POWER_STAGES: [u8; 3] = [0x2C, 0x2E, FULL_POWER];
const FULL_POWER: u8 = 0x2F;
/// Electronic volume, whose one argument is the contrast.
const VOLUME: u8 = 0x81;
const REVERSE_COLUMNS: u8 = 0xA0;
const BIAS: u8 = 0xA2;
const SHOW_RAM: u8 = 0xA4;
/// All dots on, which stops the voltage circuits while the display is off.
const POWER_SAVE: u8 = 0xA5;
const INVERSE_OFF: u8 = 0xA6;
const ROWS_FORWARD: u8 = 0xC0;
const ROWS_REVERSED: u8 = 0xC8;
const END_READ_MODIFY_WRITE: u8 = 0xEE;
const BOOSTER_4X: [u8; 2] = [0xF8, 0x00];

const POWER_STAGE_TIME: Duration = Duration::from_millis(50);
/// How long the glass takes to discharge, before the supply may go.
const DISCHARGE_TIME: Duration = Duration::from_millis(250);

#[derive(Debug)]
pub(crate) struct St7565 {
    name: &'static str,
    sets_booster: bool,
}

pub(crate) const ST7567: St7565 = St7565 { name: "ST7567", sets_booster: false };
pub const ST7565: St7565 = St7565 { name: "ST7565", sets_booster: true };
pub(crate) const UC1701: St7565 = St7565 { name: "UC1701", sets_booster: true };

impl Controller for St7565 {
    fn name(&self) -> &'static str {
        self.name
    }

    fn ram(&self) -> Size {
        Size::new(132, 64)
    }

    fn layout(&'static self) -> RamLayout {
        RamLayout::Pages(self)
    }

    fn timing(&self, protocol: Protocol, _: Duration) -> Timing {
        let ns = Duration::from_nanos;
        Timing {
            cycle: ns(240),
            active: ns(80),
            gap: ns(80),
            address: ns(if protocol == Protocol::Spi { 20 } else { 0 }),
            data: ns(40),
            hold: ns(if protocol == Protocol::I8080 { 20 } else { 10 }),
            read: ns(140),
            release: ns(50),
            busy: Duration::ZERO,
        }
    }

    fn max_spi_hz(&self) -> Option<u32> {
        Some(20_000_000)
    }

    fn max_contrast(&self) -> Option<u8> {
        Some(63)
    }

    fn glass_volts(&self, ratio: u8, contrast: u8) -> Option<f32> {
        Some((3.0 + f32::from(ratio) / 2.0) * (99.0 + f32::from(contrast)) / 162.0 * 2.1)
    }

    fn start_line(&self, line: u8) -> Option<Command> {
        Some(Command::new([0x40 | line]))
    }

    /// The voltage comes last, so that healing can send it and the power in one burst.
    fn configure(&self, options: &ChipOptions, script: &mut Script) {
        script.push([
            END_READ_MODIFY_WRITE,
            BIAS | options.voltage.bias,
            REVERSE_COLUMNS | u8::from(options.reverse_columns),
            if options.reverse_rows { ROWS_REVERSED } else { ROWS_FORWARD },
            INVERSE_OFF,
            SHOW_RAM,
        ]);
        if self.sets_booster {
            script.push(BOOSTER_4X);
        }
        script.push([RATIO | options.voltage.ratio, VOLUME, options.contrast]);
    }

    fn power_up(&self, script: &mut Script) {
        for stage in POWER_STAGES {
            script.push([stage]);
            script.wait(POWER_STAGE_TIME);
        }
    }

    fn heal_power(&self, _: &ChipOptions, script: &mut Script) {
        script.push([FULL_POWER]);
    }

    fn set_contrast(&self, contrast: u8, script: &mut Script) {
        script.push([VOLUME, contrast]);
    }

    fn power_down(&self, script: &mut Script) {
        script.push([POWER_SAVE]);
        script.wait(DISCHARGE_TIME);
    }
}

impl PagedRam for St7565 {
    fn column(&self, column: u8) -> Command {
        Command::new([0x10 | column >> 4, column & 0x0F])
    }
}
