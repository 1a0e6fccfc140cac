use std::ffi::OsString;
use std::os::fd::BorrowedFd;
use std::process::ExitCode;

use super::preview::Preview;
use crate::daemon::{self, Attachment, View};
use crate::emulate::{Emulation, Mode, Monitor, Program, Screen, Viewport};
use crate::settings::Settings;

#[derive(clap::Args)]
pub struct Args {
    /// Also draw the glass in the terminal
    #[arg(long)]
    preview: bool,
    /// The program and its arguments
    #[arg(value_name = "APP", required = true, trailing_var_arg = true)]
    command: Vec<OsString>,
}

pub fn run(args: Args, settings: Settings) -> anyhow::Result<ExitCode> {
    let mut words = args.command.into_iter();
    let program = Program { name: words.next().unwrap_or_default(), arguments: words.collect() };
    let emulation = Emulation::prepare(&program, screen(&settings)?)?;
    emulation.fallback_warning().inspect(|warning| log::warn!("{warning}"));

    let attachment = Attachment::open(&settings)?;
    let preview = args.preview.then(|| Preview::start(&settings)).transpose()?;
    let status = emulation.run(&attachment)?;
    if let Some(preview) = preview {
        attachment.flush();
        drop(preview);
    }
    attachment.finish()?;
    Ok(status.into())
}

fn screen(settings: &Settings) -> anyhow::Result<Screen> {
    let size = settings.size.map_or_else(|| Attachment::panel_size(settings), Ok)?;
    // A crop in the settings file is for the daemon's own source.
    if settings.raw.is_for_this_command("CROP") {
        settings.check_crop(size)?;
    }
    let mode = Mode { size, format: settings.format, stride: settings.layout(size)?.stride() };
    let is_left_open = |name| settings.raw.value(name).is_none();
    Ok(Screen { mode, depth_may_change: is_left_open("FORMAT") && is_left_open("STRIDE") })
}

impl Monitor for Attachment {
    fn set_mode(&self, memory: BorrowedFd, Mode { size, format, stride }: Mode) -> anyhow::Result<()> {
        self.show(memory, daemon::BufferMode { size, format, stride })
    }

    fn set_viewport(&self, Viewport { first_row, blank, palette }: Viewport) {
        self.set_view(View { x: 0, y: first_row, blank, palette });
    }

    fn present(&self) {
        Attachment::present(self);
    }

    fn failure(&self) -> BorrowedFd<'_> {
        self.ended()
    }
}
