//! The control protocol: one JSON object a line, each way. `docs/control.md` is its contract.

use std::collections::BTreeMap;
use std::fmt::Write;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use crate::message::{Key, escape_lines};
use crate::picture::{Bitmap, Size};

/// The name of the socket in the runtime folder.
pub(crate) const SOCKET: &str = "control";
pub(crate) const VERSION: u64 = 1;
pub const MAX_MESSAGE: usize = 64 * 1024;
pub(crate) const MAX_CLIENTS: usize = 16;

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
    Attach(Attach),
    View {
        #[serde(default)]
        x: u32,
        #[serde(default)]
        y: u32,
        #[serde(default)]
        blank: bool,
        palette: Option<Vec<[u8; 3]>>,
        #[serde(skip_serializing_if = "Option::is_none")]
        contrast: Option<u8>,
    },
    /// Says that the buffer holds a whole picture until the answer comes.
    Present,
    Detach {
        /// Whether to leave no picture, whatever `attach` said.
        #[serde(default)]
        temporary: bool,
    },
    Sync,
    Diagnose,
    /// Asks a daemon that a command has started to end, so that another can have its folder.
    Yield,
}

/// A buffer to show. It comes with a memfd.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Attach {
    pub width: usize,
    pub height: usize,
    pub format: String,
    pub stride: Option<usize>,
    #[serde(default)]
    pub settings: Assignments,
    /// Whether the kept picture stays as it was when this client leaves.
    #[serde(default)]
    pub temporary: bool,
    /// Whether every new picture comes with a `view`, a `present` or a `sync`.
    #[serde(default)]
    pub on_request: bool,
    /// Whether the pixels were drawn dot by dot, and are not to be enlarged by less than two.
    #[serde(default)]
    pub bitmap: bool,
    /// Whether the pixels are the glass's own dots, which are only inverted and turned.
    #[serde(default)]
    pub dot_for_dot: bool,
    pub name: Option<String>,
    /// What an earlier daemon answered.
    pub since: Option<u64>,
}

/// The answer to `attach`.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct Attached {
    /// The program's place among the others. An older daemon gives none.
    pub since: Option<u64>,
}

/// The answer to `detach` and to `yield`.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Detached {
    /// Whether the daemon has ended with it.
    #[serde(default)]
    pub ended: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Layer {
    Source,
    Kept,
    Program,
}

/// An answer that carries no data.
#[derive(Debug, Serialize, Deserialize)]
pub struct Done {}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Status {
    pub pid: u32,
    /// Whether a command has started the daemon, which then ends with its last program.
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
    /// The layer that shows. An older daemon gives neither this nor the names.
    pub layer: Option<Layer>,
    pub programs: usize,
    /// The one in front comes first.
    #[serde(default)]
    pub program_names: Vec<String>,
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

impl Status {
    /// The daemon's value, unless it is too old to have the setting.
    pub(crate) fn setting(&self, key: Key) -> Option<&str> {
        self.settings.get(key.name()).map(String::as_str)
    }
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
    /// The same rows with a hexadecimal digit for each dot, if the glass has greys.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub greys: Option<Vec<String>>,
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
    pub(crate) fn new(error: impl AsRef<str>) -> Self {
        Self { error: escape_lines(error.as_ref()), wrong_setting: false }
    }

    pub(crate) fn of(error: &anyhow::Error, wrong_setting: bool) -> Self {
        Self { wrong_setting, ..Self::new(format!("{error:#}")) }
    }

    pub(crate) fn panel_failing(cause: &str) -> Self {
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

pub(crate) fn parse_answer<T: DeserializeOwned>(line: &[u8]) -> serde_json::Result<Result<T, Refusal>> {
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
        let grey_row = |y| (0..width).filter_map(|x| char::from_digit(glass.grey(x, y).into(), 16)).collect();
        let greys = glass.has_greys().then(|| (0..height).map(grey_row).collect());
        Self { panel: panel.into(), backlight, width, height, rows: (0..height).map(row).collect(), greys }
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
        let size = Size::new(self.width, self.height);
        let digit = |rows: &[String], place: usize, y: usize| {
            rows.get(y).and_then(|row| char::from(*row.as_bytes().get(place)?).to_digit(16)).unwrap_or(0)
                as u8
        };
        Ok(match self.greys.as_ref().filter(|_| Bitmap::can_have_greys(size)) {
            Some(greys) => Bitmap::from_greys(size, |x, y| digit(greys, x, y)),
            None => Bitmap::from_fn(size, |x, y| digit(&self.rows, x / 4, y) >> (3 - x % 4) & 1 == 1),
        })
    }
}

#[cfg(test)]
mod tests;
