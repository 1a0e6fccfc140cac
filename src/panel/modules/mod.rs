//! The modules that fbglass knows. A look-alike is one more row.

mod connector;

pub use self::connector::{Connector, ConnectorPin, ConnectorStyle, Role};
use super::Controller;
use crate::bus::{Level, Protocol, Select};
use crate::picture::Size;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Glass {
    /// A driven dot is dark.
    Positive,
    /// A driven dot is light.
    Negative,
}

#[derive(Debug, PartialEq)]
pub struct Module {
    /// The value of `PANEL`.
    pub name: &'static str,
    pub part: &'static str,
    pub size: Size,
    pub controller: Controller,
    /// Side by side, the first on the left.
    pub chips: usize,
    pub select: Select,
    /// The first is the default.
    pub buses: &'static [Protocol],
    pub glass: Glass,
    pub five_volt: bool,
    /// Whether CL must be fed a clock.
    pub needs_clock: bool,
    /// How a dark dot and a light one look with the backlight on, in sRGB.
    pub colours: [[u8; 3]; 2],
    pub connector: Connector,
}

/// The BCM pins that each `PIN_` setting has by default. An empty list means that the module has no
/// such line on this bus, and `None` that the line may be given a pin but needs none.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct DefaultPins {
    pub data: Vec<Option<u8>>,
    pub a0: Vec<Option<u8>>,
    pub e: Vec<Option<u8>>,
    pub rw: Vec<Option<u8>>,
    pub cs: Vec<Option<u8>>,
    pub reset: Vec<Option<u8>>,
    pub clock: Vec<Option<u8>>,
    pub backlight: Vec<Option<u8>>,
}

const BLACK_ON_WHITE: [[u8; 3]; 2] = [[24, 28, 40], [222, 230, 232]];

pub const G1206T2: Module = Module {
    name: "g1206t2",
    part: "G1206T2FSW6B",
    size: Size::new(128, 64),
    controller: Controller::Ks0108,
    chips: 2,
    select: Select::ChipSelect(Level::High),
    buses: &[Protocol::M6800],
    glass: Glass::Positive,
    five_volt: true,
    needs_clock: false,
    colours: BLACK_ON_WHITE,
    connector: connector::G1206T2,
};

pub const G1203A9: Module = Module {
    name: "g1203a9",
    part: "G1203A9FSW6B",
    size: Size::new(122, 32),
    controller: Controller::Sbn1661g,
    chips: 2,
    select: Select::ChipSelect(Level::Low),
    buses: &[Protocol::M6800, Protocol::I8080],
    glass: Glass::Positive,
    five_volt: true,
    needs_clock: true,
    colours: BLACK_ON_WHITE,
    connector: connector::G1203A9,
};

pub const PG12232: Module = Module {
    name: "pg12232",
    part: "PG12232LRS",
    colours: [[28, 44, 40], [168, 204, 48]],
    connector: connector::PG12232,
    ..G1203A9
};

pub const G123A: Module = Module {
    name: "g123a",
    part: "G123AXGFGSW6WN55AAC",
    select: Select::Enable,
    buses: &[Protocol::M6800],
    glass: Glass::Negative,
    needs_clock: false,
    colours: [[14, 16, 34], [228, 236, 250]],
    connector: connector::G123A,
    ..G1203A9
};

pub const G1203E0: Module = Module {
    name: "g1203e0",
    part: "G1203E0FTM1G",
    size: Size::new(128, 32),
    controller: Controller::St7567,
    chips: 1,
    select: Select::ChipSelect(Level::Low),
    buses: &[Protocol::Spi, Protocol::M6800, Protocol::I8080],
    glass: Glass::Positive,
    five_volt: false,
    needs_clock: false,
    colours: [[40, 22, 12], [250, 160, 44]],
    connector: connector::G1203E0,
};

pub const MODULES: [&Module; 5] = [&G1206T2, &G1203A9, &PG12232, &G123A, &G1203E0];

impl Module {
    /// Takes a short name, or a part number with or without an ordering suffix such as `-AGB-B`.
    pub fn named(name: &str) -> Option<&'static Self> {
        let part = name.split('-').next().unwrap_or(name);
        MODULES
            .into_iter()
            .find(|module| module.name.eq_ignore_ascii_case(name) || module.part.eq_ignore_ascii_case(part))
    }

    /// The pins that the module has on `protocol` unless the settings name others.
    pub fn default_pins(&self, protocol: Protocol, select: Select) -> DefaultPins {
        let from = |first: u8, count: usize| (first..).take(count).map(Some).collect::<Vec<_>>();
        let parallel = usize::from(protocol.is_parallel());
        let (enables, selects) = if select.uses_enables() { (self.chips, 0) } else { (1, self.chips) };
        DefaultPins {
            data: from(20, 8 * parallel),
            a0: from(16, 1),
            e: from(17, enables * parallel),
            rw: from(19, parallel),
            cs: if protocol == Protocol::Spi { vec![None] } else { from(5, selects * parallel) },
            reset: from(4, 1),
            clock: from(12, self.needs_clock.into()),
            backlight: from(13, 1),
        }
    }

    /// The level of RES between resets.
    pub fn reset_rest(&self, protocol: Protocol) -> Level {
        self.controller.reset_rest(protocol)
    }

    /// Whether a chip takes E for /RD while RES is low, so that grounding R/W does not rule a read out.
    pub fn reads_during_reset(&self) -> bool {
        self.reset_rest(Protocol::I8080) == Level::Low
    }

    /// The columns of glass that one chip drives.
    pub fn chip_width(&self) -> usize {
        self.size.width / self.chips
    }

    /// What a driver that compares nothing spends on a frame: every page, with its address.
    pub fn whole_frame_cycles(&self) -> usize {
        self.chips * self.size.height / 8 * (1 + self.controller.column(0).count() + self.chip_width())
    }

    /// The columns of a chip's RAM that have no glass.
    pub fn spare_columns(&self) -> usize {
        self.controller.ram().width - self.chip_width()
    }
}
