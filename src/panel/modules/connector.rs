//! The pins of each module, with the names that its datasheet or its board gives them.

use self::PinRole::{
    Anode, Bias, Cathode, Clock, Contrast, Ground, Logic, Motorola, Parallel, SerialClock, SerialData,
    Supply, Unused,
};
use crate::bus::Line::{self, A0, Cs1, Cs2, Cs3, D0, D1, D2, D3, D4, D5, D6, D7, E1, E2, Reset, Rw};
use crate::bus::Protocol;

/// What one pin of a module is for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum PinRole {
    Ground,
    Supply,
    /// On SPI, `D6` is the clock, `D7` the data and `Cs1` the port's chip enable.
    Logic(Line),
    /// SCLK of SPI, or SCL of I2C.
    SerialClock,
    /// MOSI of SPI, or SDA of I2C.
    SerialData,
    /// CL, the 2 kHz clock that scans the glass.
    Clock,
    /// Takes the wiper of a potentiometer between 5 V and `lower_end`.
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
    /// The backlight's anode. From 5 V through `ohms`, it stays within its rating.
    Anode {
        ohms: u16,
    },
    Cathode,
    Unused,
}

/// A pin's name and role.
pub type ConnectorPin = (&'static str, PinRole);

/// How a user finds a pin.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ConnectorStyle {
    /// By its number: the pins are listed in the datasheet's order, from pin 1.
    Numbered,
    /// By the label beside it, as the order differs from maker to maker.
    Labelled,
    /// Not at all: the board plugs onto a Raspberry Pi's header.
    Hat,
}

/// A module's pins, and what a user must know to wire them.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Connector {
    pub style: ConnectorStyle,
    /// The pins, in runs so that modules can share some.
    runs: &'static [&'static [ConnectorPin]],
    /// Whether it needs a level shifter, as 3.3 V is too little to count as high.
    pub needs_buffer: bool,
    /// What can harm it, or keep it dark, beyond what its supply and bus tell.
    pub warnings: &'static [&'static str],
    /// What else must be fitted or known, in full sentences.
    pub notes: &'static [&'static str],
}

impl Connector {
    /// The pins of the module as it is sold for `protocol`. A HAT has none.
    pub(crate) fn pins(&self, protocol: Protocol) -> impl Iterator<Item = ConnectorPin> + use<> {
        let is_four_pin = protocol == Protocol::I2c && self.style != ConnectorStyle::Hat;
        if is_four_pin { I2C } else { self.runs }.iter().copied().flatten().copied()
    }

    /// Whether the backlight's LEDs are brought out to pins.
    pub(crate) fn has_backlight(&self) -> bool {
        self.runs.iter().copied().flatten().any(|(_, role)| *role == Cathode)
    }

    const fn labelled(runs: &'static [&'static [ConnectorPin]]) -> Self {
        Self { style: ConnectorStyle::Labelled, ..Self::numbered(runs) }
    }

    const fn numbered(runs: &'static [&'static [ConnectorPin]]) -> Self {
        Self { style: ConnectorStyle::Numbered, runs, needs_buffer: false, warnings: &[], notes: &[] }
    }
}

const POWER: &[ConnectorPin] = &[("VSS", Ground), ("VDD", Supply)];
const I2C: &[&[ConnectorPin]] =
    &[&[("GND", Ground), ("VCC", Supply), ("SCL", SerialClock), ("SDA", SerialData)]];

const DATA: &[ConnectorPin] = &[
    ("DB0", Logic(D0)),
    ("DB1", Logic(D1)),
    ("DB2", Logic(D2)),
    ("DB3", Logic(D3)),
    ("DB4", Logic(D4)),
    ("DB5", Logic(D5)),
    ("DB6", Logic(D6)),
    ("DB7", Logic(D7)),
];

const SBN1661G_CONTROL: &[ConnectorPin] = &[
    ("A0", Logic(A0)),
    ("CS1", Logic(Cs1)),
    ("CS2", Logic(Cs2)),
    ("CL", Clock),
    ("E", Logic(E1)),
    ("R/W", Logic(Rw)),
];

const NEGATIVE_SUPPLY: &str = "a negative supply";

