//! Parsers for single values. An error says what would be right.

use std::fmt::Display;
use std::ops::RangeInclusive;
use std::str::FromStr;

use crate::message::one_of;
use crate::picture::{Layout, Rect, Size, Threshold};

pub(super) type Parsed<T> = Result<T, String>;

pub(crate) fn choice<T: Copy>(text: &str, names: &[(&str, T)]) -> Parsed<T> {
    let found = names.iter().find(|(name, _)| name.eq_ignore_ascii_case(text));
    found
        .map(|(_, value)| *value)
        .ok_or_else(|| format!("use {}", one_of(names.iter().map(|(name, _)| *name))))
}

pub(super) fn name_of<T: PartialEq>(value: T, names: &[(&str, T)]) -> String {
    names.iter().find(|(_, named)| *named == value).map(|(name, _)| *name).unwrap_or_default().into()
}

/// `name_of` finds "on" and "off" first.
pub(super) const SWITCH: &[(&str, bool)] = &[
    ("on", true),
    ("off", false),
    ("1", true),
    ("0", false),
    ("true", true),
    ("false", false),
    ("yes", true),
    ("no", false),
];

fn within<T: FromStr + PartialOrd + Display>(text: &str, range: RangeInclusive<T>, kind: &str) -> Parsed<T> {
    let number = text.trim().parse().ok().filter(|number| range.contains(number));
    number.ok_or_else(|| format!("use {kind} from {} to {}", range.start(), range.end()))
}

pub fn whole<T: FromStr + PartialOrd + Display>(text: &str, range: RangeInclusive<T>) -> Parsed<T> {
    within(text, range, "a whole number")
}

pub(super) fn decimal<T: FromStr + PartialOrd + Display>(text: &str, range: RangeInclusive<T>) -> Parsed<T> {
    within(text, range, "a number")
}

pub(crate) fn list<T>(text: &str, item: impl Fn(&str) -> Parsed<T>) -> Parsed<Vec<T>> {
    text.split(',').map(|part| item(part.trim())).collect()
}

pub fn join(items: impl IntoIterator<Item = impl Display>) -> String {
    items.into_iter().map(|item| item.to_string()).collect::<Vec<_>>().join(",")
}

pub fn size(text: &str) -> Parsed<Size> {
    let side = |text: &str| text.trim().parse::<u64>().ok().filter(|&side| side > 0);
    let sides = text.split_once(['x', 'X', '×']).and_then(|(width, height)| side(width).zip(side(height)));
    let (width, height) = sides.ok_or("use WIDTHxHEIGHT in pixels, such as 320x240")?;
    if width > Layout::MAX.width as u64 || height > Layout::MAX.height as u64 {
        return Err(format!("it is past the limit of {}: use a smaller size", Layout::MAX));
    }
    Ok(Size::new(width as usize, height as usize))
}

pub fn crop(text: &str) -> Parsed<Option<Rect>> {
    if text.eq_ignore_ascii_case("all") {
        return Ok(None);
    }
    let rect = || match text.split('+').collect::<Vec<_>>()[..] {
        [area, x, y] => {
            Some(Rect { size: size(area).ok()?, x: x.trim().parse().ok()?, y: y.trim().parse().ok()? })
        }
        _ => None,
    };
    rect().map(Some).ok_or(format!("use WxH+X+Y within {}, such as 256x128+0+0, or all", Layout::MAX))
}

pub fn threshold(text: &str) -> Parsed<Threshold> {
    if text.eq_ignore_ascii_case("auto") {
        return Ok(Threshold::Auto);
    }
    whole(text, 0..=255).map(Threshold::Level).map_err(|fix| format!("{fix}, or auto"))
}

/// env_logger takes any stray word for a module's name, and then logs nothing at all.
pub(super) fn log_filter(text: &str) -> Parsed<String> {
    let is_level = |word: &str| word.trim().parse::<log::LevelFilter>().is_ok();
    let directives = text.split('/').next().unwrap_or(text);
    let sound = directives.split(',').all(|directive| match directive.split_once('=') {
        Some((_, level)) => level.is_empty() || is_level(level),
        None => directive.is_empty() || is_level(directive) || directive.trim().starts_with("fbglass"),
    });
    if sound && text.matches('/').count() <= 1 {
        Ok(text.into())
    } else {
        Err("use off, error, warn, info, debug or trace, or a filter such as warn,fbglass::daemon=debug"
            .into())
    }
}
