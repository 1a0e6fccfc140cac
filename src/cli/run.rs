//! `fbglass run`: shows a program that draws on `/dev/fb0` or on X11.

use std::ffi::OsString;
use std::os::fd::BorrowedFd;
use std::process::ExitCode;

use super::preview::Preview;
use crate::daemon::{self, Attachment, View};
use crate::emulate::{CommandLine, DeviceOptions, Emulation, FrameSink, Mode, Viewport, X11Session};
use crate::picture::{Format, Layout, Size};
use crate::settings::Settings;

#[derive(clap::Args)]
pub(super) struct Args {
    /// Give APP a private X server, as pygame 2, SDL 2, Tk and GTK need
    #[arg(long)]
    x11: bool,
    /// Also draw the glass in the terminal
    #[arg(long)]
    preview: bool,
    /// The program and its arguments
    #[arg(value_name = "APP", required = true, trailing_var_arg = true)]
    command: Vec<OsString>,
}

pub fn run(args: Args, settings: Settings) -> anyhow::Result<ExitCode> {
    let mut words = args.command.into_iter();
    let program = CommandLine { name: words.next().unwrap_or_default(), arguments: words.collect() };
    let size = screen_size(&settings)?;
    if args.x11 {
        let session = X11Session::prepare(&program, size, x11_format(&settings)?)?;
        show(&settings, args.preview, |sink| session.run(sink))
    } else {
        let emulation = Emulation::prepare(&program, device_options(&settings, size)?)?;
        emulation.fallback_warning().inspect(|warning| log::warn!("{warning}"));
        show(&settings, args.preview, |sink| emulation.run(sink))
    }
}

/// Attaches to a daemon or hosts one, for as long as `run_program` takes.
fn show(
    settings: &Settings,
    wants_preview: bool,
    run_program: impl FnOnce(&dyn FrameSink) -> anyhow::Result<u8>,
) -> anyhow::Result<ExitCode> {
    let attachment = Attachment::open(settings)?;
    let preview = wants_preview.then(|| Preview::start(settings)).transpose()?;
    let status = run_program(&attachment)?;
    if let Some(preview) = preview {
        attachment.flush();
        drop(preview);
    }
    attachment.finish()?;
    Ok(status.into())
}

fn screen_size(settings: &Settings) -> anyhow::Result<Size> {
    let size = settings.size.map_or_else(|| Attachment::panel_size(settings), Ok)?;
    // A crop in the settings file is for the daemon's own source.
    if settings.raw.is_for_this_command("CROP") {
        settings.check_crop(size)?;
    }
    Ok(size)
}

fn device_options(settings: &Settings, size: Size) -> anyhow::Result<DeviceOptions> {
    let fix = "a framebuffer device cannot describe it; with run, use another, such as rgb565 or mono-lsb";
    let (format, stride, depth_may_change) = match chosen_format(settings, Emulation::serves, fix)? {
        Some(format) => {
            let is_left_open = |name| settings.raw.value(name).is_none();
            (format, settings.layout(size)?.stride(), is_left_open("FORMAT") && is_left_open("STRIDE"))
        }
        None => (Format::default(), Layout::new(size, Format::default().encoding(), None)?.stride(), true),
    };
    Ok(DeviceOptions { mode: Mode { size, format, stride }, depth_may_change })
}

fn x11_format(settings: &Settings) -> anyhow::Result<Format> {
    if settings.stride.is_some() && settings.raw.is_for_this_command("STRIDE") {
        return Err(settings
            .raw
            .wrong("STRIDE", "the X server chooses its own; with --x11, leave it out")
            .into());
    }
    let fix = "the X server cannot draw in it; with --x11, use xrgb8888 or rgb565";
    Ok(chosen_format(settings, X11Session::serves, fix)?.unwrap_or_default())
}

/// `FORMAT`, if the program's screen can have it. One that it cannot have is an error on this
/// command, but in the settings file it was meant for the daemon's own source.
fn chosen_format(
    settings: &Settings,
    is_served: fn(Format) -> bool,
    fix: &str,
) -> anyhow::Result<Option<Format>> {
    if is_served(settings.format) {
        Ok(Some(settings.format))
    } else if settings.raw.is_for_this_command("FORMAT") {
        Err(settings.raw.wrong("FORMAT", fix).into())
    } else {
        let [chosen, used] = [settings.format, Format::default()].map(Format::name);
        log::info!("the program's screen is {used}, since it cannot be the settings file's {chosen}");
        Ok(None)
    }
}

impl FrameSink for Attachment {
    fn set_mode(&self, memory: BorrowedFd, Mode { size, format, stride }: Mode) -> anyhow::Result<()> {
        self.show(memory, daemon::BufferMode { size, format, stride })
    }

    fn set_viewport(&self, Viewport { x, y, blank, palette }: Viewport) {
        self.set_view(View { x, y, blank, palette });
    }

    fn present(&self) {
        Attachment::present(self);
    }

    fn failure(&self) -> BorrowedFd<'_> {
        self.ended()
    }
}
