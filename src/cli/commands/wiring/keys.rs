//! The overlay that makes a HAT's buttons a keyboard.

use crate::picture::Rotation;
use crate::settings::Settings;

/// The modules that have buttons, and their files in `overlays/`.
const OVERLAYS: [(&str, &str); 2] =
    [("adafruit-oled-bonnet", "fbglass-keys-adafruit"), ("waveshare-1.3-hat", "fbglass-keys-waveshare")];
/// The joystick's parameters and their usual key codes, clockwise.
const DIRECTIONS: [(&str, u8); 4] = [("up", 103), ("right", 106), ("down", 108), ("left", 105)];

/// The line for `config.txt`, with the joystick turned as the picture is.
pub(super) fn overlay(settings: &Settings) -> Option<String> {
    let (_, overlay) = OVERLAYS.iter().find(|(module, _)| *module == settings.module().name)?;
    let turns = match settings.picture.rotate {
        Rotation::None => return Some(format!("dtoverlay={overlay}")),
        Rotation::Quarter => 1,
        Rotation::Half => 2,
        Rotation::ThreeQuarters => 3,
    };
    let parameter =
        |index: usize| format!(",{}={}", DIRECTIONS[index].0, DIRECTIONS[(index + 4 - turns) % 4].1);
    Some(format!("dtoverlay={overlay}{}", String::from_iter((0..4).map(parameter))))
}
