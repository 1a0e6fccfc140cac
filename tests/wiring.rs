//! `fbglass wiring`. A wrong line in its output can cost someone a Pi.

use std::process::{Command, Output};

use fbglass::bus::wiring::pi::PortPins;
use fbglass::panel::MODULES;
use fbglass::settings::Settings;

fn attempt(flags: &str) -> Output {
    let mut command = Command::new(env!("CARGO_BIN_EXE_fbglass"));
    command.env_clear().args(["wiring", "--config", "/dev/null"]).args(flags.split_whitespace());
    command.output().unwrap()
}

fn wiring(flags: &str) -> String {
    let output = attempt(flags);
    assert!(output.status.success(), "{output:?}");
    String::from_utf8(output.stdout).unwrap()
}

/// The lines that follow `heading`, up to a blank one, with single spaces.
fn section(text: &str, heading: &str) -> Vec<String> {
    let lines = text.lines().skip_while(|line| !line.starts_with(heading)).skip(1);
    let lines = lines.skip_while(|line| line.is_empty()).take_while(|line| !line.is_empty());
    lines.map(|line| line.split_whitespace().collect::<Vec<_>>().join(" ")).collect()
}

fn wires(flags: &str) -> Vec<String> {
    section(&wiring(flags), "module")
}

fn config_txt(flags: &str) -> Vec<String> {
    section(&wiring(flags), "Add to /boot/firmware/config.txt")
}

#[track_caller]
fn assert_has(lines: &[String], wanted: &[&str]) {
    for line in wanted {
        assert!(lines.iter().any(|it| it == line), "no {line:?} in {lines:#?}");
    }
}

#[test]
fn every_gpio_that_the_daemon_drives_is_listed_once_and_marked_on_the_header() {
    for module in MODULES {
        for bus in module.buses.iter().map(|bus| bus.name()) {
            let text = wiring(&format!("--panel {} --bus {bus}", module.name));
            let (wires, header) = (section(&text, "module"), section(&text, "The header").join("\n"));
            let driven = Settings::parse(&format!("PANEL={} BUS={bus}", module.name)).unwrap().wiring();
            let port = PortPins::on_every_pi(&driven).into_iter().flat_map(PortPins::iter);
            // An active-high select cannot use the port's chip enable.
            let port = port.filter(|&gpio| (module.name, gpio) != ("st7920", 8));
            let mut expected: Vec<_> =
                driven.signals().filter_map(|(_, pin)| pin.bcm()).chain(port).collect();

            let mut listed = Vec::new();
            for wire in &wires {
                let words: Vec<_> = wire.split(' ').collect();
                if let Some(&[name, _, gpio, _, position]) = words.windows(5).find(|it| it[1] == "GPIO") {
                    let left = format!("{name} GPIO {gpio} {position} |#");
                    let right = format!("#| {position} GPIO {gpio} {name}");
                    assert!(header.contains(&left) || header.contains(&right), "{wire} in\n{text}");
                    listed.push(gpio.parse::<u8>().unwrap());
                }
            }
            listed.sort();
            expected.sort();
            assert_eq!(listed, expected, "{text}");
        }
    }
}

#[test]
fn pins_are_numbered_as_in_each_datasheet() {
    let cases: [(&str, usize, &[&str]); 5] = [
        ("g1206t2", 20, &["4 D/I GPIO 16 pin 36", "7 DB0 GPIO 20 pin 38", "17 RES GPIO 4 pin 7"]),
        ("g1203a9", 20, &["5 CS1 GPIO 5 pin 29", "17 DB7 GPIO 27 pin 13", "20 NC not connected"]),
        ("pg12232", 20, &["7 CL GPIO 12 pin 32 2 kHz from hardware PWM", "9 R/W GPIO 19 pin 35"]),
        ("g123a", 18, &["4 RST GPIO 4 pin 7", "6 E2 GPIO 18 pin 12", "16 DB7 GPIO 27 pin 13"]),
        ("g1203e0", 22, &["13 D7/SDA GPIO 10 pin 19 MOSI of SPI 0", "14 VDD 3.3 V pin 1"]),
    ];
    for (panel, count, some) in cases {
        let wires = wires(&format!("--panel {panel} --pin-backlight none"));
        assert_eq!(wires.len(), count, "{panel}");
        assert_has(&wires, some);
    }
}

