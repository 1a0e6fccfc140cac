//! The settings for what is shown.

use std::fs;

use super::{ON_OFF, ROW};
use crate::message::{Key, quote};
use crate::picture::{Format, Layout};
use crate::settings::value::{self, Parsed, SWITCH, choice, name_of, whole};
use crate::settings::{Change, Setting};
use crate::source::Name;
use crate::source::console::ConsoleId;
use crate::source::stats::Item;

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
        None if text.eq_ignore_ascii_case("stats") && !is_file(text) => Ok(Name::Stats),
        _ => Ok(Name::Path(text.into())),
    }
}

fn is_file(path: &str) -> bool {
    fs::metadata(path).is_ok_and(|metadata| !metadata.is_dir())
}

/// Each item once, where it is first named.
fn stats(text: &str) -> Parsed<Vec<Item>> {
    let item =
        |name: &str| choice(name, Item::NAMES).map_err(|fix| format!("{} is unknown: {fix}", quote(name)));
    let mut items = Vec::new();
    for item in value::list(text, item)? {
        if !items.contains(&item) {
            items.push(item);
        }
    }
    Ok(items)
}

pub(super) const SETTINGS: &[Setting] = &[
    Setting {
        key: Key::Source,
        syntax: "PATH",
        help: "What to show: stats for the status page, console for the text console in front, console:N for \
               /dev/ttyN, /dev/fbN, name:ID for the framebuffer whose driver has that name, a picture file (PNG, \
               JPEG, GIF, BMP, PNM, WebP or XBM), or a file of raw pixels. One that does not exist yet is waited for.",
        varies: Some("fb in the runtime folder, which the daemon creates"),
        parse: |s, text| source(text).map(|name| s.source = Some(name)),
        show: |s| s.source.as_ref().map(ToString::to_string).unwrap_or_default(),
        ..ROW
    },
    Setting {
        key: Key::Size,
        syntax: "WxH",
        help: "The size of raw frames or of run's screen, up to 8192x8192. Devices and pictures have their \
               own.",
        varies: Some("the panel's, after rotation"),
        change: Change::Live,
        parse: |s, text| value::size(text).map(|size| s.size = Some(size)),
        show: |s| s.screen_size().to_string(),
    },
    Setting {
        key: Key::Format,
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
        key: Key::Stride,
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
        key: Key::Font,
        syntax: "NAME",
        help: "The font of the console and of run --terminal: 4x6, 5x8, 6x10, 8x13, 9x15, 10x20, 12x24, 16x32, \
               20x40, 24x48, 32x64, or the path of a PSF file, gzipped or not. As a flag or a variable, it also \
               fixes the font of text.",
        parse: |s, text| {
            s.console.font = text.into();
            Ok(())
        },
        show: |s| s.console.font.clone(),
        ..ROW
    },
    Setting {
        key: Key::ConsoleResize,
        syntax: ON_OFF,
        help: "Gives the console the rows and columns that fit the glass, and its own size back at exit. \
               Off, the glass shows the part around the cursor.",
        parse: |s, text| choice(text, SWITCH).map(|resize| s.console.resize = resize),
        show: |s| name_of(s.console.resize, SWITCH),
        ..ROW
    },
    Setting {
        key: Key::Stats,
        syntax: "LIST",
        help: "What the status page shows, in this order: any of host, ip, cpu, temp, mem, disk, uptime and time.",
        change: Change::Live,
        parse: |s, text| stats(text).map(|items| s.stats = items),
        show: |s| value::join(s.stats.iter().map(|&item| name_of(item, Item::NAMES))),
        ..ROW
    },
];
