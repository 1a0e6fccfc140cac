//! A PNG of any colour type, depth and interlacing, as grey levels on black.

use std::io::{self, BufRead, Read, Seek, SeekFrom};

use anyhow::{Context, anyhow};
use png::{ColorType, Decoder, DecodingError, InterlaceInfo, Limits, Transformations};

use crate::picture::{Encoding, Layout, Size, level_of};

pub const SIGNATURE: [u8; 8] = *b"\x89PNG\r\n\x1a\n";

/// What the decoder may hold besides the picture: a few rows, and the chunks that it keeps.
const DECODER_MEMORY: usize = 8 << 20;

pub fn read(input: impl BufRead) -> anyhow::Result<(Layout, Vec<u8>)> {
    let mut decoder = Decoder::new_with_limits(ForwardOnly(input), Limits { bytes: DECODER_MEMORY });
    decoder.set_transformations(Transformations::normalize_to_color8());
    decoder.set_ignore_text_chunk(true);
    decoder.set_ignore_iccp_chunk(true);

    let header = decoder.read_header_info().map_err(explain)?;
    let size = Size::new(header.width as usize, header.height as usize);
    let layout = Layout::new(size, Encoding::Gray8, None)
        .map_err(|error| anyhow!("{error}\n  scale it down first"))?;
    let mut levels = Vec::new();
    levels.try_reserve_exact(size.area()).with_context(|| format!("no memory for a picture of {size}"))?;

    let mut reader = decoder.read_info().map_err(explain)?;
    let (colours, _) = reader.output_color_type();
    let mut pass_row = Vec::new();
    while let Some(row) = reader.next_interlaced_row().map_err(explain)? {
        let row_levels =
            row.data().chunks_exact(colours.samples()).map(|pixel| level_on_black(colours, pixel));
        if let InterlaceInfo::Adam7(pass) = row.interlace() {
            pass_row.clear();
            pass_row.extend(row_levels);
            levels.resize(size.area(), 0);
            png::expand_interlaced_row(&mut levels, size.width, &pass_row, pass, 8);
        } else {
            levels.extend(row_levels);
        }
    }
    Ok((layout, levels))
}

fn level_on_black(colours: ColorType, pixel: &[u8]) -> u8 {
    let faded = |level: u8, alpha: u8| ((u16::from(level) * u16::from(alpha) + 127) / 255) as u8;
    match colours {
        ColorType::Grayscale | ColorType::Indexed => pixel[0],
        ColorType::GrayscaleAlpha => faded(pixel[0], pixel[1]),
        ColorType::Rgb => level_of([pixel[0], pixel[1], pixel[2]]),
        ColorType::Rgba => faded(level_of([pixel[0], pixel[1], pixel[2]]), pixel[3]),
    }
}

fn explain(error: DecodingError) -> anyhow::Error {
    match error {
        DecodingError::IoError(error) if error.kind() == io::ErrorKind::UnexpectedEof => {
            anyhow!("the PNG is cut short\n  copy or save it again")
        }
        DecodingError::IoError(error) => error.into(),
        DecodingError::LimitsExceeded => {
            anyhow!(
                "the PNG's metadata is past the limit of {} MiB\n  save it without any",
                DECODER_MEMORY >> 20
            )
        }
        error => anyhow!("the PNG is damaged: {error}\n  copy or save it again"),
    }
}

/// The decoder asks for `Seek` and never uses it. A pipe has none.
struct ForwardOnly<R>(R);

impl<R: Read> Read for ForwardOnly<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read(buffer)
    }
}

impl<R: BufRead> BufRead for ForwardOnly<R> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        self.0.fill_buf()
    }

    fn consume(&mut self, amount: usize) {
        self.0.consume(amount);
    }
}

impl<R> Seek for ForwardOnly<R> {
    fn seek(&mut self, _: SeekFrom) -> io::Result<u64> {
        Err(io::ErrorKind::Unsupported.into())
    }
}
