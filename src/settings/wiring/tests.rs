use super::*;
use crate::bus::Line;
use crate::bus::wiring::PwmChannel;
use crate::settings::{Setting, Settings};

fn wiring(words: &str) -> Wiring {
    Settings::parse(words).unwrap().wiring()
}

fn warnings(words: &str) -> String {
    Settings::parse(words).unwrap().warnings().join("\n")
}

#[test]
fn the_default_wiring_is_the_documented_one() {
    let gpios = |words| wiring(words).signals().filter_map(|(_, pin)| pin.bcm()).collect::<Vec<_>>();
    assert_eq!(gpios("PANEL=pg12232"), [20, 21, 22, 23, 24, 25, 26, 27, 16, 17, 19, 5, 6, 4, 12, 13]);
    assert_eq!(gpios("PANEL=g1203e0"), [16, 4, 13]);
    assert_eq!(wiring("PANEL=g123a").bcm(Line::E2), Some(18));
}

#[test]
fn a_pin_has_four_forms_and_each_can_be_given_back() {
    let line = |chip: &str, offset| Pin::Line { chip: chip.into(), offset };
    for (text, pin) in [
        ("14", Pin::Bcm(14)),
        ("1:300", line("1", 300)),
        ("gpiochip2:0", line("gpiochip2", 0)),
        ("INT3450:00:12", line("INT3450:00", 12)),
        ("P9_12", Pin::Named("P9_12".into())),
        ("pwmchip3:1", Pin::Pwm(PwmChannel { chip: 3, index: 1 })),
    ] {
        let settings = Settings::parse(&format!("PIN_BACKLIGHT={text}")).unwrap();
        assert_eq!(settings.wiring().pin(Signal::Backlight), Some(&pin));
        assert_eq!((Setting::of(Key::PinBacklight).show)(&settings), text);
    }
}

#[test]
fn an_address_is_hexadecimal_and_may_be_as_the_module_prints_it() {
    for (text, address) in [("3c", 0x3c), ("0x3D", 0x3d), ("0X3c", 0x3c), ("78", 0x3c), ("0x7A", 0x3d)] {
        assert_eq!(wiring(&format!("I2C_ADDRESS={text}")).i2c.address, address, "{text}");
    }
}

#[test]
fn a_wrong_pin_or_port_is_named_with_the_fix() {
    for (words, expected) in [
        ("PIN_A0=28", "FBGLASS_PIN_A0=\"28\" (flag): use BCM numbers from 0 to 27"),
        ("PIN_A0=-1", "CHIP:LINE"),
        ("PIN_A0=1:", "CHIP:LINE"),
        ("PIN_A0=:1", "CHIP:LINE"),
        ("PIN_A0=1:99999999999", "CHIP:LINE"),
        ("PIN_A0=a_name_longer_than_the_kernel_keeps", "CHIP:LINE"),
        ("PIN_BACKLIGHT=pwmchip:1", "CHIP:LINE"),
        ("PIN_A0=pwmchip0:1", "only the clock and the backlight take a PWM channel"),
        ("PANEL=pg12232 PIN_CLOCK=0:12", "a channel such as pwmchip0:1"),
        ("PIN_A0=PA6 PIN_RESET=PA6", "line PA6 is named twice, here and in FBGLASS_PIN_A0"),
        ("PANEL=pg12232 PIN_CLOCK=pwmchip0:0 PIN_BACKLIGHT=pwmchip0:0", "pwmchip0:0 is named twice"),
        ("PANEL=ssd1306 PIN_RESET=3", "GPIO 3 is named twice, here and in FBGLASS_I2C"),
        ("I2C=256", "such as 1 for /dev/i2c-1"),
        ("I2C_ADDRESS=7c", "a display has 3c or 3d"),
        ("I2C_ADDRESS=0", "a display has 3c or 3d"),
        ("I2C_ADDRESS=0x", "a display has 3c or 3d"),
        ("BACKLIGHT_ACTIVE=on", "use high or low"),
    ] {
        let error = Settings::parse(words).unwrap_err().0;
        assert!(error.contains(expected), "{words}: {error}");
    }
}

#[test]
fn an_spi_port_that_cannot_be_opened_is_refused_with_the_limit() {
    assert!(Settings::parse("PANEL=st7567 SPI=10.0").unwrap_err().0.contains("up to 6.15"));
}

#[test]
fn a_pin_of_a_port_that_depends_on_the_board_is_warned_of() {
    assert!(warnings("PANEL=g1203e0 SPI=4.0").contains("PIN_RESET (default): on a Pi 4, GPIO 4 belongs to"));
    assert!(warnings("PANEL=g1203e0 SPI=0.2 PIN_A0=11").contains("a Pi 5, GPIO 11 belongs to"));
    assert_eq!(warnings("PANEL=g1203e0 SPI=5.0"), "");
}

#[test]
fn only_a_chip_that_needs_a_reset_warns_of_having_no_pin_for_it() {
    assert!(warnings("PANEL=pcd8544 PIN_RESET=none").contains("starts only after a reset"));
    assert_eq!(warnings("PANEL=pcd8544") + &warnings("PANEL=st7567 PIN_RESET=none"), "");
}

#[test]
fn a_setting_for_something_that_is_not_there_is_warned_of() {
    assert!(warnings("I2C_ADDRESS=3d").contains("I2C_ADDRESS=\"3d\" (flag): ignored"));
    assert!(warnings("PIN_BACKLIGHT=none BACKLIGHT_ACTIVE=low").contains("the backlight has no pin"));
    assert!(warnings("PANEL=ssd1306 I2C_ADDRESS=60").contains("a display is at 0x3c or 0x3d"));
    assert_eq!(warnings("BACKLIGHT_ACTIVE=low"), "");
}
