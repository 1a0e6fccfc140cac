//! Help is short, and shows each command only its own settings.

use fbglass::settings::Setting;

use crate::common::Home;

fn commands() -> Vec<String> {
    fbglass::cli::command().get_subcommands().map(|command| command.get_name().to_owned()).collect()
}

#[test]
fn help_fits_a_screen_of_eighty_columns() {
    let home = Home::new();
    let short = commands().into_iter().chain([String::new()]).map(|command| format!("{command} -h"));
    for words in short.chain(["status", "snapshot", "panels"].map(|command| format!("{command} --help"))) {
        let output = home.command(&words).env("COLUMNS", "80").output().unwrap();
        let text = String::from_utf8(output.stdout).unwrap();
        let most = if words == "run -h" { 36 } else { 30 };
        assert!((5..=most).contains(&text.lines().count()), "fbglass {words}:\n{text}");
        assert_eq!(text.lines().find(|line| line.chars().count() > 80), None, "fbglass {words}");
    }
}

#[test]
fn a_command_shows_its_own_settings_under_headings() {
    let home = Home::new();
    let mirror = home.succeed("mirror --help");
    let headings: Vec<_> = mirror.lines().filter_map(|line| line.strip_suffix(" settings:")).collect();
    assert_eq!(headings, ["Panel", "Wiring", "Source", "Picture", "Daemon"]);
    assert!(Setting::all().all(|setting| mirror.contains(&format!("--{}", setting.flag()))));
    for flag in ["-h", "--help"] {
        let render = home.succeed(&format!("render {flag}"));
        assert!(render.contains("--dither") && !render.contains("--pin-data"), "{render}");
        assert!(render.contains("Examples:\n  fbglass render "), "{render}");
    }
}

#[test]
fn every_command_still_takes_every_flag_before_or_after_its_name() {
    let home = Home::new();
    let flags: Vec<_> = Setting::all().map(|setting| format!("--{}=x", setting.flag())).collect();
    for command in commands() {
        assert!(home.succeed(&format!("{command} {} --help", flags.join(" "))).contains("Usage:"));
    }
    let shown = home.succeed("--fps 7 --gamma 3 config --gamma 2 --invert --heal 1 --heal 4");
    for assignment in ["FBGLASS_FPS=7 ", "FBGLASS_GAMMA=2 ", "FBGLASS_INVERT=on ", "FBGLASS_HEAL=4 "] {
        assert!(shown.contains(assignment), "{shown}");
    }
}
