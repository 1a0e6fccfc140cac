//! `fbglass demo`: a short show, through the whole path.

use std::io::{self, Write};
use std::process::ExitCode;
use std::time::{Duration, Instant};

use crate::cli::canvas_buffer::CanvasBuffer;
use crate::cli::flags::seconds;
use crate::cli::preview::Preview;
use crate::cli::signals::{Signals, Wake};
use crate::client::Client;
use crate::drawing::show;
use crate::message::Key;
use crate::panel::Module;
use crate::protocol::Status;
use crate::settings::Settings;

#[derive(clap::Args)]
pub(crate) struct Args {
    /// How long the show runs
    #[arg(long, value_name = "N", default_value = "10", value_parser = seconds, allow_negative_numbers = true)]
    seconds: Duration,
}

pub fn run(args: Args, settings: Settings) -> anyhow::Result<ExitCode> {
    let signals = Signals::catch()?;
    // On a small panel `auto` would take the thin ramp and the ball for text, and make them solid.
    let is_dither_chosen = settings.raw.is_for_this_command(Key::Dither);
    let fixed = if is_dither_chosen { [].as_slice() } else { &[(Key::Dither, "diffusion")] };
    let mut buffer =
        CanvasBuffer::open(&settings, "demo", fixed, |module| show(module.size, Duration::ZERO))?;
    let preview = Preview::start(&settings)?;
    if buffer.attachment.at_start.output == "sim" {
        log::info!("this glass is simulated; Ctrl-C ends the show");
    }
    let (began, period) = (Instant::now(), settings.frame_period());
    let mut time = Duration::ZERO;
    while time < args.seconds {
        time = (time + period).max(began.elapsed()).min(args.seconds);
        if signals.wait(Some(buffer.attachment.ended()), Some(began + time))? != Wake::Deadline {
            break;
        }
        buffer.draw(&show(buffer.module.size, time))?;
    }
    buffer.attachment.flush();
    drop(preview);
    let at_end = Client::connect(&settings.raw).and_then(|mut client| client.status());
    buffer.attachment.finish()?;
    print_counts(buffer.module, &buffer.attachment.at_start, &at_end?)?;
    Ok(ExitCode::SUCCESS)
}

fn print_counts(module: &Module, start: &Status, end: &Status) -> io::Result<()> {
    let during = |count: fn(&Status) -> u64| {
        count(end).saturating_sub(if start.pid == end.pid { count(start) } else { 0 })
    };
    let (frames, cycles) = (during(|status| status.frames_sent), during(|status| status.bus_cycles));
    let whole = frames * module.whole_frame_cycles() as u64;
    let mut out = io::stdout().lock();
    writeln!(out, "{frames} frames sent in {cycles} bus cycles; as whole frames they would take {whole}")?;
    if end.output == "sim" {
        writeln!(out, "{} faults on the simulated bus", during(|status| status.faults))?;
    }
    Ok(())
}
