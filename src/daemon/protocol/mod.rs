//! The control protocol: one JSON object a line, each way. `docs/control.md` is its contract.

use std::collections::BTreeMap;
use std::fmt::Write;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use crate::picture::{Bitmap, Size};
use crate::text::escape_lines;

pub(crate) const VERSION: u64 = 1;
pub const MAX_MESSAGE: usize = 64 * 1024;
pub(super) const MAX_CLIENTS: usize = 16;

/// Settings by name, as text.
pub(crate) type Assignments = BTreeMap<String, String>;

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(tag = "command", rename_all = "lowercase")]
pub enum Request {
    Status,
    Snapshot,
    Levels,
    Set {
        settings: Assignments,
    },
    /// Comes with a memfd.
    Attach {
        width: usize,
        height: usize,
        format: String,
        stride: Option<usize>,
        #[serde(default)]
        settings: Assignments,
        /// Whether the glass goes back to the daemon's source when this client leaves.
        #[serde(default)]
        temporary: bool,
    },
    View {
        #[serde(default)]
        x: u32,
        #[serde(default)]
        y: u32,
        #[serde(default)]
        blank: bool,
        palette: Option<Vec<[u8; 3]>>,
    },
    /// Says that the buffer holds a whole picture until the answer comes.
    Present,
    Detach,
    Sync,
    Diagnose,
}

/// An answer that carries no data.
#[derive(Debug, Serialize, Deserialize)]
pub struct Done {}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Status {
    pub pid: u32,
    /// Whether the daemon lives inside `run`, `show`, `demo` or `test-card`.
    pub hosted: bool,
    pub panel: String,
    pub width: usize,
    pub height: usize,
    pub bus: String,
    pub output: String,
    /// An older daemon sends neither this nor the next.
    #[serde(default)]
    pub panel_state: String,
    pub panel_trouble: Option<String>,
    pub source: Option<String>,
    pub source_state: String,
    pub source_trouble: Option<String>,
    pub source_size: Option<String>,
    pub programs: usize,
    pub seconds: u64,
    pub frames: u64,
    pub frames_sent: u64,
    pub frames_dropped: u64,
    pub bus_cycles: u64,
    pub bus_errors: u64,
    pub faults: u64,
    pub settings: Assignments,
    /// What the program that is shown has in place of the daemon's settings.
    pub program_settings: Assignments,
}

/// The answer to `snapshot`: the dots on the glass.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Snapshot {
    pub panel: String,
    pub backlight: u8,
    pub width: usize,
    pub height: usize,
    /// In hexadecimal, with the leftmost dot in the highest bit and 1 for light.
    pub rows: Vec<String>,
}

/// The answer to `levels`: the grey levels of a recent frame.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Levels {
    pub histogram: Vec<u32>,
    pub threshold: u8,
}

/// The answer to `set`.
#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Changed {
    pub warnings: Vec<String>,
}

#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Diagnosis {
    pub findings: Vec<String>,
}

/// Why a request changed nothing.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error, Serialize, Deserialize)]
#[error("{error}")]
pub struct Refusal {
    pub error: String,
    /// Whether a setting is to blame.
    #[serde(default)]
    pub wrong_setting: bool,
}

impl Refusal {
    pub(super) fn new(error: impl AsRef<str>) -> Self {
        Self { error: escape_lines(error.as_ref()), wrong_setting: false }
    }

    pub(super) fn panel_failing(cause: &str) -> Self {
        Self::new(format!("the panel cannot be reached: {cause}"))
    }
}

impl Request {
    pub fn parse(line: &[u8]) -> Result<Self, Refusal> {
        let wrong = |error: serde_json::Error| {
            // The error quotes the input, and the answer must stay within the limit too.
            let cause: String = error.to_string().chars().take(300).collect();
            Refusal::new(format!(
                "the request is not understood: {}; send one JSON object a line, such as \
                 {{\"version\":1,\"command\":\"status\"}}",
                cause.replace('\n', "\\n")
            ))
        };
        let object: Value = serde_json::from_slice(line).map_err(wrong)?;
        if object["version"] != VERSION {
            return Err(Refusal::new(format!(
                "this daemon speaks protocol version {VERSION}: send \"version\":{VERSION}"
            )));
        }
        Self::deserialize(object).map_err(wrong)
    }

    pub fn to_line(&self) -> Vec<u8> {
        line(json!(self))
    }
}

pub fn answer_line(answer: Result<impl Serialize, Refusal>) -> Vec<u8> {
    let is_ok = answer.is_ok();
    let mut object = answer.map_or_else(|refusal| json!(refusal), |answer| json!(answer));
    object["ok"] = is_ok.into();
    line(object)
}

pub(super) fn parse_answer<T: DeserializeOwned>(line: &[u8]) -> serde_json::Result<Result<T, Refusal>> {
    let object: Value = serde_json::from_slice(line)?;
    if object["ok"] == true { T::deserialize(object).map(Ok) } else { Refusal::deserialize(object).map(Err) }
}

fn line(mut object: Value) -> Vec<u8> {
    object["version"] = VERSION.into();
    format!("{object}\n").into_bytes()
}

impl Snapshot {
    pub(crate) fn new(panel: &str, backlight: u8, glass: &Bitmap) -> Self {
        let Size { width, height } = glass.size();
        let row = |y| {
            glass.packed_row(y, true).fold(String::new(), |mut row, byte| {
                let _ = write!(row, "{byte:02x}");
                row
            })
        };
        Self { panel: panel.into(), backlight, width, height, rows: (0..height).map(row).collect() }
    }

    pub fn glass(&self) -> anyhow::Result<Bitmap> {
        let fits =
            (1..=Bitmap::MAX.width).contains(&self.width) && (1..=Bitmap::MAX.height).contains(&self.height);
        anyhow::ensure!(
            fits,
            "the daemon's glass of {}x{} is unknown to this fbglass",
            self.width,
            self.height
        );
        let digit = |x: usize, y: usize| char::from(*self.rows.get(y)?.as_bytes().get(x / 4)?).to_digit(16);
        let is_light = |x, y| digit(x, y).is_some_and(|digit| digit >> (3 - x % 4) & 1 == 1);
        Ok(Bitmap::from_fn(Size::new(self.width, self.height), is_light))
    }
}

#[cfg(test)]
mod tests;
