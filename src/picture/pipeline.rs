//! The whole path of a picture, and what it remembers between frames.

use super::dither::{Ditherer, MIDDLE};
use super::grey::{Curve, Grey};
use super::last_frame::LastFrame;
use super::mask::Mask;
use super::pages::PageUnpacker;
use super::placement::{Placement, Source};
use super::scale::Scaler;
use super::{Bitmap, Layout, Options, Rect, Rows, Size, Threshold, words};

#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum FrameError {
    // The raw name keeps thiserror from taking the field for a cause.
    #[error("the crop {crop} reaches outside the source, which is {source}")]
    CropOutside { crop: Rect, r#source: Size },
    #[error("the source holds less than a whole frame")]
    Incomplete,
}

/// Turns frames into dots. It allocates only for a new layout, new options or a new source.
pub struct Pipeline {
    options: Options,
    gamma: Option<Curve>,
    reader: Option<FrameReader>,
    last: Option<LastFrame>,
    current: Option<CurrentPicture>,
    /// The next good frame counts as a change, and its dots owe nothing to the frames before it.
    starts_afresh: bool,
    dots: Bitmap,
}

/// Reads frames of one layout.
struct FrameReader {
    layout: Layout,
    placement: Placement,
    pages: Option<PageUnpacker>,
    scaler: Scaler,
}

/// The grey picture that is dithered. The dots around `place` are dark and take no part in that.
struct CurrentPicture {
    place: Rect,
    grey: Grey,
    /// `None` once its memory has been released.
    ditherer: Option<Ditherer>,
    threshold: u8,
    is_dithered: bool,
}

impl Pipeline {
    /// `panel` is the size of the glass, before any rotation: up to 256x64, or 128x128.
    pub fn new(panel: Size, options: &Options) -> Self {
        assert!(Mask::can_hold(panel), "a glass of {panel} is too large for the picture path");
        Self {
            options: *options,
            gamma: gamma_curve(options.gamma),
            reader: None,
            last: None,
            current: None,
            starts_afresh: true,
            dots: Bitmap::dark(panel),
        }
    }

    pub(crate) fn options(&self) -> &Options {
        &self.options
    }

    /// Applies `options` to the last good frame at once, and to all that follow.
    ///
    /// That frame is kept only as it was scaled. So until the next one, a new crop, fit or quarter
    /// turn is scaled from those dots, and a crop that reaches outside the frame is not applied.
    pub fn set_options(&mut self, options: &Options) {
        if *options == self.options {
            return;
        }
        (self.options, self.gamma) = (*options, gamma_curve(options.gamma));
        (self.reader, self.current, self.starts_afresh) = (None, None, true);
        let Some(last) = &self.last else { return };
        let panel = self.dots.size();
        let placed = |crop| Placement::new(last.source, crop, options.fit, options.rotate.turn(panel));
        let placement = placed(options.crop).or_else(|_| placed(Some(last.placement.pixels)));
        let placement = placement.expect("the pixels that were shown lie within their source");
        let place = placement.on_panel(panel, options.rotate);
        let current = self.current.insert(CurrentPicture::new(place, options));
        current.update(&last.rescaled(placement, options.scale), options, self.gamma.as_ref());
    }

    /// Reads a frame and tells whether the grey picture changed. On an error the last one is kept.
    pub fn read_frame(&mut self, layout: &Layout, source: &mut impl Rows) -> Result<bool, FrameError> {
        self.read_rows(layout, source)
    }

    // Not generic, so that the binary holds the picture path once for all sources.
    fn read_rows(&mut self, layout: &Layout, source: &mut dyn Rows) -> Result<bool, FrameError> {
        let panel = self.dots.size();
        let reader = match &mut self.reader {
            Some(reader) if reader.layout == *layout => reader,
            outdated => outdated.insert(FrameReader::new(layout, panel, &self.options)?),
        };
        if !reader.read(source)? {
            return Ok(false);
        }
        let (placement, levels) = (reader.placement, reader.scaler.levels());
        let place = placement.on_panel(panel, self.options.rotate);
        let starts_afresh = std::mem::take(&mut self.starts_afresh);
        let source = Source::of(layout);
        let last = self.last.get_or_insert(LastFrame { source, placement, levels: Vec::new() });
        (last.source, last.placement) = (source, placement);
        let current = match &mut self.current {
            Some(current) if !starts_afresh && current.place == place => {
                if words::are_equal(&last.levels, levels) {
                    return Ok(false);
                }
                current
            }
            outdated => outdated.insert(CurrentPicture::new(place, &self.options)),
        };
        levels.clone_into(&mut last.levels);
        current.update(levels, &self.options, self.gamma.as_ref());
        Ok(true)
    }

