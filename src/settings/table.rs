//! The table of settings.

use std::path::PathBuf;
use std::time::Duration;

use super::given::DEFAULT_FILE;
use super::value::{self, Parsed, SWITCH, choice, decimal, join, list, name_of, whole};
use super::{Output, Settings, SettingsError};
use crate::bus::{Level, Line, Protocol, Select};
use crate::panel::OnExit;
use crate::picture::{Dither, Fit, Format, Layout, Rotation, Scale, Threshold};
use crate::text::quote;

/// When a new value takes effect.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Change {
    /// By the next frame. A program that attaches to the daemon may also bring its own value.
    Picture,
    /// By the next frame.
    Live,
    Restart,
}

#[derive(Debug)]
pub struct Setting {
    pub name: &'static str,
    /// What stands for the value in help.
    pub syntax: &'static str,
    pub help: &'static str,
    /// The default in words, where it depends on other things.
    pub varies: Option<&'static str>,
    pub change: Change,
    pub(super) parse: fn(&mut Settings, &str) -> Parsed<()>,
    /// The value in force, in a form that `parse` takes.
    pub show: fn(&Settings) -> String,
}

impl Setting {
    pub const PREFIX: &str = "FBGLASS_";

    /// Takes a name in any case, with or without the prefix. The error offers the nearest known one.
    pub fn named(name: &str) -> Result<&'static Self, SettingsError> {
        let upper = name.trim().to_ascii_uppercase().replace('-', "_");
        let bare = upper.strip_prefix(Self::PREFIX).unwrap_or(&upper);
        TABLE.iter().find(|setting| setting.name == bare).ok_or_else(|| {
            // The distance is quadratic, and no name is anywhere near this long.
            let start: String = bare.chars().take(40).collect();
            let likeness = |setting: &&Self| strsim::jaro_winkler(setting.name, &start);
            let nearest =
                TABLE.iter().max_by(|a, b| likeness(a).total_cmp(&likeness(b))).unwrap_or(&TABLE[0]);
            SettingsError(format!("{} is not a setting; the nearest is {}", quote(name), nearest.variable()))
        })
    }

    pub fn variable(&self) -> String {
        format!("{}{}", Self::PREFIX, self.name)
    }

    /// The flag, without its dashes in front.
    pub fn flag(&self) -> String {
        self.name.to_ascii_lowercase().replace('_', "-")
    }

    /// Whether the flag alone means "on".
    pub fn is_switch(&self) -> bool {
        self.syntax.starts_with(ON_OFF)
    }

    /// Whether `word` is a value of this setting.
    pub fn accepts(&self, word: &str) -> bool {
        (self.parse)(&mut Settings::default(), word).is_ok()
    }

    pub fn default_text(&self) -> String {
        self.varies.map_or_else(|| (self.show)(&Settings::default()), String::from)
    }
}

const ON_OFF: &str = "on|off";
const OUTPUTS: &[(&str, Output)] = &[("sim", Output::Sim), ("gpio", Output::Gpio)];
const DITHERS: &[(&str, Dither)] = &[
    ("auto", Dither::Auto),
    ("threshold", Dither::Threshold),
    ("ordered", Dither::Ordered),
    ("diffusion", Dither::Diffusion),
];
const ROTATIONS: &[(&str, Rotation)] = &[
    ("0", Rotation::None),
    ("90", Rotation::Quarter),
    ("180", Rotation::Half),
    ("270", Rotation::ThreeQuarters),
];
const FITS: &[(&str, Fit)] =
    &[("contain", Fit::Contain), ("cover", Fit::Cover), ("stretch", Fit::Stretch), ("none", Fit::None)];
const SCALES: &[(&str, Scale)] = &[("area", Scale::Area), ("fast", Scale::Fast)];
const EXITS: &[(&str, OnExit)] = &[("clear", OnExit::Clear), ("keep", OnExit::Keep)];
const LEVELS: &[(&str, Level)] = &[("high", Level::High), ("low", Level::Low)];

fn show_path(path: &Option<PathBuf>) -> String {
    path.as_ref().map(|path| path.display().to_string()).unwrap_or_default()
}

