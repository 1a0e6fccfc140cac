//! The settings that `tune` changes, and the keys for them.

use crossterm::event::KeyCode;

use crate::message::{Key, escape};
use crate::picture::Options;
use crate::protocol::{Assignments, Status};
use crate::settings::Setting;

pub(super) const KEYS: &str =
    "←→ threshold  a auto  ↓↑ gamma  [] detail  d dither  i invert  r reset  q quit";

const TUNED: [Key; 5] = [Key::Dither, Key::Threshold, Key::Gamma, Key::Invert, Key::Detail];
const THRESHOLD_STEP: u8 = 4;
const DETAIL_STEP: u8 = 10;

/// The values of the settings, in the order of `TUNED`. One that an older daemon lacks is empty.
#[derive(Clone)]
pub(super) struct Values([String; TUNED.len()]);

impl Values {
    /// Those of the picture that is on the glass.
    pub(super) fn of(status: &Status) -> Self {
        let value = |key: Key| status.program_settings.get(key.name()).or(status.settings.get(key.name()));
        Self(TUNED.map(|key| value(key).map(|value| escape(value).into_owned()).unwrap_or_default()))
    }

    /// What a key changes. `level` is the threshold in force, from which `auto` is left.
    pub(super) fn change_for(&self, key: KeyCode, level: u8) -> Assignments {
        let [dither, threshold, gamma, invert, detail] = &self.0;
        let level = threshold.parse().unwrap_or(level);
        let tenths = (gamma.parse().unwrap_or(1.0f32) * 10.0).round();
        let gamma_at = |tenths: f32| (tenths.clamp(1.0, 100.0) / 10.0).to_string();
        let (setting, value) = match key {
            KeyCode::Left | KeyCode::Char('-' | 't') => {
                (Key::Threshold, level.saturating_sub(THRESHOLD_STEP).to_string())
            }
            KeyCode::Right | KeyCode::Char('+' | '=' | 'T') => {
                (Key::Threshold, level.saturating_add(THRESHOLD_STEP).to_string())
            }
            KeyCode::Char('a') => {
                (Key::Threshold, if threshold == "auto" { level.to_string() } else { "auto".into() })
            }
            KeyCode::Down | KeyCode::Char('g') => (Key::Gamma, gamma_at(tenths - 1.0)),
            KeyCode::Up | KeyCode::Char('G') => (Key::Gamma, gamma_at(tenths + 1.0)),
            KeyCode::Char(key @ ('[' | ']')) => {
                let Ok(detail) = detail.parse::<u8>() else { return Assignments::new() };
                let step = if key == '[' { u8::saturating_sub } else { u8::saturating_add };
                (Key::Detail, step(detail, DETAIL_STEP).min(Options::MAX_DETAIL).to_string())
            }
            KeyCode::Char('d') => (Key::Dither, dither_after(dither)),
            KeyCode::Char('i') => (Key::Invert, if invert == "on" { "off" } else { "on" }.into()),
            _ => return Assignments::new(),
        };
        Assignments::from([(setting.name().into(), value)])
    }

    pub(super) fn assignments(&self) -> Assignments {
        self.named().map(|(key, value)| (key.name().into(), value.clone())).collect()
    }

    /// For the settings file.
    pub(super) fn lines(&self) -> String {
        self.named().map(|(key, value)| format!("{key}={value}\n")).collect()
    }

    pub(super) fn summary(&self, level: u8) -> String {
        let [dither, threshold, gamma, invert, detail] = &self.0;
        let threshold = if threshold == "auto" { format!("auto ({level})") } else { threshold.clone() };
        format!("dither {dither}   threshold {threshold}   gamma {gamma}   invert {invert}   detail {detail}")
    }

    fn named(&self) -> impl Iterator<Item = (Key, &String)> {
        TUNED.into_iter().zip(&self.0).filter(|(_, value)| !value.is_empty())
    }
}

fn dither_after(dither: &str) -> String {
    let modes = Setting::of(Key::Dither).syntax.split('|');
    let later = modes.clone().skip_while(|&mode| mode != dither).skip(1);
    later.chain(modes).next().unwrap_or_default().into()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn with_detail(detail: &str) -> Values {
        Values(["auto", "128", "1", "off", detail].map(String::from))
    }

    #[test]
    fn the_brackets_step_the_detail_within_its_range() {
        for (from, key, to) in [("100", ']', "110"), ("100", '[', "90"), ("195", ']', "200"), ("5", '[', "0")]
        {
            let change = with_detail(from).change_for(KeyCode::Char(key), 128);
            assert_eq!(change, Assignments::from([("DETAIL".into(), to.into())]));
        }
        assert!(with_detail("90").lines().ends_with("FBGLASS_DETAIL=90\n"));
    }

    #[test]
    fn a_daemon_without_detail_is_never_sent_it() {
        let values = with_detail("");
        assert!(values.change_for(KeyCode::Char(']'), 128).is_empty());
        assert!(!values.assignments().contains_key("DETAIL") && !values.lines().contains("DETAIL"));
    }
}
