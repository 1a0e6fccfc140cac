//! Each recipe in the docs, run as it is written there.

use std::os::unix::process::CommandExt;
use std::process::Command;
use std::{env, fs};

use fbglass::text::Style;
use fbglass::text::font::FONT_5X8;
use nix::sys::signal::{Signal, killpg};
use nix::unistd::Pid;

use crate::common::{Home, PANEL, Running, binary, eventually};
use crate::{laid_out, shows};

const PAGE: &str = include_str!("../../docs/recipes.md");

/// The block of code under `heading`.
fn recipe(heading: &str) -> &'static str {
    let section = PAGE.split_once(&format!("\n## {heading}\n")).unwrap().1;
    section.split("```").nth(1).unwrap().split_once('\n').unwrap().1
}

/// A script that finds our `fbglass` and its daemon. All that it started ends when this is dropped.
struct Shell(Running);

impl Shell {
    fn start(home: &Home, script: &str) -> Self {
        let mut shell = Command::new("sh");
        shell.envs(home.command("").get_envs().filter_map(|(name, value)| Some((name, value?))));
        shell.env("PATH", format!("{}:{}", binary().parent().unwrap().display(), env::var("PATH").unwrap()));
        Self(home.spawn(shell.args(["-ec", script]).current_dir(home.folder()).process_group(0)))
    }

    fn finish(mut self) {
        assert!(self.0.wait().success(), "{}", self.0.log());
    }
}

impl Drop for Shell {
    fn drop(&mut self) {
        let _ = killpg(Pid::from_raw(self.0.child.id() as i32), Signal::SIGKILL);
    }
}

fn service() -> (Home, Running) {
    let home = Home::new();
    let daemon = home.mirror("--panel ssd1306");
    (home, daemon)
}

#[test]
fn the_page_has_no_recipe_without_a_test() {
    let tests = include_str!("recipes.rs");
    for heading in PAGE.lines().filter_map(|line| line.strip_prefix("## ")) {
        assert!(tests.contains(&format!("recipe({heading:?})")), "{heading}");
    }
}

#[test]
fn a_clock() {
    let (home, _daemon) = service();
    let _shell = Shell::start(&home, recipe("A clock"));
    eventually("it tells the time", || {
        let date = Command::new("date").arg("+%H:%M").output().unwrap();
        home.glass() == laid_out(PANEL, str::from_utf8(&date.stdout).unwrap(), Style::default())
    });
}

#[test]
fn a_notice() {
    let (home, _daemon) = service();
    let before = home.draw(PANEL, 1);
    let shell = Shell::start(&home, recipe("A notice"));
    home.expect_glass(&laid_out(PANEL, "Backup done", Style::default()));
    shell.finish();
    home.expect_glass(&before);
}

#[test]
fn a_log() {
    let (home, _daemon) = service();
    let lines =
        |numbers: std::ops::Range<u32>| String::from_iter(numbers.map(|line| format!("line {line}\n")));
    let small = Style { font: Some(&FONT_5X8), ..Style::default() };
    fs::write(home.path("app.log"), lines(0..2)).unwrap();
    let _shell = Shell::start(&home, recipe("A log"));
    home.expect_glass(&laid_out(PANEL, &lines(0..2), small));
    Shell::start(&home, &format!("printf '{}' >>app.log", lines(2..20))).finish();
    home.expect_glass(&laid_out(PANEL, &lines(12..20), small));
}

#[test]
#[ignore = "needs qrencode and zbar-tools"]
fn a_qr_code() {
    let (home, _daemon) = service();
    Shell::start(&home, recipe("A QR code for the Wi-Fi")).finish();
    home.succeed("snapshot glass.png");
    let scanned =
        Command::new("zbarimg").args(["--quiet", "--raw", "--nodbus"]).arg(home.path("glass.png")).output();
    assert_eq!(str::from_utf8(&scanned.unwrap().stdout).unwrap(), "WIFI:T:WPA;S:Guests;P:correct horse;;\n");
}

#[test]
#[ignore = "needs Pillow"]
fn a_pillow_script() {
    let (home, _daemon) = service();
    Shell::start(&home, recipe("A Pillow script")).finish();
    let glass = home.glass();
    let light_in_row = |y| (0..PANEL.width).filter(|&x| glass.is_light(x, y)).count();
    assert_eq!([31, 32, 40].map(light_in_row), [0, 120, 85]);
    assert!(light_in_row(14) > 0);
}

#[test]
fn a_title_that_scrolls() {
    let (home, _daemon) = service();
    let _shell = Shell::start(&home, recipe("A title that scrolls"));
    for word in ["Davis", "loader"] {
        eventually(word, || shows(&home.glass(), word));
    }
}

#[test]
fn off_at_night() {
    let (home, _daemon) = service();
    let jobs = recipe("Off at night").lines().map(|line| line.splitn(6, ' ').last().unwrap());
    let states = jobs.map(|job| {
        Shell::start(&home, job).finish();
        home.status()["panel_state"].clone()
    });
    assert_eq!(Vec::from_iter(states), ["idle", "ok"]);
}