#[test]
fn it_follows_the_users_pins() {
    let flags = "--panel pg12232 --pin-reset 2 --pin-cs 7,8 --pin-clock 18 --pin-backlight none";
    assert_has(
        &wires(flags),
        &["18 RES GPIO 2 pin 3", "6 CS2 GPIO 8 pin 24", "20 K ground pin 6 always lit"],
    );
    assert_eq!(config_txt(flags), ["gpio=2,7,8=op,dh", "dtoverlay=pwm,pin=18,func=2", "dtparam=audio=off"]);
}

#[test]
fn the_mode_pins_of_an_st7567_follow_the_bus() {
    assert_has(&wires("--panel g1203e0"), &["20 PSB ground pin 6 tied low"]);
    let parallel = "20 PSB 3.3 V pin 1 tied high";
    assert_has(&wires("--panel g1203e0 --bus 6800"), &[parallel, "19 C86 3.3 V pin 1 tied high"]);
    assert_has(&wires("--panel g1203e0 --bus 8080"), &[parallel, "19 C86 ground pin 6 tied low"]);
}

#[test]
fn a_line_with_no_gpio_is_tied_so_that_the_module_is_never_read() {
    assert_has(&wires("--panel g1206t2 --pin-rw none"), &["5 R/W ground pin 6 tied low"]);
    assert_has(&wires("--panel pg12232 --bus 8080 --pin-e none"), &["8 E 5 V pin 2 tied high"]);
}

#[test]
fn a_five_volt_module_is_warned_of_before_any_wire() {
    for module in MODULES {
        let text = wiring(&format!("--panel {}", module.name));
        let (above_the_wires, _) = text.split_once("\nmodule ").unwrap();
        assert_eq!(above_the_wires.contains("not 5 V tolerant"), module.five_volt, "{text}");
        assert_eq!(above_the_wires.contains("74AHCT541"), module.reads_during_reset(), "{text}");
    }
    assert!(wiring("--panel g1206t2 --read").contains("two-way level shifter"));
}

#[test]
fn the_traps_of_the_newer_modules_are_warned_of() {
    for (panel, warning) in [
        ("st7920", "tie PSB to 5 V"),
        ("ssd1322", "Move the resistor"),
        ("pcd8544", "RST is low within 30 ms"),
    ] {
        assert!(
            wiring(&format!("--panel {panel}")).split_once("\nmodule ").unwrap().0.contains(warning),
            "{panel}"
        );
    }
    assert_has(&wires("--panel st7920"), &["RS 5 V pin 2 tied high", "PSB ground pin 6 tied low"]);
    assert_has(&wires("--panel st7920 --pin-cs 22"), &["RS GPIO 22 pin 15"]);
}

#[test]
fn grounding_rw_is_called_safe_only_where_it_is() {
    assert!(wiring("--panel g1206t2 --pin-rw none").contains("it is never read"));
    for flags in
        ["g1203a9 --pin-rw none", "pg12232", "pg12232 --bus 8080 --pin-e none", "g123a --pin-rw none"]
    {
        let text = wiring(&format!("--panel {flags}"));
        assert!(
            text.contains("74AHCT541") && !text.contains("never read") && !text.contains("To rule"),
            "{text}"
        );
    }
}

#[test]
fn a_modules_own_traps_are_named() {
    assert!(wiring("--panel g1203e0").contains("1 uF from V0 to XV0"));
    assert!(wiring("--panel g123a").contains("Start from ground"));
    assert!(wiring("--panel pg12232").contains("fbglass switch-off"));
}

#[test]
fn an_oled_goes_by_its_labels() {
    let i2c = [
        "GND ground pin 6",
        "VCC 3.3 V pin 1",
        "SCL GPIO 3 pin 5 SCL of I2C 1",
        "SDA GPIO 2 pin 3 SDA of I2C 1",
    ];
    assert_eq!(wires("--panel ssd1306"), i2c);
    assert_eq!(config_txt("--panel ssd1306"), ["dtparam=i2c_arm=on", "dtparam=i2c_arm_baudrate=400000"]);
    assert_has(&wires("--panel ssd1306 --pin-reset 4"), &["RES GPIO 4 pin 7"]);
}

