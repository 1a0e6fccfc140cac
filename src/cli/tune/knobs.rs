//! The four settings that `tune` changes, and the keys for them.

use crossterm::event::KeyCode;

use crate::daemon::protocol::{Assignments, Status};
use crate::settings::Setting;
use crate::text::escape;

pub const KEYS: &str = "←→ threshold  a auto  ↓↑ gamma  d dither  i invert  r restore  q quit";

const NAMES: [&str; 4] = ["DITHER", "THRESHOLD", "GAMMA", "INVERT"];
const THRESHOLD_STEP: u8 = 4;

/// The values, in the order of `NAMES`.
#[derive(Clone)]
pub struct Knobs([String; 4]);

impl Knobs {
    /// Those of the picture that is on the glass.
    pub fn of(status: &Status) -> Self {
        let value = |name| status.program_settings.get(name).or(status.settings.get(name));
        Self(NAMES.map(|name| value(name).map(|value| escape(value).into_owned()).unwrap_or_default()))
    }

    /// What a key changes. `level` is the threshold in force, from which `auto` is left.
    pub fn turn(&self, key: KeyCode, level: u8) -> Assignments {
        let [dither, threshold, gamma, invert] = &self.0;
        let level = threshold.parse().unwrap_or(level);
        let tenths = (gamma.parse().unwrap_or(1.0f32) * 10.0).round();
        let gamma_at = |tenths: f32| (tenths.clamp(1.0, 100.0) / 10.0).to_string();
        let (name, value) = match key {
            KeyCode::Left | KeyCode::Char('-' | 't') => {
                ("THRESHOLD", level.saturating_sub(THRESHOLD_STEP).to_string())
            }
            KeyCode::Right | KeyCode::Char('+' | '=' | 'T') => {
                ("THRESHOLD", level.saturating_add(THRESHOLD_STEP).to_string())
            }
            KeyCode::Char('a') => {
                ("THRESHOLD", if threshold == "auto" { level.to_string() } else { "auto".into() })
            }
            KeyCode::Down | KeyCode::Char('g') => ("GAMMA", gamma_at(tenths - 1.0)),
            KeyCode::Up | KeyCode::Char('G') => ("GAMMA", gamma_at(tenths + 1.0)),
            KeyCode::Char('d') => ("DITHER", dither_after(dither)),
            KeyCode::Char('i') => ("INVERT", if invert == "on" { "off" } else { "on" }.into()),
            _ => return Assignments::new(),
        };
        Assignments::from([(name.into(), value)])
    }

    pub fn assignments(&self) -> Assignments {
        NAMES.map(String::from).into_iter().zip(self.0.clone()).collect()
    }

    /// For the settings file.
    pub fn lines(&self) -> String {
        NAMES
            .iter()
            .zip(&self.0)
            .map(|(name, value)| format!("{}{name}={value}\n", Setting::PREFIX))
            .collect()
    }

    pub fn summary(&self, level: u8) -> String {
        let [dither, threshold, gamma, invert] = &self.0;
        let threshold = if threshold == "auto" { format!("auto ({level})") } else { threshold.clone() };
        format!("dither {dither}   threshold {threshold}   gamma {gamma}   invert {invert}")
    }
}

fn dither_after(dither: &str) -> String {
    let modes = Setting::named("DITHER").map_or("", |setting| setting.syntax).split('|');
    let later = modes.clone().skip_while(|&mode| mode != dither).skip(1);
    later.chain(modes).next().unwrap_or_default().into()
}
