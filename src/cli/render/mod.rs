//! `fbglass render`: the picture path alone, from a file to a file.

mod output;
mod png_input;
mod raw_input;

use std::fs::File;
use std::io::{self, BufRead, BufReader, Cursor, Read};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::{Context, bail};

use super::picture_file::FileFormat;
use crate::picture::Pipeline;
use crate::settings::Settings;
use output::Output;
use raw_input::RawFrames;

#[derive(clap::Args)]
pub struct Args {
    /// A PNG, or raw frames as --size, --format and --stride describe them; - is standard input
    #[arg(value_name = "IN")]
    input: PathBuf,
    /// A name ending in .png gets the last frame, any other a PBM for each; - is standard output
    #[arg(value_name = "OUT")]
    out: PathBuf,
}

pub fn run(args: Args, settings: Settings) -> anyhow::Result<ExitCode> {
    let name =
        if is_standard(&args.input) { "standard input".into() } else { args.input.display().to_string() };
    let cannot_read = || format!("cannot read {name}");
    let (is_png, input) = open(&args.input).with_context(cannot_read)?;
    let mut output = Output::new(&args.out, &args.input)?;
    let mut pipeline = Pipeline::new(settings.module().size, &settings.picture);

    if is_png {
        let (layout, levels) = png_input::read(input).with_context(cannot_read)?;
        settings.check_crop(layout.size())?;
        pipeline.read_frame(&layout, &mut levels.as_slice())?;
        output.add(pipeline.dither())?;
    } else if FileFormat::of(&args.input) == FileFormat::Png {
        bail!(
            "{name} is not a PNG, whatever its name says\n  convert it to one, or rename it if it holds raw frames"
        );
    } else {
        let layout = settings.raw_layout()?;
        settings.check_crop(layout.size())?;
        let mut frames = RawFrames::new(input, layout, settings.format);
        while frames.show_next(&mut pipeline).with_context(cannot_read)? {
            output.add(pipeline.dither())?;
        }
    }
    output.finish(pipeline.dither())?;
    Ok(ExitCode::SUCCESS)
}

fn is_standard(path: &Path) -> bool {
    path.as_os_str() == "-"
}

/// Also tells whether the input starts as a PNG does.
fn open(path: &Path) -> io::Result<(bool, impl BufRead)> {
    let mut input: Box<dyn Read> =
        if is_standard(path) { Box::new(io::stdin()) } else { Box::new(File::open(path)?) };
    let mut start = Vec::new();
    input.by_ref().take(png_input::SIGNATURE.len() as u64).read_to_end(&mut start)?;
    Ok((start == png_input::SIGNATURE, BufReader::new(Cursor::new(start).chain(input))))
}
