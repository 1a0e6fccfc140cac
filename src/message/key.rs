//! The names of the settings. They stand here, below the table of settings, since errors in every folder
//! name the setting that mends them.

use std::fmt;

macro_rules! keys {
    ($($key:ident = $name:literal,)*) => {
        /// Which setting is meant. It is displayed as its variable, such as `FBGLASS_PANEL`.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, serde::Serialize, serde::Deserialize)]
        pub enum Key {
            $($key,)*
        }

        impl Key {
            pub const ALL: &[Self] = &[$(Self::$key,)*];

            /// The name without the prefix, as the control socket has it.
            pub const fn name(self) -> &'static str {
                match self {
                    $(Self::$key => $name,)*
                }
            }
        }
    };
}

keys! {
    Output = "OUTPUT",
    Panel = "PANEL",
    Bus = "BUS",
    Contrast = "CONTRAST",
    Bias = "BIAS",
    Ratio = "RATIO",
    Greys = "GREYS",
    Backlight = "BACKLIGHT",
    Power = "POWER",
    ColumnOffset = "COLUMN_OFFSET",
    ReverseColumns = "REVERSE_COLUMNS",
    ReverseRows = "REVERSE_ROWS",
    ComPins = "COM_PINS",
    Scroll = "SCROLL",
    HealPower = "HEAL_POWER",
    CsActive = "CS_ACTIVE",
    CsLevels = "CS_LEVELS",
    BusyUs = "BUSY_US",
    Slow = "SLOW",
    Read = "READ",
    Trace = "TRACE",

    PinData = "PIN_DATA",
    PinA0 = "PIN_A0",
    PinE = "PIN_E",
    PinRw = "PIN_RW",
    PinCs = "PIN_CS",
    PinReset = "PIN_RESET",
    PinClock = "PIN_CLOCK",
    PinBacklight = "PIN_BACKLIGHT",
    BacklightActive = "BACKLIGHT_ACTIVE",
    Spi = "SPI",
    SpiHz = "SPI_HZ",
    I2c = "I2C",
    I2cAddress = "I2C_ADDRESS",

    Source = "SOURCE",
    Size = "SIZE",
    Format = "FORMAT",
    Stride = "STRIDE",
    Font = "FONT",
    ConsoleResize = "CONSOLE_RESIZE",
    Stats = "STATS",

    Fps = "FPS",
    Dither = "DITHER",
    Detail = "DETAIL",
    Threshold = "THRESHOLD",
    Gamma = "GAMMA",
    Invert = "INVERT",
    Rotate = "ROTATE",
    Crop = "CROP",
    Fit = "FIT",
    Scale = "SCALE",
    Background = "BACKGROUND",

    Name = "NAME",
    Config = "CONFIG",
    RuntimeDir = "RUNTIME_DIR",
    Log = "LOG",
    Heal = "HEAL",
    Idle = "IDLE",
    Shift = "SHIFT",
    OnExit = "ON_EXIT",
}

impl Key {
    pub(crate) const PREFIX: &str = "FBGLASS_";
}

impl fmt::Display for Key {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}{}", Self::PREFIX, self.name())
    }
}
