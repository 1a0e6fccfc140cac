//! What each command's help shows: the settings that affect it, and an example or two.

use clap::Command;

use super::flags::flag;
use crate::settings::Group::{self, Daemon, Panel, Picture, Source, Wiring};
use crate::settings::Setting;

const FOOTNOTE: &str = "Each setting is also a variable, such as FBGLASS_PANEL, and a line in\n\
                        /etc/default/fbglass. A flag beats the environment, which beats the file.";
const LINE_WIDTH: usize = 79;

struct HelpPage {
    command: &'static str,
    /// Groups of which every setting affects the command.
    groups: &'static [Group],
    /// Other settings that affect it.
    others: &'static [&'static str],
    examples: &'static [&'static str],
}

const TO_FIND_THE_DAEMON: &[&str] = &["CONFIG", "RUNTIME_DIR"];

const PAGES: &[HelpPage] = &[
    HelpPage {
        command: "mirror",
        groups: &Group::ALL,
        others: &[],
        examples: &["mirror --preview", "mirror --output gpio --panel waveshare-1.3-hat --source console"],
    },
    HelpPage {
        command: "run",
        groups: &[Panel, Wiring, Picture, Daemon],
        others: &["SIZE", "FORMAT", "STRIDE"],
        examples: &["run -- fbi -a photo.png", "run --x11 -- python3 game.py"],
    },
    HelpPage {
        command: "show",
        groups: &[Panel, Wiring, Picture, Daemon],
        others: &["SIZE", "FORMAT", "STRIDE"],
        examples: &["show photo.jpg", "show --size 320x240 --format rgb565 - < frames.raw"],
    },
    HelpPage {
        command: "demo",
        groups: &[Panel, Wiring, Picture, Daemon],
        others: &[],
        examples: &["demo --panel pg12232 --seconds 30"],
    },
    HelpPage {
        command: "test-card",
        groups: &[Panel, Wiring, Daemon],
        others: &["INVERT", "ROTATE"],
        examples: &["test-card --output gpio --panel adafruit-pioled"],
    },
    HelpPage {
        command: "render",
        groups: &[],
        others: &[
            "PANEL",
            "SIZE",
            "FORMAT",
            "STRIDE",
            "DITHER",
            "DETAIL",
            "THRESHOLD",
            "GAMMA",
            "INVERT",
            "ROTATE",
            "CROP",
            "FIT",
            "SCALE",
            "CONFIG",
        ],
        examples: &["render photo.jpg dots.png", "render --size 640x480 --format rgb565 frames.raw dots.pbm"],
    },
    HelpPage {
        command: "snapshot",
        groups: &[],
        others: TO_FIND_THE_DAEMON,
        examples: &["snapshot glass.png"],
    },
    HelpPage { command: "status", groups: &[], others: TO_FIND_THE_DAEMON, examples: &["status --json"] },
    HelpPage {
        command: "set",
        groups: &[],
        others: TO_FIND_THE_DAEMON,
        examples: &["set invert=on", "set dither=threshold threshold=100"],
    },
    HelpPage { command: "tune", groups: &[], others: TO_FIND_THE_DAEMON, examples: &["tune"] },
    HelpPage {
        command: "config",
        groups: &Group::ALL,
        others: &[],
        examples: &["config --config ./new-settings"],
    },
    HelpPage { command: "panels", groups: &[], others: &[], examples: &["panels"] },
    HelpPage {
        command: "wiring",
        groups: &[Wiring],
        others: &["PANEL", "BUS", "CS_ACTIVE", "CS_LEVELS", "READ", "ROTATE", "CONFIG"],
        examples: &["wiring --panel g1206t2 --pin-rw none"],
    },
    HelpPage {
        command: "doctor",
        groups: &[Wiring, Source],
        others: &["OUTPUT", "PANEL", "BUS", "CONFIG", "RUNTIME_DIR"],
        examples: &["doctor --panel adafruit-pioled"],
    },
    HelpPage {
        command: "switch-off",
        groups: &[Wiring],
        others: &["PANEL", "BUS", "CS_ACTIVE", "CS_LEVELS", "SLOW", "CONFIG"],
        examples: &["switch-off --panel pg12232"],
    },
];

/// Gives each subcommand the flags of its settings, and its examples.
pub(super) fn add_to(command: Command) -> Command {
    let command = command.after_help("`fbglass COMMAND --help` lists the settings that affect a command.");
    PAGES.iter().fold(command, |command, page| command.mut_subcommand(page.command, |it| page.add_to(it)))
}

impl HelpPage {
    /// `-h` only names the settings, so that it fits a screen. `--help` explains each.
    fn add_to(&self, mut command: Command) -> Command {
        let mut names = String::new();
        for group in Group::ALL {
            let heading = format!("{} settings", group.title());
            let flags = self.settings(group).map(|it| flag(it).help_heading(&heading).hide_short_help(true));
            command = command.args(flags);
            names += &wrap(group.title(), self.settings(group).map(|it| format!("--{}", it.flag())));
        }
        let examples: Vec<_> = self.examples.iter().map(|example| format!("  fbglass {example}")).collect();
        let examples = format!("Examples:\n{}", examples.join("\n"));
        if names.is_empty() {
            return command.after_help(examples);
        }
        command
            .after_help(format!("Settings, which --help explains:\n{names}\n{examples}"))
            .after_long_help(format!("{FOOTNOTE}\n\n{examples}"))
    }

    fn settings(&self, group: Group) -> impl Iterator<Item = &'static Setting> {
        group
            .settings()
            .iter()
            .filter(move |it| self.groups.contains(&group) || self.others.contains(&it.name))
    }
}

/// Lines of `words` with `label` in the margin of the first. With no words there are none.
fn wrap(label: &str, words: impl Iterator<Item = String>) -> String {
    let mut lines: Vec<String> = Vec::new();
    for word in words {
        match lines.last_mut() {
            Some(line) if line.len() + word.len() < LINE_WIDTH => *line += &format!(" {word}"),
            Some(_) => lines.push(format!("  {:<9}{word}", "")),
            None => lines.push(format!("  {label:<9}{word}")),
        }
    }
    lines.into_iter().map(|line| line + "\n").collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::cli::{command, flags};
    use crate::settings::Settings;

    #[test]
    fn every_command_has_a_page_that_names_real_settings() {
        let commands: Vec<_> = command().get_subcommands().map(|it| it.get_name().to_owned()).collect();
        assert_eq!(commands, PAGES.iter().map(|page| page.command).collect::<Vec<_>>());
        for name in PAGES.iter().flat_map(|page| page.others) {
            assert_eq!(Setting::named(name).map(|setting| setting.name), Ok(*name));
        }
    }

    #[test]
    fn every_example_uses_only_its_commands_flags_and_has_sound_values() {
        for example in PAGES.iter().flat_map(|page| page.examples) {
            let words = || ["fbglass"].into_iter().chain(example.split(' ').take_while(|&word| word != "<"));
            command().try_get_matches_from(words()).unwrap_or_else(|error| panic!("{example}: {error}"));
            let raw = flags::raw(&flags::accept_all(command()).get_matches_from(words()));
            Settings::new(raw).unwrap_or_else(|error| panic!("{example}: {error}"));
        }
    }
}
