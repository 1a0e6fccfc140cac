//! `fbglass clear`: leaves a black picture.

use std::io;
use std::process::ExitCode;

use crate::cli::screen::{self, ScreenArgs};
use crate::client::{Attachment, BufferMode, ProgramInfo};
use crate::settings::Settings;

pub fn run(settings: Settings) -> anyhow::Result<ExitCode> {
    let size = Attachment::panel_size(&settings)?;
    let program = ProgramInfo::named("clear").dot_for_dot();
    screen::show(&settings, program, &ScreenArgs::default(), BufferMode::gray8(size), |screen| {
        screen.fill(io::repeat(0))?;
        screen.present(true)
    })?;
    if let Some(cause) = screen::what_hides_the_picture(&settings) {
        log::warn!("{cause}, so the glass does not stay black; `fbglass set power=off` puts it out");
    }
    Ok(ExitCode::SUCCESS)
}
