//! A flag for every setting.

use std::ffi::OsString;
use std::time::Duration;

use clap::{Arg, ArgAction, ArgMatches, Command};

use crate::settings::{Origin, RawSettings, Setting};

/// Lets every command take every setting, before or after its name, whether or not its help shows it.
pub(super) fn accept_all(command: Command) -> Command {
    command.args(Setting::all().map(|setting| flag(setting).global(true).hide(true))).args_override_self(true)
}

pub fn flag(setting: &Setting) -> Arg {
    let flag = Arg::new(setting.key.name())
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

/// Turns `--invert off` into `--invert=off`, while `--invert photo.png` leaves the file alone, and `text --invert ON
/// AIR` the words. It stops where `parser` will: at `--`, and at the name of the program that `run` is to start.
pub(super) fn join_switch_values(parser: &Command, words: impl Iterator<Item = OsString>) -> Vec<OsString> {
    let mut words = words.peekable();
    let mut joined = Vec::from_iter(words.next());
    let mut subcommand: Option<&Command> = None;
    while let Some(mut word) = words.next_if(|word| word != "--") {
        if !word.as_encoded_bytes().starts_with(b"-") {
            let is_program =
                subcommand.is_some_and(|it| it.get_arguments().any(Arg::is_trailing_var_arg_set));
            subcommand = subcommand.or_else(|| parser.find_subcommand(&word));
            joined.push(word);
            if is_program { break } else { continue }
        }
        let takes_any_word =
            subcommand.is_some_and(|it| it.get_positionals().any(Arg::is_allow_negative_numbers_set));
        if takes_any_word
            && let [b'-', b'0'..=b'9', ..] | [b'-', b'.', b'0'..=b'9', ..] = word.as_encoded_bytes()
        {
            // The parser knows only bare numbers, and would take `-3°C` for flags. `text` draws no NUL.
            word = OsString::from_iter(["\0".into(), word]);
        }
        let flag = word.to_str().and_then(|word| word.strip_prefix("--"));
        let mut known = subcommand.into_iter().chain([parser]).flat_map(Command::get_arguments);
        let needs_value = flag.is_some() && known.any(|it| it.get_long() == flag && needs_value(it));
        let switch = Setting::all().find(|setting| setting.is_switch() && Some(&*setting.flag()) == flag);
        let is_its_value =
            |next: &OsString| switch.zip(next.to_str()).is_some_and(|(it, next)| it.accepts(next));
        if !takes_any_word && let Some(value) = words.next_if(is_its_value) {
            word.extend(["=".into(), value]);
        }
        joined.push(word);
        joined.extend(words.next_if(|_| needs_value));
    }
    joined.extend(words);
    joined
}

/// Whether the word after the flag is its value, whatever it is.
fn needs_value(flag: &Arg) -> bool {
    flag.get_action().takes_values() && !flag.is_require_equals_set()
}

pub(super) fn seconds(text: &str) -> Result<Duration, &'static str> {
    let seconds = text.parse().ok().filter(|seconds| (0.0..=1e9).contains(seconds));
    seconds.map(Duration::from_secs_f64).ok_or("use a number of seconds, such as 30 or 0.5")
}

pub fn raw(matches: &ArgMatches) -> RawSettings {
    let mut raw = RawSettings::default();
    for setting in Setting::all() {
        if let Some(value) = matches.get_one::<String>(setting.key.name()) {
            raw.add(setting.key, value, Origin::Flag);
        }
    }
    raw
}

#[cfg(test)]
mod tests {
    use super::*;

    fn joined(line: &str) -> String {
        let words = ["fbglass"].into_iter().chain(line.split(' ')).map(OsString::from);
        join_switch_values(&accept_all(crate::cli::command()), words)[1..]
            .join(" ".as_ref())
            .into_string()
            .unwrap()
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
        assert_eq!(joined("run printf [%s] --invert 0"), "run printf [%s] --invert 0");
        assert_eq!(
            joined("--fps 5 run --size 8x8 --x11 --invert on app --read 0"),
            "--fps 5 run --size 8x8 --x11 --invert=on app --read 0"
        );
        assert_eq!(joined("--source run show file --invert 0"), "--source run show file --invert=0");
    }

    #[test]
    fn the_command_line_is_sound() {
        accept_all(crate::cli::command()).debug_assert();
    }
}
