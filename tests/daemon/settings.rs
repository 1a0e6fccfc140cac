//! Where settings come from, and how a command ends when they are wrong.

use std::fs;

use crate::common::Home;

#[test]
fn a_flag_beats_the_environment_which_beats_the_file() {
    let home = Home::new();
    fs::write(
        home.path("settings"),
        "FBGLASS_FPS=1\nFBGLASS_HEAL=1\nFBGLASS_GAMMA=1.5\nFBGLASS_DITHR=auto\n",
    )
    .unwrap();
    let output =
        home.command("config --fps 3").envs([("FBGLASS_FPS", "2"), ("FBGLASS_HEAL", "2")]).output().unwrap();
    let words = String::from_utf8(output.stdout).unwrap().split_whitespace().collect::<Vec<_>>().join(" ");
    let file = format!("FBGLASS_GAMMA=1.5 # file {}:3", home.path("settings").display());
    for line in
        ["FBGLASS_FPS=3 # flag", "FBGLASS_HEAL=2 # environment", &file, "FBGLASS_FIT=contain # default"]
    {
        assert!(words.contains(line), "no {line:?} in {words}");
    }
    assert!(
        String::from_utf8_lossy(&output.stderr)
            .contains("settings:4: \"FBGLASS_DITHR\" is not a setting; the nearest is FBGLASS_DITHER")
    );
}

#[test]
fn what_config_prints_is_a_settings_file() {
    let home = Home::new();
    let values = |text: String| {
        text.lines().map(|line| line.split(" #").next().unwrap().trim().to_owned()).collect::<Vec<_>>()
    };
    let printed = home.succeed("config --panel g123a --invert --crop 10x10+1+2");
    fs::write(home.path("settings"), &printed).unwrap();
    assert_eq!(values(home.succeed("config")), values(printed));
}

#[test]
fn a_wrong_setting_ends_the_daemon_with_78_and_one_message() {
    let home = Home::new();
    fs::write(home.path("huge"), vec![b'#'; 64 * 1024 + 1]).unwrap();
    for (flags, words) in [
        ("--fps 121", "from 1 to 120"),
        ("--panel g1206t2 --bus spi", "no such bus"),
        ("--pin-reset 5", "named twice"),
        ("--stride 511", "takes 512 bytes"),
        ("--crop 64x64+65+0", "outside the source"),
        ("--source later --crop 64x64+65+0", "outside the source"),
        ("--source .", "is a folder"),
        ("--size 8192x8193", "limit of 8192x8192"),
        ("--output gpio", "has no default panel"),
        ("--trace no/such/folder", "cannot be written"),
        ("--config absent", "absent cannot be read"),
        ("--config huge", "limit of 64 KiB"),
        ("--config /dev/zero", "limit of 64 KiB"),
    ] {
        let said = home.fail(&format!("mirror {flags}"), 78);
        assert!(
            said.starts_with("error: ") && said.contains(words) && said.matches("error:").count() == 1,
            "{said}"
        );
    }
    assert!(home.fail("mirror --colour", 2).contains("unexpected argument"));
}

/// On a real Pi this would drive pins.
#[cfg(target_arch = "x86_64")]
#[test]
fn gpio_on_a_machine_that_is_no_pi_does_not_fall_back() {
    for command in ["mirror", "demo", "test-card"] {
        let said = Home::new().fail(&format!("{command} --output gpio --panel g1206t2"), 78);
        assert!(said.contains("needs a Raspberry Pi"), "{said}");
    }
}

#[test]
fn commands_for_a_daemon_fail_without_one() {
    let home = Home::new();
    for command in ["status", "snapshot out.png", "set fps=1"] {
        assert!(home.fail(command, 1).contains("no daemon is running"));
    }
    assert!(!home.path("out.png").exists());
}

#[test]
fn the_trace_is_whole_when_the_daemon_has_ended() {
    for (panel, strobe) in [("g1206t2", "E1"), ("g1203e0", "SCLK")] {
        let home = Home::new();
        let mut daemon = home.mirror(&format!("--panel {panel} --trace pins.vcd --heal 0 --on-exit keep"));
        home.succeed("set fps=1");
        let cycles = home.counter("bus_cycles");
        assert!(daemon.stop().success());
        let bytes = fs::read(home.path("pins.vcd")).unwrap();
        let mut parser = vcd::Parser::new(&bytes[..]);
        let rise = vcd::Command::ChangeScalar(
            parser.parse_header().unwrap().find_var(&["fbglass", strobe]).unwrap().code,
            vcd::Value::V1,
        );
        let rises = parser.map(Result::unwrap).filter(|command| *command == rise).count() as u64;
        assert_eq!(rises, cycles * if strobe == "SCLK" { 8 } else { 1 });
    }
}
