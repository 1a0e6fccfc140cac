//! `fbglass test-card`: a picture that gives wiring faults away.

use std::io::{self, IsTerminal, Write};
use std::process::ExitCode;

use crate::cli::canvas_buffer::CanvasBuffer;
use crate::cli::preview::Preview;
use crate::cli::signals::Signals;
use crate::client::Client;
use crate::drawing::test_card;
use crate::message::{Key, escape};
use crate::protocol::{Diagnosis, Request};
use crate::settings::Settings;

/// `ordered` leaves black and white as they are, and unlike `threshold` also the greys of a panel that has them.
const DOT_FOR_DOT: [(Key, &str); 4] =
    [(Key::Dither, "ordered"), (Key::Gamma, "1"), (Key::Fit, "none"), (Key::Crop, "all")];

const GUIDE: &str = "\
Expect a light frame on all four edges, LEFT and RIGHT on their own sides, whole
diamonds between them, clear letters, and dark letters in a light box. On a
parallel bus, steps 0 to 7 go down one by one. A panel with greys has 16 bars
from black to white. Ctrl-C ends it.";

#[derive(clap::Args)]
pub(crate) struct Args {
    /// Also draw the glass in the terminal, which the simulator does unasked
    #[arg(long)]
    preview: bool,
}

pub fn run(args: Args, settings: Settings) -> anyhow::Result<ExitCode> {
    let signals = Signals::catch()?;
    let buffer = CanvasBuffer::open(&settings, "test-card", &DOT_FOR_DOT, test_card)?;
    let has_no_other_glass = buffer.attachment.at_start.output == "sim" && io::stdout().is_terminal();
    let preview = (args.preview || has_no_other_glass).then(|| Preview::start(&settings)).transpose()?;
    writeln!(io::stdout(), "{GUIDE}")?;
    let mut is_sound = true;
    if buffer.attachment.at_start.setting(Key::Read) == Some("on") {
        let Diagnosis { findings } = Client::connect(&settings.raw)?.ask(&Request::Diagnose)?;
        is_sound = findings.is_empty();
        findings.iter().try_for_each(|finding| writeln!(io::stdout(), "fault: {}", escape(finding)))?;
        if is_sound {
            writeln!(io::stdout(), "Reading back found no fault in any data line or chip.")?;
        }
    }
    signals.wait(Some(buffer.attachment.ended()), None)?;
    drop(preview);
    buffer.attachment.finish()?;
    Ok(if is_sound { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}
