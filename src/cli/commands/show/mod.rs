//! `fbglass show`: puts a picture, an animation or a stream of raw frames on the glass.

mod player;

use std::io::{self, IsTerminal};
use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::{Context, anyhow, ensure};

use super::render::input::{InputFile, check_frame};
use crate::cli::picture_file::is_standard_stream;
use crate::cli::screen::{self, ScreenArgs};
use crate::client::{Attachment, BufferMode, ProgramInfo};
use crate::picture::{Format, Layout};
use crate::settings::Settings;
use crate::source::picture_file::{self, Animation, PictureFormat};

#[derive(clap::Args)]
pub(crate) struct Args {
    /// PNG, JPEG, GIF, BMP, PNM, WebP, XBM or raw frames; - is standard input
    file: PathBuf,
    #[command(flatten)]
    screen: ScreenArgs,
}

pub fn run(args: Args, settings: Settings) -> anyhow::Result<ExitCode> {
    ensure!(
        !(is_standard_stream(&args.file) && io::stdin().is_terminal()),
        "standard input is a terminal\n  pipe a picture or raw frames into `fbglass show -`, or name a file"
    );
    let raw = settings.layout(settings.size.map_or_else(|| Attachment::panel_size(&settings), Ok)?)?;
    let InputFile { name, mut input, format } = InputFile::open(&args.file, &raw)?;
    let mode = |layout: &Layout, format| BufferMode {
        size: layout.size(),
        format,
        stride: layout.stride(),
        is_bitmap: layout.is_bitmap(),
    };
    let program = ProgramInfo::named("show");
    match format {
        Some(PictureFormat::Gif) => {
            let animation =
                Animation::new(input, settings.picture.background).map_err(|error| name.refuse(error))?;
            screen::show(
                &settings,
                program,
                &args.screen,
                mode(animation.layout(), Format::Gray8),
                move |screen| player::play_animation(animation, screen, &name),
            )
        }
        Some(format) => {
            let picture = picture_file::decode(&mut input, format, settings.picture.background)
                .map_err(|error| name.refuse(error))?;
            screen::show(
                &settings,
                program,
                &args.screen,
                mode(picture.layout(), Format::Gray8),
                move |screen| {
                    screen.fill(picture.levels()).context("cannot write to the shared buffer")?;
                    drop(picture);
                    screen.present(true)
                },
            )
        }
        None => {
            let (format, frame_bytes) = (settings.format, raw.frame_bytes() as u64);
            let is_text = input.starts_as_text();
            let point_to_text = move |error| match is_text {
                true => {
                    anyhow!("{error:#}\n  it looks like text, which `fbglass text` shows from standard input")
                }
                false => error,
            };
            // A file that is no whole number of frames is hardly raw at all.
            if let Some(len) = input.file_len().filter(|len| len % frame_bytes > 0) {
                check_frame(len / frame_bytes + 1, (len % frame_bytes) as usize, &raw, format)
                    .with_context(|| name.cannot_read())
                    .map_err(point_to_text)?;
            }
            screen::show(&settings, program, &args.screen, mode(&raw, format), move |screen| {
                player::play_raw(input, &raw, format, screen, &name).map_err(point_to_text)
            })
        }
    }?;
    screen::suggest_for(&settings, &args.screen);
    Ok(ExitCode::SUCCESS)
}
