//! Which board this is. Finding out takes no permission.

use std::fs;

use rppal::system::{DeviceInfo, SoC};

use super::chips::GpioChips;
use crate::bus::wiring::pi::Generation;

/// The generation of this Raspberry Pi, or `None` on any other machine.
pub(super) fn pi_generation(chips: &GpioChips) -> Option<Generation> {
    match DeviceInfo::new().map(|info| info.soc()) {
        Ok(SoC::Bcm2712) => Some(Generation::Pi5),
        Ok(SoC::Bcm2711) => Some(Generation::Pi4),
        Ok(_) => Some(Generation::UpToPi3),
        // rppal does not know models that are newer than itself.
        Err(_) => chips.pi_generation().or_else(|| {
            let compatible = device_tree_text("compatible")?;
            compatible.starts_with("raspberrypi,").then_some(Generation::Pi5)
        }),
    }
}

pub fn is_raspberry_pi() -> bool {
    pi_generation(&GpioChips::list()).is_some()
}

/// The model's name, if the board has one.
pub fn board_name() -> Option<String> {
    DeviceInfo::new().ok().map(|info| info.model().to_string()).or_else(|| device_tree_text("model"))
}

fn device_tree_text(property: &str) -> Option<String> {
    let text = fs::read_to_string(format!("/sys/firmware/devicetree/base/{property}")).ok()?;
    Some(text.trim_end_matches('\0').to_owned())
}
