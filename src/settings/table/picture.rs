//! The settings for how pixels become dots.

use super::{ON_OFF, ROW};
use crate::message::Key;
use crate::picture::{Background, Dither, Fit, Options, Rotation, Scale, Threshold};
use crate::settings::value::{self, SWITCH, choice, decimal, name_of, whole};
use crate::settings::{Change, Setting};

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
const BACKGROUNDS: &[(&str, Background)] =
    &[("auto", Background::Auto), ("black", Background::Black), ("white", Background::White)];

pub(super) const SETTINGS: &[Setting] = &[
    Setting {
        key: Key::Fps,
        syntax: "1..120",
        help: "How many times a second the source is read.",
        change: Change::Picture,
        parse: |s, text| whole(text, 1..=120).map(|fps| s.fps = fps),
        show: |s| s.fps.to_string(),
        ..ROW
    },
    Setting {
        key: Key::Dither,
        syntax: "auto|threshold|ordered|diffusion",
        help: "How grey becomes dots. auto keeps text crisp and diffuses photos, in the same frame.",
        change: Change::Picture,
        parse: |s, text| choice(text, DITHERS).map(|dither| s.picture.dither = dither),
        show: |s| name_of(s.picture.dither, DITHERS),
        ..ROW
    },
    Setting {
        key: Key::Detail,
        syntax: "0..200",
        help: "How strongly DITHER=auto stretches the levels of photos and sharpens them. 0 gives true tones.",
        change: Change::Picture,
        parse: |s, text| whole(text, 0..=Options::MAX_DETAIL).map(|detail| s.picture.detail = detail),
        show: |s| s.picture.detail.to_string(),
        ..ROW
    },
    Setting {
        key: Key::Threshold,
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
        key: Key::Gamma,
        syntax: "0.1..10",
        help: "1 dithers the stored values. 2.2 dithers linear light, which is darker.",
        change: Change::Picture,
        parse: |s, text| decimal(text, 0.1..=10.0).map(|gamma| s.picture.gamma = gamma),
        show: |s| s.picture.gamma.to_string(),
        ..ROW
    },
    Setting {
        key: Key::Invert,
        syntax: ON_OFF,
        help: "Swaps the finished dots. Off, white in the source looks light, on negative glass too.",
        change: Change::Picture,
        parse: |s, text| choice(text, SWITCH).map(|invert| s.picture.invert = invert),
        show: |s| name_of(s.picture.invert, SWITCH),
        ..ROW
    },
    Setting {
        key: Key::Rotate,
        syntax: "0|90|180|270",
        help: "Turns the picture clockwise.",
        change: Change::Picture,
        parse: |s, text| choice(text, ROTATIONS).map(|rotate| s.picture.rotate = rotate),
        show: |s| name_of(s.picture.rotate, ROTATIONS),
        ..ROW
    },
    Setting {
        key: Key::Crop,
        syntax: "WxH+X+Y|all",
        help: "The part of the source to show.",
        change: Change::Picture,
        parse: |s, text| value::crop(text).map(|crop| s.picture.crop = crop),
        show: |s| s.picture.crop.map_or("all".into(), |crop| crop.to_string()),
        ..ROW
    },
    Setting {
        key: Key::Fit,
        syntax: "contain|cover|stretch|none",
        help: "contain centres the whole source on black, cover fills the glass from its middle, stretch \
               ignores its shape, and none is 1:1 from the top left.",
        change: Change::Picture,
        parse: |s, text| choice(text, FITS).map(|fit| s.picture.fit = fit),
        show: |s| name_of(s.picture.fit, FITS),
        ..ROW
    },
    Setting {
        key: Key::Scale,
        syntax: "area|fast",
        help: "area counts every pixel. fast reads only the rows that it samples.",
        change: Change::Picture,
        parse: |s, text| choice(text, SCALES).map(|scale| s.picture.scale = scale),
        show: |s| name_of(s.picture.scale, SCALES),
        ..ROW
    },
    Setting {
        key: Key::Background,
        syntax: "auto|black|white",
        help: "What lies behind a transparent picture file. auto picks the shade against which nothing is lost.",
        change: Change::Picture,
        parse: |s, text| choice(text, BACKGROUNDS).map(|background| s.picture.background = background),
        show: |s| name_of(s.picture.background, BACKGROUNDS),
        ..ROW
    },
];