pub(super) const G1206T2: Connector = Connector::numbered(&[
    POWER,
    &[("V0", Contrast { volts: -4.0, lower_end: "Vout" })],
    &[("D/I", Logic(A0)), ("R/W", Logic(Rw)), ("E", Logic(E1))],
    DATA,
    &[("CS1", Logic(Cs1)), ("CS2", Logic(Cs2)), ("RES", Logic(Reset)), ("Vout", Bias)],
    &[("A", Anode { ohms: 39 }), ("K", Cathode)],
]);

pub(super) const G1203A9: Connector = Connector {
    needs_buffer: true,
    ..Connector::numbered(&[
        POWER,
        &[("V0", Contrast { volts: 0.5, lower_end: "ground" })],
        SBN1661G_CONTROL,
        DATA,
        &[("RES", Logic(Reset)), ("NC", Unused), ("NC", Unused)],
    ])
};

pub(super) const PG12232: Connector = Connector::numbered(&[
    POWER,
    &[("VEE", Contrast { volts: -1.2, lower_end: NEGATIVE_SUPPLY })],
    SBN1661G_CONTROL,
    DATA,
    &[("RES", Logic(Reset)), ("A", Anode { ohms: 10 }), ("K", Cathode)],
]);

pub(super) const G123A: Connector = Connector {
    notes: &[
        "The datasheet wants VO at about -1.5 V, yet its absolute maximum keeps VO at or above ground. \
              Start from ground, and go below it only if nothing shows.",
    ],
    ..Connector::numbered(&[
        POWER,
        &[("VO", Contrast { volts: 0.0, lower_end: "ground" }), ("RST", Logic(Reset))],
        &[("E1", Logic(E1)), ("E2", Logic(E2)), ("R/W", Logic(Rw)), ("A0", Logic(A0))],
        DATA,
        &[("LED+", Anode { ohms: 100 }), ("LED-", Cathode)],
    ])
};

pub(super) const G1203E0: Connector = Connector {
    notes: &["The datasheet shows no capacitors on the module. Fit about 1 uF from V0 to XV0, and another \
              from VG to ground."],
    ..Connector::numbered(&[
        &[("CSB", Logic(Cs1)), ("RST", Logic(Reset)), ("A0", Logic(A0))],
        &[("RWR", Logic(Rw)), ("ERD", Logic(E1))],
        &[("D0", Logic(D0)), ("D1", Logic(D1)), ("D2", Logic(D2)), ("D3", Logic(D3))],
        &[("D4", Logic(D4)), ("D5", Logic(D5)), ("D6/SCLK", Logic(D6)), ("D7/SDA", Logic(D7))],
        &[("VDD", Supply), ("VSS", Ground), ("V0", Bias), ("XV0", Bias), ("VG", Bias)],
        &[("C86", Motorola), ("PSB", Parallel), ("A", Anode { ohms: 150 }), ("K", Cathode)],
    ])
};

pub(super) const OLED: Connector = Connector {
    notes: &["GND and VCC change places from maker to maker, and swapping them destroys the module."],
    ..Connector::labelled(&[
        &[("GND", Ground), ("VCC", Supply), ("D0/SCK", SerialClock), ("D1/SDA", SerialData)],
        &[("RES", Logic(Reset)), ("DC", Logic(A0)), ("CS", Logic(Cs1))],
    ])
};

/// The larger OLEDs keep their seven pins when they are set for I2C.
pub(super) const OLED_WITH_RESET: Connector = Connector {
    notes: &[
        OLED.notes[0],
        "A module with seven pins that is set for I2C needs DC and CS on ground, and RES on a GPIO that \
         FBGLASS_PIN_RESET names.",
    ],
    ..OLED
};

pub(super) const SSD1322: Connector = Connector {
    warnings: &["many of these modules come set for a parallel bus, and stay dark on SPI.\n  \
                 Move the resistor on the back to the place that the table there gives for 4-wire SPI."],
    notes: &["Tie D3 to D7, E/RD and R/W to ground, and leave D2 open."],
    ..Connector::labelled(&[
        &[("GND", Ground), ("VCC", Supply), ("D0/CLK", SerialClock), ("D1/DIN", SerialData)],
        &[("RES", Logic(Reset)), ("D/C", Logic(A0)), ("CS", Logic(Cs1))],
    ])
};

