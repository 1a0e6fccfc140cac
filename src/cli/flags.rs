//! A flag for every setting.

use std::ffi::OsString;

use clap::{Arg, ArgAction, ArgMatches, Command};

use crate::settings::{Origin, RawSettings, Setting};

/// Lets every command take every setting, before or after its name, whether or not its help shows it.
pub(super) fn accept_all(command: Command) -> Command {
    command.args(Setting::all().map(|setting| flag(setting).global(true).hide(true))).args_override_self(true)
}

pub fn flag(setting: &Setting) -> Arg {
    let flag = Arg::new(setting.name)
        .long(setting.flag())
        .value_name(setting.syntax)
        .help(format!("{} [default: {}]", setting.help, setting.default_text()))
        .action(ArgAction::Set)
        .allow_negative_numbers(true);
    if setting.is_switch() {
        flag.num_args(0..=1).require_equals(true).default_missing_value("on")
    } else {
        flag
    }
}

/// Turns `--invert off` into `--invert=off`, while `--invert photo.png` leaves the file alone.
pub(super) fn join_switch_values(words: impl Iterator<Item = OsString>) -> Vec<OsString> {
    let mut words = words.peekable();
    let mut joined = Vec::new();
    while let Some(mut word) = words.next_if(|word| word != "--") {
        let flag = word.to_str().and_then(|word| word.strip_prefix("--"));
        let switch = Setting::all().find(|setting| setting.is_switch() && Some(&*setting.flag()) == flag);
        let is_its_value =
            |next: &OsString| switch.zip(next.to_str()).is_some_and(|(it, next)| it.accepts(next));
        if let Some(value) = words.next_if(is_its_value) {
            word.extend(["=".into(), value]);
        }
        joined.push(word);
    }
    joined.extend(words);
    joined
}

pub fn raw(matches: &ArgMatches) -> RawSettings {
    let mut raw = RawSettings::default();
    for setting in Setting::all() {
        if let Some(value) = matches.get_one::<String>(setting.name) {
            raw.add(setting, value, Origin::Flag);
        }
    }
    raw
}

#[cfg(test)]
mod tests {
    use super::*;

    fn joined(line: &str) -> String {
        join_switch_values(line.split(' ').map(OsString::from)).join(" ".as_ref()).into_string().unwrap()
    }

    #[test]
    fn a_switch_takes_the_next_word_only_if_it_is_a_value() {
        assert_eq!(joined("render --invert OFF in out"), "render --invert=OFF in out");
        assert_eq!(joined("render --invert in out"), "render --invert in out");
        assert_eq!(joined("mirror --reverse-columns 0,1"), "mirror --reverse-columns=0,1");
    }

    #[test]
    fn a_programs_own_arguments_are_left_alone() {
        assert_eq!(joined("run --invert -- app --invert 1"), "run --invert -- app --invert 1");
    }

    #[test]
    fn the_command_line_is_sound() {
        accept_all(crate::cli::command()).debug_assert();
    }
}
