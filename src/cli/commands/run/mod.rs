//! `fbglass run`: gives a program a framebuffer, an X server, a terminal or an OLED, and shows that.

mod options;
mod sink;

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::builder::{PossibleValuesParser, TypedValueParser};

use self::options::{device_options, oled_options, screen_size, terminal_font, x11_format};
use self::sink::DaemonSink;
use crate::cli::preview::Preview;
use crate::client::{Attachment, ProgramInfo};
use crate::emulate::{
    ChipKind, CommandLine, Emulation, FrameSink, InputDevices, OledSession, TerminalSession, X11Keys,
    X11Session,
};
use crate::message::Key;
use crate::settings::Settings;

const CHIPS: [&str; 2] = ["ssd1306", "sh1106"];

#[derive(clap::Args)]
pub(crate) struct Args {
    /// Give APP an X server: for pygame 2, SDL 2, Tk and GTK
    #[arg(long, group = "with_keys")]
    x11: bool,
    /// Give APP a terminal on the glass: for htop, nano and ls
    #[arg(long, group = "with_keys")]
    terminal: bool,
    /// Give APP an ssd1306 or sh1106 on I2C: for luma, Adafruit
    #[arg(long, value_name = "CHIP", require_equals = true, conflicts_with = "with_keys")]
    #[arg(value_parser = chip_parser(), ignore_case = true, hide_possible_values = true)]
    oled: Option<Option<ChipKind>>,
    /// With --x11, pass on the keys that you type here
    #[arg(long, requires = "with_keys")]
    keys: bool,
    /// With --x11 or --terminal, pass on this device's keys
    #[arg(long, value_name = "DEVICE", requires = "with_keys")]
    input: Vec<PathBuf>,
    /// Also draw the glass in the terminal
    #[arg(long)]
    preview: bool,
    /// The program and its arguments
    #[arg(value_name = "APP", required = true, trailing_var_arg = true)]
    command: Vec<OsString>,
}

fn chip_parser() -> impl TypedValueParser<Value = ChipKind> {
    let kind =
        |name: String| if name.eq_ignore_ascii_case("sh1106") { ChipKind::Sh1106 } else { ChipKind::Ssd1306 };
    PossibleValuesParser::new(CHIPS).map(kind)
}

pub fn run(args: Args, settings: Settings) -> anyhow::Result<ExitCode> {
    let mut words = args.command.into_iter();
    let program = CommandLine { name: words.next().unwrap_or_default(), arguments: words.collect() };
    // Before anything is attached, so that the glass stays as it is.
    if let Some(status) = program.refuse_if_missing() {
        let chip = CHIPS.into_iter().find(|chip| program.name.eq_ignore_ascii_case(chip));
        if let Some(chip) = chip.filter(|_| args.oled == Some(None)) {
            log::info!("to name the chip, write --oled={chip}");
        }
        return Ok(status.into());
    }
    let name = Path::new(&program.name).file_name().unwrap_or_default().to_string_lossy();
    // We draw the pictures of those two, and so we know when there is a new one.
    let info =
        ProgramInfo { is_read_on_request: args.terminal || args.oled.is_some(), ..ProgramInfo::named(&name) };
    if args.terminal {
        let font = terminal_font(&settings)?;
        let (size, info) = match settings.size.is_some() && settings.raw.is_for_this_command(Key::Size) {
            true => (screen_size(&settings)?, info),
            false => (Attachment::panel_size(&settings)?, info.dot_for_dot()),
        };
        let session = TerminalSession::prepare(&program, size, font, input_devices(&args.input)?)?;
        show(&settings, info, args.preview, |sink| session.run(sink))
    } else if let Some(chip) = args.oled {
        let session = OledSession::prepare(&program, oled_options(&settings, chip)?)?;
        show(&settings, info, args.preview, |sink| session.run(sink))
    } else if args.x11 {
        let keys = X11Keys { typed: args.keys, devices: input_devices(&args.input)? };
        let session = X11Session::prepare(&program, screen_size(&settings)?, x11_format(&settings)?, keys)?;
        show(&settings, info, args.preview, |sink| session.run(sink))
    } else {
        let emulation = Emulation::prepare(&program, device_options(&settings, screen_size(&settings)?)?)?;
        emulation.fallback_warning().inspect(|warning| log::warn!("{warning}"));
        show(&settings, info, args.preview, |sink| emulation.run(sink))
    }
}

/// Attaches to a daemon or starts one, for as long as `run_program` takes.
fn show(
    settings: &Settings,
    program: ProgramInfo,
    wants_preview: bool,
    run_program: impl FnOnce(&dyn FrameSink) -> anyhow::Result<u8>,
) -> anyhow::Result<ExitCode> {
    let sink = DaemonSink::new(Attachment::open(settings, program)?);
    let preview = wants_preview.then(|| Preview::start(settings)).transpose()?;
    let status = run_program(&sink)?;
    if let Some(preview) = preview {
        sink.attachment.flush();
        drop(preview);
    }
    sink.attachment.finish()?;
    Ok(status.into())
}

/// `--input none` leaves even a HAT's buttons alone, for a program that reads them itself.
fn input_devices(named: &[PathBuf]) -> anyhow::Result<InputDevices> {
    match named {
        [only] if only.as_os_str() == "none" => Ok(InputDevices::default()),
        _ => InputDevices::open(named),
    }
}
