//! What the capture thread hands to the output thread.

use std::time::Duration;

use super::Shift;
use crate::daemon::events::Serial;
use crate::panel::{Appearance, OnExit};
use crate::picture::Bitmap;

/// All that the module should show and do. It is a whole state, so a newer frame can replace it.
#[derive(Clone, PartialEq, Eq)]
pub struct Frame {
    /// The newest update that waits for this frame to be sent.
    pub serial: Serial,
    /// `None` while the source has never given one.
    pub picture: Option<Bitmap>,
    /// Whether the program in front has blanked its screen.
    pub is_blanked: bool,
    pub shift: Shift,
    pub options: PanelOptions,
}

impl Frame {
    pub(crate) fn empty(options: PanelOptions) -> Self {
        Self { serial: 0, picture: None, is_blanked: false, shift: Shift::default(), options }
    }
}

/// Contrast, backlight, healing, idling and exit.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct PanelOptions {
    pub appearance: Appearance,
    pub heal: Duration,
    pub idle: Duration,
    pub on_exit: OnExit,
    /// How many tests of the wires have been asked for. One is run whenever this goes up.
    pub diagnoses: u64,
}