pub(super) const PCD8544: Connector = Connector {
    warnings: &["the chip can be harmed unless RST is low within 30 ms of power.\n  \
                 Fit 10k from RST to ground, and keep it on a GPIO."],
    notes: &[
        "The backlight's pin (BL, LED or LIGHT) wants ground on some boards and 3.3 V on others, and not all \
              have resistors. Follow its maker's wiring for that pin.",
    ],
    ..Connector::labelled(&[
        &[("GND", Ground), ("VCC", Supply), ("CLK", SerialClock), ("DIN", SerialData)],
        &[("RST", Logic(Reset)), ("DC", Logic(A0)), ("CE", Logic(Cs1))],
    ])
};

pub(super) const ST7920: Connector = Connector {
    needs_buffer: true,
    warnings: &[
        "this is a 5 V module, and the board's pins are not 5 V tolerant.\n  \
         With PSB high it takes R/W for a read, and drives DB0 to DB7. Leave those open.",
        "some modules tie PSB to 5 V, and grounding that pin then shorts the supply.\n  \
         Measure it first. If it is tied, move the resistor or the solder bridge on the back.",
    ],
    notes: &[
        "A 12864 with a pin PSB is this one. One with pins CS1 and CS2 is a KS0108.",
        "RS is the select, and is active high, so a chip enable of SPI does not do. While it is tied high, no other \
         chip may use this SPI bus; name a GPIO in FBGLASS_PIN_CS to share it.",
        "A trimmer on the back sets the contrast. If there is none, V0 needs the wiper of a 10k potentiometer.",
    ],
    ..Connector::labelled(&[
        &[("GND", Ground), ("VCC", Supply), ("RS", Logic(Cs1)), ("R/W", SerialData), ("E", SerialClock)],
        &[("PSB", Parallel), ("RST", Logic(Reset)), ("BLA", Anode { ohms: 220 }), ("BLK", Cathode)],
    ])
};

pub(super) const SPI_LCD: Connector = Connector {
    notes: &["A module with a single backlight pin (LED or BL) has its own resistor or transistor. Follow \
              its maker's wiring for that pin."],
    ..Connector::labelled(&[
        &[("GND", Ground), ("VDD", Supply), ("SCK", SerialClock), ("SDA/SI", SerialData)],
        &[("RST", Logic(Reset)), ("A0/RS/DC", Logic(A0)), ("CS", Logic(Cs1))],
        UNRATED_BACKLIGHT,
    ])
};

pub(super) const DOGM128: Connector = Connector {
    notes: &[
        "The DOGM128 is a bare glass. Its voltage converter needs the capacitors that its datasheet shows, \
              and its backlight is a separate part with its own resistors.",
    ],
    ..Connector::labelled(&[
        &[("VSS", Ground), ("VDD", Supply), ("SCL", SerialClock), ("SI", SerialData)],
        &[("RST", Logic(Reset)), ("A0", Logic(A0)), ("CS1B", Logic(Cs1))],
        UNRATED_BACKLIGHT,
    ])
};

/// The resistor keeps even a single LED under 15 mA.
const UNRATED_BACKLIGHT: &[ConnectorPin] = &[("A", Anode { ohms: 220 }), ("K", Cathode)];

const KS0108_CONTROL: &[ConnectorPin] = &[
    ("V0", Contrast { volts: -4.0, lower_end: "VEE" }),
    ("VEE", Bias),
    ("D/I", Logic(A0)),
    ("R/W", Logic(Rw)),
    ("E", Logic(E1)),
    ("RST", Logic(Reset)),
    ("CS1", Logic(Cs1)),
    ("CS2", Logic(Cs2)),
];

pub(super) const KS0108_128X64: Connector =
    Connector::labelled(&[POWER, KS0108_CONTROL, DATA, UNRATED_BACKLIGHT]);

pub(super) const KS0108_192X64: Connector =
    Connector::labelled(&[POWER, KS0108_CONTROL, &[("CS3", Logic(Cs3))], DATA, UNRATED_BACKLIGHT]);

pub(super) const HAT: Connector = Connector { style: ConnectorStyle::Hat, ..Connector::numbered(&[]) };
