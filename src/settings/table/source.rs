//! The settings for what is shown.

use super::{ON_OFF, ROW};
use crate::picture::{Format, Layout};
use crate::settings::value::{self, Parsed, SWITCH, choice, name_of, whole};
use crate::settings::{Change, Setting, Settings, SettingsError};
use crate::source::Name;
use crate::source::console::{ConsoleId, Font};

fn source(text: &str) -> Parsed<Name> {
    match text.split_once(':') {
        Some((scheme, driver)) if scheme.eq_ignore_ascii_case("name") => match driver.trim() {
            "" => Err("put a driver's name after the colon; /proc/fb lists them".into()),
            driver => Ok(Name::Driver(driver.into())),
        },
        Some((scheme, number)) if scheme.eq_ignore_ascii_case("console") => {
            match whole(number, 1..=ConsoleId::MAX_NUMBER) {
                Ok(number) => Ok(Name::Console(ConsoleId::Number(number))),
                Err(fix) => Err(format!("after the colon, {fix}, as in console:1 for /dev/tty1")),
            }
        }
        None if text.eq_ignore_ascii_case("console") => Ok(Name::Console(ConsoleId::Front)),
        _ => Ok(Name::Path(text.into())),
    }
}

impl Settings {
    /// Reads the font. Only what shows the console asks for it, so no other command needs the file.
    pub(crate) fn console_font(&self) -> Result<Font, SettingsError> {
        let glass = self.picture.rotate.turn(self.module().size);
        let font = Font::load(&self.console.font).and_then(|font| font.check_fits(glass).map(|()| font));
        font.map_err(|error| self.raw.wrong("FONT", &format!("it {error}")))
    }
}

pub(super) const SETTINGS: &[Setting] = &[
    Setting {
        name: "SOURCE",
        syntax: "PATH",
        help: "What to show: console for the text console in front, console:N for /dev/ttyN, /dev/fbN, \
               name:ID for the framebuffer whose driver has that name, a picture file (PNG, JPEG, GIF, BMP or \
               PNM), or a file of raw pixels. One that does not exist yet is waited for.",
        varies: Some("fb in the runtime folder, which the daemon creates"),
        parse: |s, text| source(text).map(|name| s.source = Some(name)),
        show: |s| s.source.as_ref().map(ToString::to_string).unwrap_or_default(),
        ..ROW
    },
    Setting {
        name: "SIZE",
        syntax: "WxH",
        help: "The size of raw frames or of run's screen, up to 8192x8192. Devices and pictures have their \
               own.",
        varies: Some("the panel's, after rotation"),
        change: Change::Live,
        parse: |s, text| value::size(text).map(|size| s.size = Some(size)),
        show: |s| s.screen_size().to_string(),
    },
    Setting {
        name: "FORMAT",
        syntax: "NAME",
        help: "The pixels of raw frames or of run's screen: xrgb8888, xbgr8888, rgb888, bgr888, rgb565 \
               (little-endian, named as in DRM), rgb565be (high byte first), gray8, mono-msb or mono-lsb \
               (1 is light), or mono-vlsb (as in u8g2 and MicroPython: pages of 8 rows, a byte a column, \
               bit 0 on top).",
        change: Change::Live,
        parse: |s, text| choice(text, Format::NAMES).map(|format| s.format = format),
        show: |s| s.format.name().into(),
        ..ROW
    },
    Setting {
        name: "STRIDE",
        syntax: "BYTES",
        help: "The bytes from one row of a raw frame to the next; for mono-vlsb, from one page to the next.",
        varies: Some("packed"),
        change: Change::Live,
        parse: |s, text| {
            let packed = text.eq_ignore_ascii_case("packed");
            (!packed).then(|| whole(text, 1..=Layout::MAX_STRIDE)).transpose().map(|stride| s.stride = stride)
        },
        show: |s| s.stride.map_or("packed".into(), |stride| stride.to_string()),
    },
    Setting {
        name: "FONT",
        syntax: "NAME",
        help: "The console's font: 4x6, 5x8, 6x10, 8x13, or the path of a PSF file, gzipped or not.",
        parse: |s, text| {
            s.console.font = text.into();
            Ok(())
        },
        show: |s| s.console.font.clone(),
        ..ROW
    },
    Setting {
        name: "CONSOLE_RESIZE",
        syntax: ON_OFF,
        help: "Gives the console the rows and columns that fit the glass, and its own size back at exit. \
               Off, the glass shows the part around the cursor.",
        parse: |s, text| choice(text, SWITCH).map(|resize| s.console.resize = resize),
        show: |s| name_of(s.console.resize, SWITCH),
        ..ROW
    },
];
