//! The settings file, however it was saved. Nothing in it is ever run or expanded.

use std::fs::File;
use std::io::{self, Read};
use std::os::unix::fs::OpenOptionsExt;
use std::path::Path;

use nix::fcntl::{FcntlArg, OFlag, fcntl};

use super::{Setting, SettingsError};
use crate::message::{Key, escape, quote};

pub(crate) const MAX_BYTES: usize = 64 * 1024;
/// The settings that pick the file, and so cannot be in it.
pub(super) const PICK_THE_FILE: [Key; 2] = [Key::Name, Key::Config];

/// Word processors turn the first two into the others.
const QUOTES: [(char, char); 4] = [('"', '"'), ('\'', '\''), ('“', '”'), ('‘', '’')];

#[derive(Debug)]
pub struct Assignment {
    pub setting: &'static Setting,
    pub value: String,
    pub line: usize,
}

/// The lines that could be read, and what was wrong with the first that could not.
#[derive(Debug, Default)]
pub struct Parsed {
    pub assignments: Vec<Assignment>,
    pub warnings: Vec<String>,
    pub error: Option<SettingsError>,
}

pub fn read(path: &Path, must_exist: bool) -> Parsed {
    let name = path.to_string_lossy();
    let failed = |reason: String| Parsed {
        error: Some(SettingsError(format!("the settings file {} {reason}", escape(&name)))),
        ..Parsed::default()
    };
    match read_bytes(path) {
        Ok(bytes) if bytes.len() > MAX_BYTES => {
            failed("is past the limit of 64 KiB: shorten it, or check FBGLASS_CONFIG".into())
        }
        Ok(bytes) => parse(&escape(&name), &bytes),
        Err(error) if error.kind() == io::ErrorKind::NotFound && !must_exist => Parsed::default(),
        Err(error) => failed(format!("cannot be read: {error}\n  name a readable file in FBGLASS_CONFIG")),
    }
}

fn read_bytes(path: &Path) -> io::Result<Vec<u8>> {
    // Opening a pipe with no writer would block for ever, but one with a writer should be waited for.
    let file = File::options().read(true).custom_flags(libc::O_NONBLOCK | libc::O_NOCTTY).open(path)?;
    fcntl(&file, FcntlArg::F_SETFL(OFlag::empty()))?;
    let mut bytes = Vec::new();
    file.take(MAX_BYTES as u64 + 1).read_to_end(&mut bytes)?;
    Ok(bytes)
}

/// `name` stands for the file in messages.
pub fn parse(name: &str, bytes: &[u8]) -> Parsed {
    let mut parsed = Parsed::default();
    for (line, text) in (1..).zip(decode(bytes).replace("\r\n", "\n").split(['\n', '\r'])) {
        let mut warn = |warning: String| parsed.warnings.push(format!("{name}:{line}: {warning}"));
        let (key, value) = match split(text) {
            Ok(Some(assignment)) => assignment,
            Ok(None) => continue,
            Err(reason) => {
                let error = SettingsError(format!("{name}:{line}: {}: {reason}", quote(text.trim())));
                parsed.error.get_or_insert(error);
                continue;
            }
        };
        let has_prefix = key.to_ascii_uppercase().starts_with(Key::PREFIX);
        match Setting::named(key) {
            Err(unknown) => warn(unknown.0),
            Ok(setting) if !has_prefix => warn(format!("{} is ignored; write {}", quote(key), setting.key)),
            Ok(setting) if PICK_THE_FILE.contains(&setting.key) => {
                warn(format!("{} is ignored in the file itself", setting.key))
            }
            Ok(setting) => {
                let earlier = parsed.assignments.iter().rfind(|earlier| earlier.setting.key == setting.key);
                if let Some(earlier) = earlier.filter(|earlier| earlier.value != value) {
                    warn(format!("{} is also set on line {}; this line counts", setting.key, earlier.line));
                }
                if value.contains(['$', '`']) || value.starts_with('~') {
                    warn(format!("{} is taken as it stands; nothing in this file is expanded", quote(value)));
                }
                parsed.assignments.push(Assignment { setting, value: value.into(), line });
            }
        }
    }
    parsed
}

/// Bytes that are not text become U+FFFD, which only a comment may hold.
fn decode(bytes: &[u8]) -> String {
    let utf16 = |unit: fn([u8; 2]) -> u16| {
        let units = bytes.chunks(2).map(|pair| pair.try_into().map_or(0xFFFD, unit));
        String::from_utf16_lossy(&units.collect::<Vec<_>>())
    };
    match bytes {
        [0xFF, 0xFE, ..] | [1..=255, 0, ..] => utf16(u16::from_le_bytes),
        [0xFE, 0xFF, ..] | [0, 1..=255, ..] => utf16(u16::from_be_bytes),
        _ => String::from_utf8_lossy(bytes).into_owned(),
    }
}

/// White space, and what editors leave that cannot be seen: a byte-order mark, a zero-width space
/// and DOS's end-of-file mark.
fn trim(text: &str) -> &str {
    text.trim_matches(|c: char| c.is_whitespace() || matches!(c, '\u{feff}' | '\u{200b}' | '\u{1a}'))
}

/// A line's name and value, or `None` for a blank line or a comment.
fn split(line: &str) -> Result<Option<(&str, &str)>, &'static str> {
    let line = trim(line);
    if line.is_empty() || line.starts_with('#') {
        return Ok(None);
    }
    let (key, value) =
        line.split_once('=').ok_or("write FBGLASS_SETTING=value, or start a comment with #")?;
    let key = match trim(key).split_once(char::is_whitespace) {
        Some((export, key)) if export.eq_ignore_ascii_case("export") => trim(key),
        _ => trim(key),
    };
    let value = unquote(value)?;
    if [key, value].iter().any(|text| text.contains(['\u{fffd}', '\0'])) {
        return Err("this is not UTF-8 or UTF-16 text: save the file as UTF-8");
    }
    if key.is_empty() || key.contains(char::is_whitespace) {
        return Err("put one name before the =, or start a comment with #");
    }
    Ok(Some((key, value)))
}

fn unquote(text: &str) -> Result<&str, &'static str> {
    let value = trim(text);
    for (open, close) in QUOTES {
        if let Some(rest) = value.strip_prefix(open) {
            let (inside, after) =
                rest.split_once(close).ok_or("the quote is not closed: close it on this line")?;
            return match trim(after).chars().next() {
                None | Some('#') => Ok(inside),
                Some(_) => Err("there is text after the closing quote: put it inside, or behind a #"),
            };
        }
    }
    // As in a shell, a # starts a comment only after a space.
    let comment = text.match_indices('#').find(|(at, _)| text[..*at].ends_with(char::is_whitespace));
    let value = trim(&text[..comment.map_or(text.len(), |(at, _)| at)]);
    if value.contains(['"', '”']) {
        return Err("there is a stray quote: put quotes round the whole value, or none");
    }
    if value.ends_with('\\') {
        return Err("a value cannot go on over the next line: write it on one");
    }
    if value.to_ascii_uppercase().split_whitespace().skip(1).any(|word| word.starts_with(Key::PREFIX)) {
        return Err("put each setting on a line of its own");
    }
    Ok(value)
}