fn show_pins(pins: impl IntoIterator<Item = Option<u8>>) -> String {
    Some(join(pins.into_iter().flatten())).filter(|list| !list.is_empty()).unwrap_or("none".into())
}

fn show_lines(settings: &Settings, lines: &[Line]) -> String {
    let wiring = settings.wiring();
    show_pins(lines.iter().map(|&line| wiring.pin(line)))
}

/// What most rows share.
const ROW: Setting = Setting {
    name: "",
    syntax: "",
    help: "",
    varies: None,
    change: Change::Restart,
    parse: |_, _| Ok(()),
    show: |_| String::new(),
};

pub static TABLE: &[Setting] = &[
    Setting {
        name: "CONFIG",
        syntax: "FILE",
        help: "The settings file. The default one may be absent; a file named here must exist.",
        parse: |s, text| Ok(text.into()).map(|path| s.config = Some(path)),
        show: |s| s.config.as_ref().map_or(DEFAULT_FILE.into(), |path| path.display().to_string()),
        ..ROW
    },
    Setting {
        name: "RUNTIME_DIR",
        syntax: "FOLDER",
        help: "Holds the control socket and the shared buffer. One daemon runs in each.",
        varies: Some("/run/fbglass, else fbglass in XDG_RUNTIME_DIR, else a private temporary folder"),
        parse: |s, text| Ok(text.into()).map(|path| s.runtime_dir = Some(path)),
        show: |s| show_path(&s.runtime_dir),
        ..ROW
    },
    Setting {
        name: "LOG",
        syntax: "FILTER",
        help: "What is logged: off, error, warn, info, debug, trace, or an env_logger filter.",
        parse: |s, text| value::log_filter(text).map(|filter| s.log = filter),
        show: |s| s.log.clone(),
        ..ROW
    },
    Setting {
        name: "OUTPUT",
        syntax: "sim|gpio",
        help: "Simulated chips, or the Pi's pins. Neither falls back to the other.",
        parse: |s, text| choice(text, OUTPUTS).map(|output| s.output = output),
        show: |s| name_of(s.output, OUTPUTS),
        ..ROW
    },
    Setting {
        name: "PANEL",
        syntax: "NAME",
        help: "The module: g1206t2, g1203a9, pg12232, g123a, g1203e0, or a full part number.",
        varies: Some("g1206t2 on the simulator; gpio has no default"),
        parse: |s, text| value::panel(text).map(|module| s.panel = Some(module)),
        show: |s| s.module().name.into(),
        ..ROW
    },
    Setting {
        name: "BUS",
        syntax: "6800|8080|spi",
        help: "The bus that the module is wired for.",
        varies: Some("spi on the g1203e0, else 6800"),
        parse: |s, text| choice(text, Protocol::NAMES).map(|bus| s.bus = Some(bus)),
        show: |s| s.protocol().name().into(),
        ..ROW
    },
    Setting {
        name: "SOURCE",
        syntax: "PATH",
        help: "What to mirror: /dev/fbN, name:ID for the device whose driver has that name, or a file of raw \
               pixels. One that does not exist yet is waited for.",
        varies: Some("fb in the runtime folder, which the daemon creates"),
        parse: |s, text| value::source(text).map(|name| s.source = Some(name)),
        show: |s| s.source.as_ref().map(ToString::to_string).unwrap_or_default(),
        ..ROW
    },
    Setting {
        name: "SIZE",
        syntax: "WxH",
        help: "The size of a raw source or of run's screen, up to 8192x8192. Devices report their own.",
        varies: Some("the panel's, after rotation"),
        change: Change::Live,
        parse: |s, text| value::size(text).map(|size| s.size = Some(size)),
        show: |s| s.screen_size().to_string(),
    },
    Setting {
        name: "FORMAT",
        syntax: "NAME",
        help: "The pixels of a raw source or of run's screen: xrgb8888, xbgr8888, rgb888, bgr888, rgb565 \
               (little-endian, named as in DRM), gray8, mono-msb or mono-lsb (1 is light).",
        change: Change::Live,
        parse: |s, text| choice(text, Format::NAMES).map(|format| s.format = format),
        show: |s| s.format.name().into(),
        ..ROW
    },
    Setting {
        name: "STRIDE",
        syntax: "BYTES",
        help: "The bytes from one row of a raw source to the next.",
        varies: Some("packed"),
        change: Change::Live,
        parse: |s, text| {
            let packed = text.eq_ignore_ascii_case("packed");
            (!packed).then(|| whole(text, 1..=Layout::MAX_STRIDE)).transpose().map(|stride| s.stride = stride)
        },
        show: |s| s.stride.map_or("packed".into(), |stride| stride.to_string()),
    },
    Setting {
        name: "FPS",
        syntax: "1..120",
        help: "How often a second the source is looked at.",
        change: Change::Picture,
        parse: |s, text| whole(text, 1..=120).map(|fps| s.fps = fps),
        show: |s| s.fps.to_string(),
        ..ROW
    },
    Setting {
        name: "DITHER",
        syntax: "auto|threshold|ordered|diffusion",
        help: "How grey becomes dots. auto keeps text crisp and diffuses photos, in the same frame.",
        change: Change::Picture,
        parse: |s, text| choice(text, DITHERS).map(|dither| s.picture.dither = dither),
        show: |s| name_of(s.picture.dither, DITHERS),
        ..ROW
    },
    Setting {
        name: "THRESHOLD",
        syntax: "0..255|auto",
        help: "A dot is light when its level is at least this. For the dithers it moves the mid-point.",
        change: Change::Picture,
        parse: |s, text| value::threshold(text).map(|threshold| s.picture.threshold = threshold),
        show: |s| match s.picture.threshold {
            Threshold::Level(level) => level.to_string(),
            Threshold::Auto => "auto".into(),
        },
        ..ROW
    },
    Setting {
        name: "GAMMA",
        syntax: "0.1..10",
        help: "1 dithers the stored values. 2.2 dithers linear light, which is darker.",
        change: Change::Picture,
        parse: |s, text| decimal(text, 0.1..=10.0).map(|gamma| s.picture.gamma = gamma),
        show: |s| s.picture.gamma.to_string(),
        ..ROW
    },
    Setting {
        name: "INVERT",
        syntax: ON_OFF,
        help: "Swaps the finished dots. Off, white in the source looks light, on negative glass too.",
        change: Change::Picture,
        parse: |s, text| choice(text, SWITCH).map(|invert| s.picture.invert = invert),
        show: |s| name_of(s.picture.invert, SWITCH),
        ..ROW
    },
    Setting {
        name: "ROTATE",
        syntax: "0|90|180|270",
        help: "Turns the picture clockwise.",
        change: Change::Picture,
        parse: |s, text| choice(text, ROTATIONS).map(|rotate| s.picture.rotate = rotate),
        show: |s| name_of(s.picture.rotate, ROTATIONS),
        ..ROW
    },
    Setting {
        name: "CROP",
        syntax: "WxH+X+Y|all",
        help: "The part of the source to show.",
        change: Change::Picture,
        parse: |s, text| value::crop(text).map(|crop| s.picture.crop = crop),
        show: |s| s.picture.crop.map_or("all".into(), |crop| crop.to_string()),
        ..ROW
    },
    Setting {
        name: "FIT",
        syntax: "contain|cover|stretch|none",
        help: "contain centres the whole source on black, cover fills the glass from its middle, stretch \
               ignores its shape, and none is 1:1 from the top left.",
        change: Change::Picture,
        parse: |s, text| choice(text, FITS).map(|fit| s.picture.fit = fit),
        show: |s| name_of(s.picture.fit, FITS),
        ..ROW
    },
    Setting {
        name: "SCALE",
        syntax: "area|fast",
        help: "area counts every pixel. fast reads only the rows that it samples.",
        change: Change::Picture,
        parse: |s, text| choice(text, SCALES).map(|scale| s.picture.scale = scale),
        show: |s| name_of(s.picture.scale, SCALES),
        ..ROW
    },
    Setting {
        name: "HEAL",
        syntax: "SECONDS",
        help: "The time in which all registers and RAM are written again. 0 is never.",
        change: Change::Live,
        parse: |s, text| {
            decimal(text, 0.0..=86_400.0).map(|seconds| s.heal = Duration::from_secs_f64(seconds))
        },
        show: |s| s.heal.as_secs_f64().to_string(),
        ..ROW
    },
    Setting {
        name: "ON_EXIT",
        syntax: "clear|keep",
        help: "clear blanks the glass and turns the backlight off. keep leaves the last picture.",
        varies: Some("clear; keep for run"),
        change: Change::Live,
        parse: |s, text| choice(text, EXITS).map(|on_exit| s.on_exit = Some(on_exit)),
        show: |s| name_of(s.on_exit.unwrap_or(OnExit::Clear), EXITS),
    },
    Setting {
        name: "PIN_DATA",
        syntax: "PINS",
        help: "D0 to D7, as eight BCM numbers with commas.",
        parse: |s, text| value::pins(text).map(|pins| s.pin_data = Some(pins)),
        show: |s| show_lines(s, &Line::DATA),
        ..ROW
    },
    Setting {
        name: "PIN_A0",
        syntax: "PIN",
        help: "A0, also called D/I or RS.",
        parse: |s, text| value::pins(text).map(|pins| s.pin_a0 = Some(pins)),
        show: |s| show_lines(s, &[Line::A0]),
        ..ROW
    },
    Setting {
        name: "PIN_E",
        syntax: "PINS",
        help: "E, or E1 and E2 on the g123a. On an 8080 bus it is /RD, and none if that is tied high.",
        varies: Some("17; 17,18 on the g123a"),
        parse: |s, text| value::pins(text).map(|pins| s.pin_e = Some(pins)),
        show: |s| show_lines(s, &Line::ENABLES),
        ..ROW
    },
    Setting {
        name: "PIN_RW",
        syntax: "PIN",
        help: "R/W, or none if it is grounded. On an 8080 bus it is /WR.",
        parse: |s, text| value::pins(text).map(|pins| s.pin_rw = Some(pins)),
        show: |s| show_lines(s, &[Line::Rw]),
        ..ROW
    },
    Setting {
        name: "PIN_CS",
        syntax: "PINS",
        help: "The chip selects, the left half first. A module with one chip may have none.",
        varies: Some("5,6; 5 on the g1203e0, or none on SPI, where the port selects it"),
        parse: |s, text| value::pins(text).map(|pins| s.pin_cs = Some(pins)),
        show: |s| show_lines(s, &Line::SELECTS),
        ..ROW
    },
    Setting {
        name: "PIN_RESET",
        syntax: "PIN",
        help: "RES, or none if the module is reset from elsewhere.",
        parse: |s, text| value::pins(text).map(|pins| s.pin_reset = Some(pins)),
        show: |s| show_lines(s, &[Line::Reset]),
        ..ROW
    },
    Setting {
        name: "PIN_CLOCK",
        syntax: "PIN",
        help: "The hardware PWM pin that makes the 2 kHz CL clock, or none if it comes from elsewhere.",
        varies: Some("12 on the g1203a9 and pg12232"),
        parse: |s, text| value::pins(text).map(|pins| s.pin_clock = Some(pins)),
        show: |s| show_pins([s.wiring().clock]),
        ..ROW
    },
    Setting {
        name: "PIN_BACKLIGHT",
        syntax: "PIN",
        help: "The backlight's transistor, or none. Without hardware PWM it is only on or off.",
        parse: |s, text| value::pins(text).map(|pins| s.pin_backlight = Some(pins)),
        show: |s| show_pins([s.wiring().backlight]),
        ..ROW
    },
    Setting {
        name: "CS_ACTIVE",
        syntax: "high|low",
        help: "The level that selects a chip. Look-alike modules differ.",
        varies: Some("the module's"),
        parse: |s, text| choice(text, LEVELS).map(|level| s.cs_active = Some(level)),
        show: |s| match s.wiring().select {
            Select::ChipSelect(level) => name_of(level, LEVELS),
            Select::Enable => String::new(),
        },
        ..ROW
    },
    Setting {
        name: "COLUMN_OFFSET",
        syntax: "N[,N]",
        help: "The RAM column of a chip's leftmost dot: one value, or one for each chip.",
        varies: Some("0; with reversed columns, 19 on an SBN1661G and 4 on an ST7567"),
        parse: |s, text| {
            list(text, |item| whole(item, 0..=131)).map(|offsets| s.column_offset = Some(offsets))
        },
        show: |s| join(&s.bonding().column_offset[..s.module().chips]),
        ..ROW
    },
    Setting {
        name: "REVERSE_COLUMNS",
        syntax: "on|off[,on|off]",
        help: "For glass that is bonded right to left: one value, or one for each chip.",
        parse: |s, text| list(text, |item| choice(item, SWITCH)).map(|reversed| s.reverse_columns = reversed),
        show: |s| join(s.reverse_columns.iter().map(|&reversed| name_of(reversed, SWITCH))),
        ..ROW
    },
    Setting {
        name: "REVERSE_ROWS",
        syntax: ON_OFF,
        help: "For glass that is bonded bottom to top.",
        parse: |s, text| choice(text, SWITCH).map(|reversed| s.reverse_rows = reversed),
        show: |s| name_of(s.reverse_rows, SWITCH),
        ..ROW
    },
    Setting {
        name: "CONTRAST",
        syntax: "0..63",
        help: "ST7567 only. The module is rated for 21 to 32.",
        change: Change::Live,
        parse: |s, text| whole(text, 0..=63).map(|contrast| s.contrast = contrast),
        show: |s| s.contrast.to_string(),
        ..ROW
    },
    Setting {
        name: "BACKLIGHT",
        syntax: "0..100",
        help: "The backlight's brightness, in percent.",
        change: Change::Live,
        parse: |s, text| whole(text, 0..=100).map(|percent| s.backlight = percent),
        show: |s| s.backlight.to_string(),
        ..ROW
    },
    Setting {
        name: "SPI",
        syntax: "BUS.SELECT",
        help: "The SPI port, as in /dev/spidev0.0.",
        parse: |s, text| value::spi_port(text).map(|port| s.spi = port),
        show: |s| s.spi.to_string(),
        ..ROW
    },
    Setting {
        name: "SPI_HZ",
        syntax: "10000..20000000",
        help: "The SPI clock.",
        parse: |s, text| whole(text, 10_000..=20_000_000).map(|hz| s.spi_hz = hz),
        show: |s| s.spi_hz.to_string(),
        ..ROW
    },
    Setting {
        name: "BUSY_US",
        syntax: "0..1000",
        help: "The microseconds that a KS0108 is left alone after a write.",
        parse: |s, text| whole(text, 0..=1000).map(|micros| s.busy = Duration::from_micros(micros)),
        show: |s| s.busy.as_micros().to_string(),
        ..ROW
    },
    Setting {
        name: "SLOW",
        syntax: "1..100",
        help: "A factor on every bus time, for long wires.",
        parse: |s, text| decimal(text, 1.0..=100.0).map(|factor| s.slow = factor),
        show: |s| s.slow.to_string(),
        ..ROW
    },
    Setting {
        name: "READ",
        syntax: ON_OFF,
        help: "Polls the busy flag and reads RAM back. It needs 3.3 V logic or a two-way level shifter: a 5 V \
               module destroys the Pi's pins otherwise.",
        parse: |s, text| choice(text, SWITCH).map(|read| s.read = read),
        show: |s| name_of(s.read, SWITCH),
        ..ROW
    },
    Setting {
        name: "TRACE",
        syntax: "FILE",
        help: "Writes the simulated pins to a VCD file, for PulseView or GTKWave.",
        parse: |s, text| Ok(!text.eq_ignore_ascii_case("none")).map(|on| s.trace = on.then(|| text.into())),
        show: |s| s.trace.as_ref().map_or("none".into(), |path| path.display().to_string()),
        ..ROW
    },
];
