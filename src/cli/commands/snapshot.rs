//! `fbglass snapshot`: the running daemon's glass, as a file.

use std::fs;
use std::io::{self, Write};
use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::Context;

use crate::cli::picture_file::{OutputFormat, is_standard_stream};
use crate::client::Client;
use crate::settings::RawSettings;

#[derive(clap::Args)]
pub(crate) struct Args {
    /// NAME.png is a PNG, any other a PBM or PGM; - is standard output
    file: PathBuf,
}

pub fn run(args: Args, raw: &RawSettings) -> anyhow::Result<ExitCode> {
    let mut bytes = Vec::new();
    OutputFormat::of(&args.file).write(&Client::connect(raw)?.snapshot()?.glass()?, &mut bytes)?;
    if is_standard_stream(&args.file) {
        let mut out = io::stdout().lock();
        out.write_all(&bytes).and_then(|()| out.flush())?;
    } else {
        fs::write(&args.file, bytes).with_context(|| format!("cannot write {}", args.file.display()))?;
    }
    Ok(ExitCode::SUCCESS)
}
