//! Who has asked the kernel for a GPIO: drivers such as 1-Wire, and programs that use libgpiod.

use std::fs::{self, File};

use gpiocdev_uapi::v2::{get_chip_info, get_line_info};

/// The header's controller, by the label that it has on each generation of Pi.
const LABELS: [&str; 3] = ["pinctrl-bcm2835", "pinctrl-bcm2711", "pinctrl-rp1"];
/// The name under which `overlays/fbglass-pins.dts` holds pins at rest.
const OUR_OVERLAY: &str = "fbglass";

pub struct KernelClaims(File);

impl KernelClaims {
    pub fn open() -> Option<Self> {
        let is_the_headers = |chip: &File| {
            get_chip_info(chip).is_ok_and(|info| LABELS.iter().any(|&label| info.label.as_os_str() == label))
        };
        let devices = fs::read_dir("/dev").ok()?.flatten();
        let chips = devices.filter(|device| device.file_name().as_encoded_bytes().starts_with(b"gpiochip"));
        chips.filter_map(|chip| File::open(chip.path()).ok()).find(is_the_headers).map(Self)
    }

    pub fn holder(&self, pin: u8) -> Option<String> {
        let line = get_line_info(&self.0, pin.into()).ok()?;
        let holder = line.consumer.as_os_str().to_string_lossy();
        (!holder.is_empty() && holder != OUR_OVERLAY).then(|| holder.into_owned())
    }
}
