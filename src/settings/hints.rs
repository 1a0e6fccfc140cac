//! What to try in place of a panel or a setting that does not exist.

use crate::message::{Key, nearest, one_of};
use crate::panel::{Glass, Module};

/// What people call settings where they know other displays. Spelling would lead elsewhere.
const OTHER_NAMES: [(&[&str], Key); 4] = [
    (&["DISPLAY", "SCREEN", "ON", "OFF", "ENABLE", "BLANK"], Key::Power),
    (&["SLEEP", "TIMEOUT", "SCREENSAVER"], Key::Idle),
    (&["ADDRESS", "ADDR"], Key::I2cAddress),
    (&["DC", "PIN_DC", "RS", "PIN_RS"], Key::PinA0),
];

pub(super) fn for_panel(text: &str) -> String {
    let described: Vec<_> =
        Module::described_by(text).iter().map(|it| format!("{} ({})", it.name, it.sold_as)).collect();
    let hint = match Module::mistyped_as(text) {
        _ if !described.is_empty() => format!("it may be {}", one_of(described.iter().map(String::as_str))),
        Some(module) => format!("the nearest name is {}", module.name),
        None => "a like name may be a very different chip".into(),
    };
    format!("fbglass drives no panel of that name; {hint}, and `fbglass panels` lists them all")
}

/// `name` is in upper case, with no prefix. `glass` is that of the panel, where it is known.
pub(super) fn for_setting(name: &str, glass: Option<Glass>) -> String {
    if ["BRIGHTNESS", "BRIGHT", "DIM"].contains(&name) {
        return match glass {
            Some(Glass::Oled) => format!("an OLED's brightness is {}", Key::Contrast),
            Some(_) => format!("an LCD's brightness is {}", Key::Backlight),
            None => format!("an OLED's brightness is {}, and an LCD's {}", Key::Contrast, Key::Backlight),
        };
    }
    let known = OTHER_NAMES.iter().find(|(names, _)| names.contains(&name)).map(|(_, key)| key.name());
    let name = known.unwrap_or_else(|| nearest(name, Key::ALL.iter().map(|key| key.name())));
    format!("the nearest is {}{name}", Key::PREFIX)
}
