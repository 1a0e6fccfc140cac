//! Hints lead to the right panel and setting, and warnings are about the panel that is driven.

use crate::common::Home;

#[test]
fn a_panel_is_offered_for_what_is_printed_on_it() {
    for (text, offered, not_offered) in [
        ("0.96", "ssd1306 (", "64x32"),
        ("0.91inch-I2C-OLED", "ssd1306-128x32 (", "ssd1306 ("),
        ("1.3", "sh1106 (", "g123a"),
        ("12864", "ks0108 (", "ssd"),
        ("ssd1306_64x48", "ssd1306-64x48 (", "64x32"),
        ("SSD1036", "nearest name is ssd1306,", "ssd1309"),
        ("adafruit-pioeld", "nearest name is adafruit-pioled,", "bonnet"),
    ] {
        let said = Home::new().fail(&format!("config --panel {text}"), 78);
        assert!(said.contains(offered) && !said.contains(not_offered), "{said}");
    }
}

#[test]
fn no_other_controller_is_offered_for_its_spelling() {
    for text in ["ch1115", "ssd1307", "ssd1316", "ssd1351", "st7789", "st7735", "sh1108", "inch", "-"] {
        let said = Home::new().fail(&format!("config --panel={text}"), 78);
        assert!(said.contains("very different chip, and `fbglass panels`"), "{said}");
    }
}

#[test]
fn brightness_and_display_lead_to_what_this_panel_has() {
    for (panel, right, wrong) in [("ssd1306", "CONTRAST", "BACKLIGHT"), ("g1206t2", "BACKLIGHT", "CONTRAST")]
    {
        let home = Home::new();
        let said = home.fail("set brightness=5", 78);
        assert!(said.contains(right) && said.contains(wrong), "{said}");
        let _daemon = home.mirror(&format!("--panel {panel}"));
        let said = home.fail("set brightness=5", 78);
        assert!(said.contains(right) && !said.contains(wrong), "{said}");
        assert!(home.fail("set display=off", 78).contains("FBGLASS_POWER"));
    }
}

#[test]
fn a_commands_warnings_are_about_the_daemons_panel() {
    let home = Home::new();
    let said = |words| {
        let output = home.run(words);
        assert!(output.status.success(), "{words}: {output:?}");
        String::from_utf8(output.stderr).unwrap()
    };
    assert_eq!(
        said("clear --i2c-address 3d").matches("ignored, as the g1206t2 is on the 6800 bus").count(),
        1
    );
    let _daemon = home.mirror("--panel sh1106 --i2c-address 3d");
    assert_eq!(said("clear --i2c-address 3d --bus i2c --column-offset 2"), "");
    assert_eq!(
        said("clear --contrast 9"),
        "warning: --contrast is ignored, since a daemon is running and has \"128\"\n"
    );
    assert!(home.fail("clear --bus 8080 --column-offset 2", 78).contains("the sh1106 has no such bus"));
}
