//! `fbglass render`: the picture path alone, from a file to a file.

pub(super) mod input;
mod output;
mod raw_frames;

use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::Context;

use self::input::InputFile;
use self::output::Destination;
use self::raw_frames::RawFrames;
use crate::picture::{Layout, Pipeline};
use crate::settings::Settings;
use crate::source::picture_file;

#[derive(clap::Args)]
pub(crate) struct Args {
    /// PNG, JPEG, GIF, BMP, PNM, WebP, XBM or raw frames; - is standard input
    #[arg(value_name = "IN")]
    input: PathBuf,
    /// A name ending in .png gets the last frame, any other a PBM or PGM for each; - is standard output
    #[arg(value_name = "OUT")]
    out: PathBuf,
}

pub fn run(args: Args, settings: Settings) -> anyhow::Result<ExitCode> {
    let mut output = Destination::new(&args.out, &args.input)?;
    // A wrong stride matters only once the input turns out to be raw.
    let raw_layout = settings.raw_layout();
    let packed = Layout::new(settings.screen_size(), settings.format.encoding(), None)?;
    let InputFile { name, mut input, format } =
        InputFile::open(&args.input, raw_layout.as_ref().unwrap_or(&packed))?;
    let mut pipeline = Pipeline::new(settings.module().size, &settings.picture);

    if let Some(format) = format {
        let picture = picture_file::decode(&mut input, format, settings.picture.background)
            .map_err(|error| name.refuse(error))?;
        settings.check_crop(picture.layout().size())?;
        picture.send_to(&mut pipeline)?;
        output.add(pipeline.dither())?;
    } else {
        let layout = raw_layout?;
        settings.check_crop(layout.size())?;
        let mut frames = RawFrames::new(input.into_stream(), layout, settings.format);
        while frames.read_next(&mut pipeline).with_context(|| name.cannot_read())? {
            output.add(pipeline.dither())?;
        }
    }
    output.finish(pipeline.dither())?;
    Ok(ExitCode::SUCCESS)
}
