//! The console's settings. No test here opens a console: those that do run in a guest, by scripts/test-console.

mod common;

use std::fs::{self, File};

use common::Home;

const WRONG_SETTING: i32 = 78;

fn source_in_force(value: &str) -> String {
    let listing = Home::new().succeed(&format!("config --source {value}"));
    let value = listing.lines().find_map(|line| line.strip_prefix("FBGLASS_SOURCE=")).unwrap();
    value.split(' ').next().unwrap().into()
}

/// The package decides from this spelling whether the service joins the group tty.
#[test]
fn config_gives_a_console_in_one_spelling() {
    let values = ["console", "CONSOLE", "Console:07", "./console"];
    assert_eq!(values.map(source_in_force), ["console", "console", "console:7", "./console"]);
}

#[test]
fn a_console_that_cannot_exist_is_refused() {
    for number in ["0", "64", "tty1", ""] {
        let said = Home::new().fail(&format!("config --source console:{number}"), WRONG_SETTING);
        assert!(said.contains("FBGLASS_SOURCE") && said.contains("from 1 to 63"), "{said}");
    }
}

#[test]
fn a_font_that_cannot_be_used_is_refused_by_name() {
    let home = Home::new();
    let psf1 = |height: u8| [vec![0x36, 0x04, 0, height], vec![0; 256 * usize::from(height)]].concat();
    fs::write(home.path("cut.psf"), &psf1(8)[..1000]).unwrap();
    fs::write(home.path("tall.psf"), psf1(33)).unwrap();
    fs::write(home.path("cut.psf.gz"), [0x1F, 0x8B, 8, 0]).unwrap();
    fs::write(home.path("words.ttf"), "not a console font").unwrap();
    File::create(home.path("huge.psf")).unwrap().set_len(1 << 32).unwrap();
    nix::unistd::mkfifo(&home.path("pipe"), nix::sys::stat::Mode::S_IRWXU).unwrap();
    for (font, cause) in [
        ("cut.psf", "its glyphs are cut short"),
        ("tall.psf", "8x33 dots, and at most 122x32 fit"),
        ("cut.psf.gz", "cannot be unpacked"),
        ("words.ttf", "not a PSF font"),
        ("huge.psf", "limit of 4 MiB"),
        ("pipe", "not a PSF font"),
        ("7x7", "use 4x6, 5x8, 6x10, 8x13, 9x15"),
    ] {
        let flags = "--panel pg12232 --source console:63 --console-resize=off";
        let said = home.fail(&format!("mirror {flags} --font {font}"), WRONG_SETTING);
        assert!(said.contains("FBGLASS_FONT") && said.contains(font) && said.contains(cause), "{said}");
    }
}

#[test]
fn another_source_needs_no_font() {
    let home = Home::new();
    let _daemon = home.mirror("--font gone.psf");
    assert_eq!(home.status()["source_state"], "ok");
}
