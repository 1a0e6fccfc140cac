//! The settings for what is shown.

use super::ROW;
use crate::picture::{Format, Layout};
use crate::settings::value::{self, Parsed, choice, whole};
use crate::settings::{Change, Setting};
use crate::source::Name;

fn source(text: &str) -> Parsed<Name> {
    match text.split_once(':') {
        Some((scheme, driver)) if scheme.eq_ignore_ascii_case("name") => match driver.trim() {
            "" => Err("put a driver's name after the colon; /proc/fb lists them".into()),
            driver => Ok(Name::Driver(driver.into())),
        },
        _ => Ok(Name::Path(text.into())),
    }
}

pub(super) const SETTINGS: &[Setting] = &[
    Setting {
        name: "SOURCE",
        syntax: "PATH",
        help: "What to mirror: /dev/fbN, name:ID for the device whose driver has that name, or a file of raw \
               pixels. One that does not exist yet is waited for.",
        varies: Some("fb in the runtime folder, which the daemon creates"),
        parse: |s, text| source(text).map(|name| s.source = Some(name)),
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
];