    /// The dots for the last good frame. They change when the grey picture or the options do, and until they
    /// [are settled](Self::is_settled). Each call counts as one frame's time.
    pub fn dither(&mut self) -> &Bitmap {
        if let Some(current) = &mut self.current
            && let Some(ditherer) = &mut current.ditherer
            && (!current.is_dithered || ditherer.wait())
        {
            self.dots = ditherer.run(&current.grey, self.dots.size(), current.place);
            if self.options.invert {
                self.dots.invert();
            }
            current.is_dithered = true;
        }
        &self.dots
    }

    /// Whether the dots will stay as they are until the picture or the options change. After a dissolve a photo
    /// takes some seconds of calls to `dither` to reach the look that it has alone.
    pub fn is_settled(&self) -> bool {
        self.current.as_ref().and_then(|current| current.ditherer.as_ref()).is_none_or(Ditherer::is_settled)
    }

    /// Frees the working memory, for a picture that will stay, and tells whether there was any.
    /// The dots settle at once. They, the histogram and the threshold remain, and `set_options` still acts.
    /// The next frame starts afresh, and counts as a change.
    pub fn release_memory(&mut self) -> bool {
        self.dither();
        if let Some(current) = &mut self.current
            && current.ditherer.as_mut().is_some_and(Ditherer::settle)
        {
            current.is_dithered = false;
            self.dither();
        }
        (self.reader, self.starts_afresh) = (None, true);
        self.current.as_mut().and_then(|current| current.ditherer.take()).is_some()
    }

    /// How many dots have each level, after gamma. The bars that `Fit` adds are not counted.
    pub fn histogram(&self) -> [u32; 256] {
        self.current.as_ref().map_or([0; 256], |current| current.grey.histogram())
    }

    /// The threshold in force, which `auto` moves with the picture.
    pub fn threshold(&self) -> u8 {
        match (self.options.threshold, &self.current) {
            (Threshold::Level(level), _) => level,
            (Threshold::Auto, Some(current)) => current.threshold,
            (Threshold::Auto, None) => MIDDLE,
        }
    }
}

impl FrameReader {
    fn new(layout: &Layout, panel: Size, options: &Options) -> Result<Self, FrameError> {
        let placement =
            Placement::new(Source::of(layout), options.crop, options.fit, options.rotate.turn(panel))?;
        let pages = PageUnpacker::new(layout);
        let scaler =
            Scaler::new(pages.as_ref().map_or(layout, PageUnpacker::layout), placement, options.scale);
        Ok(Self { layout: layout.clone(), placement, pages, scaler })
    }

    /// False if the frame is known to be the last good one again.
    fn read(&mut self, source: &mut dyn Rows) -> Result<bool, FrameError> {
        match &mut self.pages {
            Some(pages) => self.scaler.run(&mut pages.rows(source)),
            None => self.scaler.run(source),
        }
    }
}

impl CurrentPicture {
    fn new(place: Rect, options: &Options) -> Self {
        let (grey, ditherer) = (Grey::black(place.size), Ditherer::new(place.size, options));
        Self { place, grey, ditherer: Some(ditherer), threshold: MIDDLE, is_dithered: false }
    }

    /// Takes in the packed rows of a scaled frame.
    fn update(&mut self, levels: &[u8], options: &Options, gamma: Option<&Curve>) {
        self.grey.turn_from(levels, options.rotate);
        if let Some(curve) = gamma {
            self.grey.apply_curve(curve);
        }
        if let Some(ditherer) = &mut self.ditherer {
            ditherer.follow(&self.grey);
            self.threshold = ditherer.threshold();
        }
        self.is_dithered = false;
    }
}

fn gamma_curve(gamma: f32) -> Option<Curve> {
    let corrected = |level| ((level as f32 / 255.0).powf(gamma) * 255.0).round() as u8;
    (gamma != 1.0).then(|| std::array::from_fn(corrected))
}
