//! Each module's pins, in the order and with the names of its datasheet.

use crate::bus::Line::{self, A0, Cs1, Cs2, D0, D1, D2, D3, D4, D5, D6, D7, E1, E2, Reset, Rw};
use crate::panel::Module;

#[derive(Clone, Copy)]
pub enum Role {
    Ground,
    Supply,
    Logic(Line),
    Clock,
    /// Takes the wiper of a potentiometer.
    Contrast {
        volts: f32,
        lower_end: &'static str,
    },
    /// A voltage that the module makes for its own glass.
    Bias,
    /// High for a parallel bus, low for SPI.
    Parallel,
    /// High for a 6800 bus, low for an 8080.
    Motorola,
    /// Lit from 5 V through this resistor, the backlight stays within its rating.
    Anode {
        ohms: u16,
    },
    Cathode,
    Unused,
}

use Role::{Anode, Bias, Cathode, Clock, Contrast, Ground, Logic, Motorola, Parallel, Supply, Unused};

type Pin = (&'static str, Role);

pub struct Connector {
    panel: &'static str,
    /// Pin 1 first, in runs so that modules can share some.
    runs: &'static [&'static [Pin]],
    /// Whether 3.3 V is too little to count as high.
    pub needs_buffer: bool,
}

const POWER: &[Pin] = &[("VSS", Ground), ("VDD", Supply)];

const DATA: &[Pin] = &[
    ("DB0", Logic(D0)),
    ("DB1", Logic(D1)),
    ("DB2", Logic(D2)),
    ("DB3", Logic(D3)),
    ("DB4", Logic(D4)),
    ("DB5", Logic(D5)),
    ("DB6", Logic(D6)),
    ("DB7", Logic(D7)),
];

const SBN1661G_CONTROL: &[Pin] = &[
    ("A0", Logic(A0)),
    ("CS1", Logic(Cs1)),
    ("CS2", Logic(Cs2)),
    ("CL", Clock),
    ("E", Logic(E1)),
    ("R/W", Logic(Rw)),
];

const NEGATIVE_SUPPLY: &str = "a negative supply";

const CONNECTORS: [Connector; 5] = [
    Connector {
        panel: "g1206t2",
        runs: &[
            POWER,
            &[("V0", Contrast { volts: -4.0, lower_end: "Vout" })],
            &[("D/I", Logic(A0)), ("R/W", Logic(Rw)), ("E", Logic(E1))],
            DATA,
            &[("CS1", Logic(Cs1)), ("CS2", Logic(Cs2)), ("RES", Logic(Reset)), ("Vout", Bias)],
            &[("A", Anode { ohms: 39 }), ("K", Cathode)],
        ],
        needs_buffer: false,
    },
    Connector {
        panel: "g1203a9",
        runs: &[
            POWER,
            &[("V0", Contrast { volts: 0.5, lower_end: "ground" })],
            SBN1661G_CONTROL,
            DATA,
            &[("RES", Logic(Reset)), ("NC", Unused), ("NC", Unused)],
        ],
        needs_buffer: true,
    },
    Connector {
        panel: "pg12232",
        runs: &[
            POWER,
            &[("VEE", Contrast { volts: -1.2, lower_end: NEGATIVE_SUPPLY })],
            SBN1661G_CONTROL,
            DATA,
            &[("RES", Logic(Reset)), ("A", Anode { ohms: 10 }), ("K", Cathode)],
        ],
        needs_buffer: false,
    },
    Connector {
        panel: "g123a",
        runs: &[
            POWER,
            &[("VO", Contrast { volts: -1.5, lower_end: NEGATIVE_SUPPLY }), ("RST", Logic(Reset))],
            &[("E1", Logic(E1)), ("E2", Logic(E2)), ("R/W", Logic(Rw)), ("A0", Logic(A0))],
            DATA,
            &[("LED+", Anode { ohms: 100 }), ("LED-", Cathode)],
        ],
        needs_buffer: false,
    },
    Connector {
        panel: "g1203e0",
        runs: &[
            &[("CSB", Logic(Cs1)), ("RST", Logic(Reset)), ("A0", Logic(A0))],
            &[("RWR", Logic(Rw)), ("ERD", Logic(E1))],
            &[("D0", Logic(D0)), ("D1", Logic(D1)), ("D2", Logic(D2)), ("D3", Logic(D3))],
            &[("D4", Logic(D4)), ("D5", Logic(D5)), ("D6/SCLK", Logic(D6)), ("D7/SDA", Logic(D7))],
            &[("VDD", Supply), ("VSS", Ground), ("V0", Bias), ("XV0", Bias), ("VG", Bias)],
            &[("C86", Motorola), ("PSB", Parallel), ("A", Anode { ohms: 150 }), ("K", Cathode)],
        ],
        needs_buffer: false,
    },
];

impl Connector {
    pub fn of(module: &Module) -> Option<&'static Self> {
        CONNECTORS.iter().find(|connector| connector.panel == module.name)
    }

    pub fn pins(&self) -> impl Iterator<Item = Pin> {
        self.runs.iter().copied().flatten().copied()
    }

    pub fn has_backlight(&self) -> bool {
        self.pins().any(|(_, role)| matches!(role, Cathode))
    }
}
