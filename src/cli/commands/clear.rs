//! `fbglass clear`: leaves a black picture.

use std::io;
use std::process::ExitCode;

use crate::cli::screen::{self, ScreenArgs};
use crate::client::{Attachment, BufferMode};
use crate::settings::Settings;

pub fn run(settings: Settings) -> anyhow::Result<ExitCode> {
    let size = Attachment::panel_size(&settings)?;
    screen::show(&settings, "clear", &ScreenArgs::default(), BufferMode::gray8(size), |screen| {
        screen.fill(io::repeat(0))?;
        screen.present_last()
    })?;
    if let Some(cause) = screen::what_hides_the_picture(&settings) {
        log::warn!("{cause}, so the glass does not stay black; `fbglass set power=off` puts it out");
    }
    Ok(ExitCode::SUCCESS)
}
