//! GIF, still or animated. An animation is decoded as it plays, so its length costs no memory.

use std::io::{BufReader, Read, Seek};
use std::time::Duration;

use gif::{DecodeOptions, DecodingError, Repeat};
use image::codecs::gif::GifDecoder;
use image::{AnimationDecoder, ImageDecoder, ImageError, Limits};

use super::PictureFormat::Gif;
use super::grey::{ColourStatistics, Conversion};
use super::{Input, Picture, PictureError, checked_layout, decoder, reserve, without_panic};
use crate::picture::Layout;

const RGBA: usize = 4;
/// While it plays, the decoder holds the frame before, the new part, and the two put together.
const CANVASES: usize = 3;
/// Memory for a frame that reaches outside the GIF's own size, as some do.
const OVERHANG_BYTES: usize = 4 << 20;
/// How long a frame with no delay is shown, as in web browsers.
const USUAL_DELAY: Duration = Duration::from_millis(100);

/// Decodes the first frame, if the whole file is sound.
pub(super) fn decode(input: &mut Input) -> Result<Picture, PictureError> {
    count_plays(input)?;
    decoder::read(open(input)?.0, Gif)
}

/// A GIF that is ready to play.
pub struct Animation {
    input: Input,
    layout: Layout,
    /// The first frame that has a reason chooses the background for all, so that it cannot flicker.
    background: Option<u8>,
}

impl Animation {
    /// A regular file is checked to its end first. A pipe plays as it arrives.
    pub(crate) fn new(mut input: Input) -> Result<Self, PictureError> {
        input.check_len()?;
        if input.file_len().is_some() {
            count_plays(&mut input)?;
        }
        let (_, layout) = open(&mut input)?;
        reserve(layout.size(), CANVASES * RGBA)?;
        Ok(Self { input, layout, background: None })
    }

    /// The layout of every frame.
    pub(crate) fn layout(&self) -> &Layout {
        &self.layout
    }

    /// Hands each frame and its delay to `show`, as often as the GIF asks or until `show` returns false.
    pub(crate) fn play(
        mut self,
        mut show: impl FnMut(&Picture, Duration) -> bool,
    ) -> Result<(), PictureError> {
        let mut played = 0u32;
        while without_panic(Gif, || self.play_once(&mut show))? {
            played = played.saturating_add(1);
            if count_plays(&mut self.input)?.is_some_and(|plays| played >= plays) {
                break;
            }
        }
        Ok(())
    }

    /// Tells whether `show` took all the frames.
    fn play_once(&mut self, show: &mut impl FnMut(&Picture, Duration) -> bool) -> Result<bool, PictureError> {
        let (decoder, layout) = open(&mut self.input)?;
        if layout != self.layout {
            return Err(PictureError::damaged(Gif, "its size changed while it played"));
        }
        for frame in decoder.into_frames() {
            let frame = frame.map_err(explain)?;
            let delay = Some(Duration::from(frame.delay())).filter(|delay| !delay.is_zero());
            let mut levels = frame.into_buffer().into_raw();
            let mut statistics = ColourStatistics::new(layout.size(), RGBA);
            statistics.add(&levels);
            let conversion = statistics.conversion();
            self.background = self.background.or(conversion.background);
            Conversion { background: self.background, ..conversion }.apply(&mut levels, RGBA);
            if !show(&Picture { layout: layout.clone(), levels }, delay.unwrap_or(USUAL_DELAY)) {
                return Ok(false);
            }
        }
        Ok(true)
    }
}

fn open(input: &mut Input) -> Result<(GifDecoder<BufReader<&mut Input>>, Layout), PictureError> {
    let layout = read_size(input)?;
    let mut decoder = GifDecoder::new(BufReader::new(input)).map_err(explain)?;
    let mut limits = Limits::no_limits();
    limits.max_alloc = Some((CANVASES * RGBA * layout.size().area() + OVERHANG_BYTES) as u64);
    decoder.set_limits(limits).map_err(explain)?;
    Ok((decoder, layout))
}

/// Checks the size in the header, and leaves `input` at its start.
fn read_size(input: &mut Input) -> Result<Layout, PictureError> {
    let mut header = [0; 10];
    input.rewind()?;
    input.read_exact(&mut header).map_err(|error| PictureError::from_io(Gif, error))?;
    input.rewind()?;
    let number = |at: usize| u16::from_le_bytes([header[at], header[at + 1]]).into();
    checked_layout(Gif, (number(6), number(8)))
}

/// Skips through all the frames, and tells how often to play them. `None` is for ever.
///
/// This goes to the `gif` crate, since `image` takes a GIF with no loop count for an endless one.
fn count_plays(input: &mut Input) -> Result<Option<u32>, PictureError> {
    read_size(input)?;
    let mut options = DecodeOptions::new();
    options.skip_frame_decoding(true);
    let mut decoder = options.read_info(input).map_err(explain_gif)?;
    let mut frames = 0u64;
    while decoder.next_frame_info().map_err(explain_gif)?.is_some() {
        frames += 1;
    }
    match (frames, decoder.repeat()) {
        (0, _) => Err(PictureError::damaged(Gif, "it has no frames")),
        (1, _) => Ok(Some(1)),
        (_, Repeat::Finite(repeats)) => Ok(Some(u32::from(repeats) + 1)),
        (_, Repeat::Infinite) => Ok(None),
    }
}

fn explain(error: ImageError) -> PictureError {
    let cause = match &error {
        ImageError::Decoding(error) => {
            std::error::Error::source(error).and_then(|cause| cause.downcast_ref())
        }
        _ => None,
    };
    match cause {
        Some(DecodingError::UnexpectedEof) => PictureError::CutShort(Gif),
        _ => PictureError::from_image(Gif, error),
    }
}

fn explain_gif(error: DecodingError) -> PictureError {
    match error {
        DecodingError::UnexpectedEof => PictureError::CutShort(Gif),
        DecodingError::Io(error) => PictureError::from_io(Gif, error),
        error => PictureError::damaged(Gif, error),
    }
}
