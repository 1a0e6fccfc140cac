//! Parsers for pins and ports. An error says what would be right.

use super::PinList;
use crate::bus::SpiPort;
use crate::bus::wiring::pi::LAST_GPIO;
use crate::bus::wiring::{Pin, PwmChannel};
use crate::settings::value::{Parsed, list, whole};

/// The kernel keeps this many bytes of a line's name or a chip's label.
const LONGEST_NAME: usize = 31;

pub fn pins(text: &str) -> Parsed<PinList> {
    list(text, |word| {
        if word.eq_ignore_ascii_case("none") {
            return Ok(None);
        }
        pin(word).map(Some).ok_or_else(|| {
            format!(
                "use BCM numbers from 0 to {LAST_GPIO} with commas, or none; on any board, CHIP:LINE or a line's \
                 name"
            )
        })
    })
}

fn pin(word: &str) -> Option<Pin> {
    let is_name = |name: &str| (1..=LONGEST_NAME).contains(&name.len()) && !name.contains(char::is_control);
    if let Ok(gpio) = whole(word, 0..=LAST_GPIO) {
        return Some(Pin::Bcm(gpio));
    }
    // A label can have a colon of its own, as INT3450:00 does.
    let Some((chip, offset)) = word.rsplit_once(':') else {
        return (is_name(word) && word.contains(char::is_alphabetic)).then(|| Pin::Named(word.into()));
    };
    let (chip, offset) = (chip.trim(), offset.trim().parse().ok()?);
    match chip.to_ascii_lowercase().strip_prefix("pwmchip") {
        Some(number) => Some(Pin::Pwm(PwmChannel { chip: number.parse().ok()?, index: offset })),
        None => is_name(chip).then(|| Pin::Line { chip: chip.into(), offset }),
    }
}

pub(crate) fn spi_port(text: &str) -> Parsed<SpiPort> {
    // rppal, through which the port is opened, knows no higher numbers.
    let port =
        |(bus, select)| Some(SpiPort { bus: whole(bus, 0..=6).ok()?, select: whole(select, 0..=15).ok()? });
    text.split_once('.')
        .and_then(port)
        .ok_or("use BUS.SELECT, such as 0.0 for /dev/spidev0.0, up to 6.15".into())
}

pub(crate) fn i2c_bus(text: &str) -> Parsed<u8> {
    whole(text, 0..=u8::MAX).map_err(|_| "use the bus's number, such as 1 for /dev/i2c-1".into())
}

pub(crate) fn i2c_address(text: &str) -> Parsed<u8> {
    let digits = text.strip_prefix("0x").or(text.strip_prefix("0X")).unwrap_or(text);
    match u8::from_str_radix(digits, 16) {
        // Modules print the first byte on the wire, which is the address and then a 0 for "write".
        Ok(printed @ (0x78 | 0x7a)) => Ok(printed >> 1),
        Ok(address @ 0x08..=0x77) => Ok(address),
        _ => {
            Err("use a hexadecimal address from 08 to 77; a display has 3c or 3d, printed as 78 or 7A".into())
        }
    }
}
