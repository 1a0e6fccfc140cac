//! What each command's help shows: the settings that affect it, and an example or two.

use clap::Command;

use super::flags::flag;
use crate::message::Key;
use crate::settings::Group::{self, Daemon, Panel, Picture, Source, Wiring};
use crate::settings::Setting;

const FOOTNOTE: &str = "Each setting is also a variable, such as FBGLASS_PANEL, and a line in\n\
                        /etc/default/fbglass. A flag beats the environment, which beats the file.";
const LINE_WIDTH: usize = 79;

struct CommandHelp {
    command: &'static str,
    /// Groups of which every setting affects the command.
    groups: &'static [Group],
    /// Other settings that affect it.
    others: &'static [Key],
    examples: &'static [&'static str],
}

const TO_FIND_THE_DAEMON: &[Key] = &[Key::Name, Key::Config, Key::RuntimeDir];

const COMMANDS: &[CommandHelp] = &[
    CommandHelp {
        command: "mirror",
        groups: &Group::ALL,
        others: &[],
        examples: &["mirror --preview", "mirror --output gpio --panel waveshare-1.3-hat --source console"],
    },
    CommandHelp {
        command: "run",
        groups: &[Panel, Wiring, Picture, Daemon],
        others: &[Key::Size, Key::Format, Key::Stride, Key::Font],
        examples: &[
            "run -- fbi -a photo.png",
            "run --terminal -- htop",
            "run --x11 --keys -- python3 game.py",
            "run --oled -- python3 luma_clock.py",
        ],
    },
    CommandHelp {
        command: "show",
        groups: &[Panel, Wiring, Picture, Daemon],
        others: &[Key::Size, Key::Format, Key::Stride],
        examples: &["show --for 5 photo.jpg", "show --size 320x240 --format rgb565 - < frames.raw"],
    },
    CommandHelp {
        command: "text",
        groups: &[Panel, Wiring, Daemon],
        others: &[Key::Font, Key::Invert, Key::Rotate],
        examples: &["text 21.5°C", "text --for 5 Backup done", "text --font 5x8 < notes.txt"],
    },
    CommandHelp {
        command: "clear",
        groups: &[Panel, Wiring, Daemon],
        others: &[Key::Invert],
        examples: &["clear"],
    },
    CommandHelp {
        command: "demo",
        groups: &[Panel, Wiring, Picture, Daemon],
        others: &[],
        examples: &["demo --panel pg12232 --seconds 30"],
    },
    CommandHelp {
        command: "test-card",
        groups: &[Panel, Wiring, Daemon],
        others: &[Key::Invert, Key::Rotate],
        examples: &["test-card --output gpio --panel adafruit-pioled"],
    },
    CommandHelp {
        command: "render",
        groups: &[],
        others: &[
            Key::Panel,
            Key::Size,
            Key::Format,
            Key::Stride,
            Key::Dither,
            Key::Detail,
            Key::Threshold,
            Key::Gamma,
            Key::Invert,
            Key::Rotate,
            Key::Crop,
            Key::Fit,
            Key::Scale,
            Key::Background,
            Key::Name,
            Key::Config,
        ],
        examples: &["render photo.jpg dots.png", "render --size 640x480 --format rgb565 frames.raw dots.pbm"],
    },
    CommandHelp {
        command: "snapshot",
        groups: &[],
        others: TO_FIND_THE_DAEMON,
        examples: &["snapshot glass.png"],
    },
    CommandHelp { command: "status", groups: &[], others: TO_FIND_THE_DAEMON, examples: &["status --json"] },
    CommandHelp {
        command: "set",
        groups: &[],
        others: TO_FIND_THE_DAEMON,
        examples: &["set invert=on", "set dither=threshold threshold=100"],
    },
    CommandHelp { command: "tune", groups: &[], others: TO_FIND_THE_DAEMON, examples: &["tune"] },
    CommandHelp {
        command: "config",
        groups: &Group::ALL,
        others: &[],
        examples: &["config --config ./new-settings"],
    },
    CommandHelp { command: "panels", groups: &[], others: &[], examples: &["panels"] },
    CommandHelp {
        command: "wiring",
        groups: &[Wiring],
        others: &[
            Key::Panel,
            Key::Bus,
            Key::CsActive,
            Key::CsLevels,
            Key::Read,
            Key::Rotate,
            Key::Name,
            Key::Config,
        ],
        examples: &["wiring --panel g1206t2 --pin-rw none"],
    },
    CommandHelp {
        command: "doctor",
        groups: &[Wiring, Source],
        others: &[Key::Output, Key::Panel, Key::Bus, Key::Name, Key::Config, Key::RuntimeDir],
        examples: &["doctor --panel adafruit-pioled"],
    },
    CommandHelp {
        command: "switch-off",
        groups: &[Wiring],
        others: &[
            Key::Panel,
            Key::Bus,
            Key::CsActive,
            Key::CsLevels,
            Key::Slow,
            Key::OnExit,
            Key::Name,
            Key::Config,
        ],
        examples: &["switch-off --panel pg12232"],
    },
    CommandHelp {
        command: "restore-consoles",
        groups: &[],
        others: TO_FIND_THE_DAEMON,
        examples: &["restore-consoles"],
    },
];

/// Gives each subcommand the flags of its settings, and its examples.
pub(super) fn add_to(command: Command) -> Command {
    let command = command.after_help("`fbglass COMMAND --help` lists the settings that affect a command.");
    COMMANDS.iter().fold(command, |command, help| command.mut_subcommand(help.command, |it| help.add_to(it)))
}

impl CommandHelp {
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
            .filter(move |it| self.groups.contains(&group) || self.others.contains(&it.key))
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
    fn every_command_has_help() {
        let commands: Vec<_> = command().get_subcommands().map(|it| it.get_name().to_owned()).collect();
        assert_eq!(commands, COMMANDS.iter().map(|help| help.command).collect::<Vec<_>>());
    }

    #[test]
    fn every_example_uses_only_its_commands_flags_and_has_sound_values() {
        for example in COMMANDS.iter().flat_map(|help| help.examples) {
            let words = || ["fbglass"].into_iter().chain(example.split(' ').take_while(|&word| word != "<"));
            command().try_get_matches_from(words()).unwrap_or_else(|error| panic!("{example}: {error}"));
            let raw = flags::raw(&flags::accept_all(command()).get_matches_from(words()));
            Settings::new(raw).unwrap_or_else(|error| panic!("{example}: {error}"));
        }
    }
}
