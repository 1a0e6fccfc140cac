//! GIF, still or animated. An animation is decoded as it plays, so its length costs no memory.

use std::io::{BufReader, Read, Seek};
use std::time::Duration;

use gif::{DecodeOptions, DecodingError, Repeat};
use image::codecs::gif::GifDecoder;
use image::{AnimationDecoder, ImageDecoder, ImageError, Limits};

use super::PictureFormat::Gif;
use super::backdrop::{BLACK, Backdrop, fixed_level};
use super::grey::ColourStatistics;
use super::{
    Input, Picture, PictureError, checked_layout, decoder, is_black_and_white, reserve, without_panic,
};
use crate::picture::{Background, Layout};

const RGBA: usize = 4;
/// While it plays, the decoder holds the frame before, the new part, and the two put together.
const CANVASES: usize = 3;
/// Memory for a frame that reaches outside the GIF's own size, as some do.
const OVERHANG_BYTES: usize = 4 << 20;
/// The pixels of an animation that are looked at before it plays. It bounds the wait for the first frame.
const SURVEYED_PIXELS: usize = 32 << 20;
/// How long a frame with no delay is shown, as in web browsers.
const USUAL_DELAY: Duration = Duration::from_millis(100);

/// Decodes the first frame as it would look in the animation, if the whole file is sound.
pub(super) fn decode(input: &mut Input, background: Background) -> Result<Picture, PictureError> {
    Length::of(input)?;
    let (decoder, layout) = open(input)?;
    let mut pixels = decoder::read_pixels(decoder, Gif)?;
    let statistics = ColourStatistics::of(&pixels, layout.size(), RGBA);
    let backdrop = match fixed_level(background) {
        None if !statistics.transparency.is_opaque() => Survey::of(input, background)?.backdrop,
        fixed => fixed,
    };
    statistics.conversion_over(backdrop.unwrap_or(BLACK)).apply(&mut pixels, RGBA);
    pixels.shrink_to_fit();
    Ok(Picture { layout, levels: pixels })
}

/// What must be the same for all frames, or they would flicker or jump.
struct Survey {
    /// `None` until a frame gives a reason to choose one.
    backdrop: Option<u8>,
    is_bitmap: bool,
}

impl Survey {
    /// Looks at the frames for as long as they can change the outcome. Of a pipe it waits only for the first
    /// one, unless that is transparent.
    fn of(input: &mut Input, background: Background) -> Result<Self, PictureError> {
        let (is_pipe, fixed) = (input.file_len().is_none(), fixed_level(background));
        let (decoder, layout) = open(input)?;
        reserve(layout.size(), CANVASES * RGBA)?;
        let (mut backdrop, mut is_transparent, mut is_bitmap) = (Backdrop::default(), false, true);
        let frames = decoder.into_frames().take((SURVEYED_PIXELS / layout.size().area()).max(1));
        // A flaw is reported when the animation reaches it.
        for frame in frames.map_while(Result::ok) {
            let mut pixels = frame.into_buffer().into_raw();
            let statistics = ColourStatistics::of(&pixels, layout.size(), RGBA);
            backdrop.add(&statistics.transparency);
            is_transparent |= !statistics.transparency.is_opaque();
            statistics.conversion_over(BLACK).apply(&mut pixels, RGBA);
            is_bitmap &= is_black_and_white(&pixels);
            if !(is_transparent && fixed.is_none()) && (is_pipe || !is_bitmap) {
                break;
            }
        }
        let backdrop = fixed.or(backdrop.level());
        Ok(Self { backdrop, is_bitmap: is_bitmap && is_black_and_white(backdrop.as_slice()) })
    }
}

/// A GIF that is ready to play.
pub struct Animation {
    input: Input,
    layout: Layout,
    backdrop: Option<u8>,
    /// Whether it is known to have one frame only, which of a pipe it never is.
    pub is_still: bool,
}

impl Animation {
    /// A regular file is checked to its end first. A pipe plays as it arrives, unless it begins transparent.
    pub(crate) fn new(mut input: Input, background: Background) -> Result<Self, PictureError> {
        input.check_len()?;
        let is_still = input.file_len().is_some() && Length::of(&mut input)?.frames == 1;
        let Survey { backdrop, is_bitmap } = without_panic(Gif, || Survey::of(&mut input, background))?;
        let layout = read_size(&mut input)?.with_bitmap(is_bitmap);
        Ok(Self { input, layout, backdrop, is_still })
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
            if Length::of(&mut self.input)?.plays.is_some_and(|plays| played >= plays) {
                break;
            }
        }
        Ok(())
    }

    /// Tells whether `show` took all the frames.
    fn play_once(&mut self, show: &mut impl FnMut(&Picture, Duration) -> bool) -> Result<bool, PictureError> {
        let (decoder, layout) = open(&mut self.input)?;
        if layout.size() != self.layout.size() {
            return Err(PictureError::damaged(Gif, "its size changed while it played"));
        }
        for frame in decoder.into_frames() {
            let frame = frame.map_err(explain)?;
            let delay = Some(Duration::from(frame.delay())).filter(|delay| !delay.is_zero());
            let mut levels = frame.into_buffer().into_raw();
            let statistics = ColourStatistics::of(&levels, layout.size(), RGBA);
            self.backdrop = self.backdrop.or_else(|| statistics.transparency.backdrop());
            statistics.conversion_over(self.backdrop.unwrap_or(BLACK)).apply(&mut levels, RGBA);
            if !show(&Picture { layout: self.layout.clone(), levels }, delay.unwrap_or(USUAL_DELAY)) {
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

/// How long a GIF is.
struct Length {
    frames: u64,
    /// How often to play them. `None` is for ever.
    plays: Option<u32>,
}

impl Length {
    /// Skips through all the frames. This goes to the `gif` crate, since `image` takes a GIF with no loop count
    /// for an endless one.
    fn of(input: &mut Input) -> Result<Self, PictureError> {
        read_size(input)?;
        let mut options = DecodeOptions::new();
        options.skip_frame_decoding(true);
        let mut decoder = options.read_info(input).map_err(explain_gif)?;
        let mut frames = 0;
        while decoder.next_frame_info().map_err(explain_gif)?.is_some() {
            frames += 1;
        }
        let plays = match (frames, decoder.repeat()) {
            (0, _) => return Err(PictureError::damaged(Gif, "it has no frames")),
            (1, _) => Some(1),
            (_, Repeat::Finite(repeats)) => Some(u32::from(repeats) + 1),
            (_, Repeat::Infinite) => None,
        };
        Ok(Self { frames, plays })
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
