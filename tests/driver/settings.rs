//! The panel's settings: what each name gives, what is refused, and what only gets a warning.

use fbglass::bus::{Line, Protocol};
use fbglass::panel::{MODULES, Module};
use fbglass::settings::Settings;

use crate::fixture::{Fixture, simulator};

#[test]
fn every_module_is_found_by_its_name_and_by_its_part_and_needs_no_warning() {
    for module in MODULES {
        assert_eq!([module.name, module.part].map(Module::named), [Some(module); 2]);
        assert_eq!(Settings::parse(&format!("PANEL={}", module.name)).unwrap().warnings(), [""; 0]);
    }
    assert_eq!(Module::named("ssd1306-128x33"), None);
}

#[test]
fn a_misspelt_panel_is_offered_the_nearest_name() {
    assert!(Settings::parse("PANEL=SSD1036").unwrap_err().to_string().contains("nearest name is ssd1306,"));
}

#[test]
fn a_hat_needs_only_its_name() {
    // The makers' bus, D/C and reset.
    for (panel, bus, a0, reset) in [
        ("adafruit-pioled", Protocol::I2c, None, None),
        ("adafruit-oled-bonnet", Protocol::I2c, None, None),
        ("adafruit-2.23-bonnet", Protocol::I2c, None, Some(4)),
        ("waveshare-1.3-hat", Protocol::Spi, Some(24), Some(25)),
        ("waveshare-2.23-hat", Protocol::Spi, Some(24), Some(25)),
        ("pimoroni-gfx-hat", Protocol::Spi, Some(6), Some(5)),
    ] {
        let settings = Settings::parse(&format!("PANEL={panel}")).unwrap();
        let (pins, wiring) = (settings.panel.default_pins(), settings.wiring());
        assert_eq!(
            (wiring.protocol, pins.a0.first().copied().flatten(), pins.reset[0]),
            (bus, a0, reset),
            "{panel}"
        );
        assert_eq!(
            Line::all().filter(|&line| wiring.has(line)).count(),
            a0.iter().chain(&reset).count(),
            "{panel}"
        );
        assert_eq!(pins.backlight, [], "{panel}");
    }
}

#[test]
fn a_value_that_cannot_work_is_refused_with_those_that_can() {
    for (words, expected) in [
        ("PANEL=g1203e0 RATIO=3", "would overdrive the glass of the g1203e0: use 0 to 2"),
        ("PANEL=g1203e0 BIAS=1/5", "cannot take it: use 1/6"),
        ("PANEL=pimoroni-gfx-hat RATIO=4", "use 0 to 3"),
        ("PANEL=st7567 BIAS=1/6", "use 1/9 or 1/7"),
        ("PANEL=st7567 BIAS=half", "use a fraction such as 1/9"),
        ("PANEL=st7565 RATIO=7", "11.7 V: use FBGLASS_RATIO from 0 to 5, or FBGLASS_CONTRAST from 0 to 25"),
        ("PANEL=st7567 CONTRAST=64", "from 0 to 63"),
        (
            "PANEL=pcd8544 CONTRAST=90",
            "would overdrive the glass with 8.5 V: on the pcd8544, use a whole number from 0 to 89",
        ),
        ("PANEL=ssd1306 GREYS=16", "has only black and white: use 2"),
        ("PANEL=ssd1327 GREYS=4", "16 or 2"),
        ("PANEL=ssd1322 BUS=i2c", "has no such bus: use spi"),
        ("PANEL=ssd1322 COLUMN_OFFSET=98", "use a multiple of 4"),
        ("PANEL=ssd1327 BUS=spi SPI_HZ=8000000", "use 10000 to 6250000"),
        ("PANEL=st7920 SPI_HZ=4000000", "use 10000 to 2500000"),
        ("PANEL=ssd1306 CONTRAST=256", "from 0 to 255"),
        ("PANEL=ssd1306 READ=on", "cannot be read over I2C: turn it off"),
        ("PANEL=ssd1306 COLUMN_OFFSET=2", "the module has another controller"),
        ("PANEL=adafruit-pioled BUS=spi", "has no such bus: use i2c"),
        ("PANEL=ks0108-192x64 CS_LEVELS=ll,lh", "the ks0108-192x64 has 3"),
        ("PANEL=ks0108-192x64 CS_LEVELS=ll,lh,ll", "two chips have the same levels"),
        ("PANEL=ks0108-192x64 CS_LEVELS=ll,lh,hll", "such as ll,lh,hl"),
        ("PANEL=ks0108-192x64 REVERSE_COLUMNS=on,off", "one for each chip"),
        ("PANEL=ks0108 CS_LEVELS=lllll,hhhhh", "up to 4 select pins"),
        ("PANEL=ks0108 CS_LEVELS=é,h", "such as ll,lh,hl"),
        ("PANEL=pg12232 CS_LEVELS=l,h", "drives 5 V onto the data lines"),
    ] {
        let error = Settings::parse(words).unwrap_err().to_string();
        assert!(error.contains(expected), "{words}: {error}");
    }
}

#[test]
fn a_setting_that_the_module_lacks_gets_one_warning() {
    for (words, expected) in [
        ("PANEL=ssd1306 BIAS=1/9", "has no bias"),
        ("PANEL=st7567 COM_PINS=sequential", "has no COM pins"),
        ("PANEL=ks0108 RATIO=3", "has no ratio"),
        ("PANEL=g1206t2 CONTRAST=30", "the voltage on V0"),
        ("PANEL=g1203e0 CONTRAST=63", "rated for 21 to 32"),
        ("PANEL=pimoroni-gfx-hat BACKLIGHT=50", "has no backlight pin"),
        ("PANEL=st7920 SPI_HZ=600000", "above 190000, a slow ST7920 is still busy"),
        ("PANEL=st7920 PIN_A0=24", "has no such line"),
        ("PANEL=sh1106 BUSY_US=60", "is never busy"),
        ("PANEL=sh1106 CS_ACTIVE=high", "has no select line"),
        ("PANEL=g123a CS_LEVELS=lh,hl", "no select lines to decode"),
        ("PANEL=sh1106 SLOW=2", "whose speed the kernel sets"),
        ("PANEL=sh1106 BUS=spi SPI_HZ=8000000", "rated for at most 4000000"),
    ] {
        let warnings = Settings::parse(words).unwrap().warnings();
        assert!(matches!(&warnings[..], [warning] if warning.contains(expected)), "{words}: {warnings:?}");
    }
}

#[test]
fn the_twin_does_not_follow_a_wrong_select_level_or_a_wrong_decoder() {
    for (hardware, settings) in [
        ("PANEL=ks0108", "PANEL=ks0108 CS_ACTIVE=low"),
        ("PANEL=ks0108-192x64 CS_LEVELS=ll,lh,hl", "PANEL=ks0108-192x64 CS_LEVELS=ll,hl,lh"),
    ] {
        let mut rig = Fixture::on(simulator(hardware), settings);
        let picture = rig.show_noise(1);
        assert_ne!(rig.sim().glass(), picture, "{settings}");
    }
}