#[test]
fn a_hat_lists_the_pins_that_it_takes() {
    let flags = "--panel pimoroni-gfx-hat";
    assert!(wiring(flags).contains("Plug it onto the header"));
    assert_has(&wires(flags), &["A0 GPIO 6 pin 31", "RES GPIO 5 pin 29", "CS GPIO 8 pin 24 CE0 of SPI 0"]);
}

#[test]
fn another_board_gets_its_own_lines_and_nothing_of_a_pi() {
    let flags = "--panel g1203e0 --spi 1.0 --pin-a0 1:6 --pin-reset PA7 --pin-backlight pwmchip2:0";
    let some = ["2 RST line PA7", "3 A0 line 1:6", "13 D7/SDA MOSI of SPI 1, whose pin depends on the board"];
    assert_has(&wires(flags), &some);
    let text = wiring(flags);
    assert_eq!(section(&text, "Turn on"), ["/dev/spidev1.0", "/sys/class/pwm/pwmchip2"]);
    assert!(!text.contains("config.txt") && !text.contains("GPIO"), "{text}");
}

#[test]
fn strobes_on_pins_that_rest_high_are_pulled_low_at_boot() {
    let flags = "--panel g1206t2 --pin-e 7 --pin-rw 8";
    assert_eq!(config_txt(flags)[0], "gpio=5,6,7,8=op,dl");
    assert!(wiring(flags).contains("R/W is on GPIO 8, which is high from power-up"));
}

#[test]
fn a_select_is_inactive_from_boot() {
    assert_eq!(config_txt("--panel st7920 --pin-cs 22")[..2], ["gpio=22=op,dl", "gpio=25=op,dh"]);
    assert_eq!(config_txt("--panel st7567 --pin-cs 22")[0], "gpio=25,22=op,dh");
    assert_eq!(config_txt("--panel ks0108")[..2], ["gpio=5,6=op,dl", "gpio=4=op,dh"]);
    assert_eq!(config_txt("--panel ks0108 --cs-active low")[0], "gpio=4,5,6=op,dh");
}

#[test]
fn config_txt_has_only_what_the_wiring_needs() {
    assert_eq!(
        config_txt("--panel pg12232"),
        ["gpio=4,5,6=op,dh", "dtoverlay=pwm-2chan,pin=12,func=4,pin2=13,func2=4", "dtparam=audio=off"]
    );
    assert_eq!(config_txt("--panel g1203e0 --pin-backlight 22"), ["gpio=4=op,dh", "dtparam=spi=on"]);
    assert_has(&config_txt("--panel g1203e0 --spi 1.1 --pin-a0 25"), &["dtoverlay=spi1-2cs"]);
    assert_has(&config_txt("--panel pg12232 --pin-backlight 18"), &["dtoverlay=pwm,pin=12,func=4"]);
}

#[test]
fn it_ends_with_what_this_panel_needs() {
    assert!(wiring("--panel g1203e0 --pin-backlight 22").ends_with("  dtparam=spi=on\n"));
    assert!(wiring("--panel adafruit-oled-bonnet").ends_with("  dtoverlay=fbglass-keys-adafruit\n"));
    assert!(wiring("--panel waveshare-1.3-hat").ends_with("  dtoverlay=fbglass-keys-waveshare\n"));
    assert!(!wiring("--panel adafruit-pioled").contains("fbglass-keys"));
}

#[test]
fn the_joystick_turns_with_the_picture() {
    let line = |rotate| config_txt(&format!("--panel waveshare-1.3-hat --rotate {rotate}")).pop().unwrap();
    // The picture's top is then at the right, and 103 is the key Up.
    assert_eq!(line(90), "dtoverlay=fbglass-keys-waveshare,up=105,right=103,down=106,left=108");
    assert_eq!(line(180), "dtoverlay=fbglass-keys-waveshare,up=108,right=105,down=103,left=106");
}

#[test]
fn an_unnamed_panel_is_only_an_example() {
    assert!(wiring("").contains("only an example"));
    assert!(!wiring("--panel g1206t2").contains("only an example"));
}

#[test]
fn pins_that_clash_give_no_diagram() {
    let output = attempt("--panel g1206t2 --pin-a0 20");
    assert_eq!((output.status.code(), output.stdout.len()), (Some(78), 0));
}
