//! Chooses what lies behind a transparent picture.
//!
//! A part of the picture is lost if it borders on transparency and has nearly the level that is put there. So
//! the pixels on that border decide, however few they are beside the rest.

use crate::picture::Background;

pub(super) const BLACK: u8 = 0;
pub(super) const WHITE: u8 = 255;
/// Black and white both show against it. It is below the default threshold, so it is drawn dark.
const GREY: u8 = 127;

/// A pixel is lost against a level that is nearer than this.
const MIN_CONTRAST: u8 = 48;
/// One pixel of the border in this many may be a stray.
const STRAY_SHARE: u64 = 50;
/// Grey is chosen when the lesser of the two losses is at least the greater divided by this.
const COMPARABLE: u64 = 4;

/// The level that `BACKGROUND` asks for, unless it leaves that to the picture.
pub(super) fn fixed_level(background: Background) -> Option<u8> {
    match background {
        Background::Auto => None,
        Background::Black => Some(BLACK),
        Background::White => Some(WHITE),
    }
}

/// What a picture's transparency is like.
#[derive(Default)]
pub(super) struct Transparency {
    /// How opaque and how transparent all pixels are, and how bright where opaque.
    opacity: u64,
    transparency: u64,
    brightness: u64,
    /// The visible pixels beside transparent ones: all, those lost on black, and those lost on white.
    border: u64,
    lost: [u64; 2],
    /// The levels of the visible pixels in the row above.
    above: Vec<Option<u8>>,
}

impl Transparency {
    /// Takes in a row of levels and alphas. `is_next` says that it lies right below the last one.
    pub(super) fn add_row(&mut self, row: impl Iterator<Item = (u8, u8)>, is_next: bool) {
        let mut left = None;
        for (x, (level, alpha)) in row.enumerate() {
            self.opacity += u64::from(alpha);
            self.transparency += u64::from(u8::MAX - alpha);
            self.brightness += u64::from(u32::from(level) * u32::from(alpha));
            let here = (alpha >= 128).then_some(level);
            let above = self.above.get_mut(x).map(|above| std::mem::replace(above, here));
            if above.is_none() {
                self.above.push(here);
            }
            for neighbour in [left.replace(here), above.filter(|_| is_next)].into_iter().flatten() {
                if let Some(level) = here.xor(neighbour) {
                    self.border += 1;
                    self.lost[0] += u64::from(level < MIN_CONTRAST);
                    self.lost[1] += u64::from(level > WHITE - MIN_CONTRAST);
                }
            }
        }
    }

    pub(super) fn is_opaque(&self) -> bool {
        self.transparency == 0
    }

    /// Whether at most an eighth is transparent.
    pub(super) fn is_mostly_opaque(&self) -> bool {
        7 * self.transparency <= self.opacity
    }

    /// The level for this picture alone.
    pub(super) fn backdrop(&self) -> Option<u8> {
        let mut backdrop = Backdrop::default();
        backdrop.add(self);
        backdrop.level()
    }

    fn losses(&self) -> [u64; 2] {
        self.lost.map(|lost| if lost * STRAY_SHARE > self.border { lost } else { 0 })
    }
}

/// Chooses one level for all the frames of a picture.
#[derive(Default)]
pub(super) struct Backdrop {
    /// The most that any frame loses on black, and on white.
    worst_losses: [u64; 2],
    /// Whether some frame would lose much on either.
    needs_grey: bool,
    opacity: u64,
    brightness: u64,
}

impl Backdrop {
    pub(super) fn add(&mut self, frame: &Transparency) {
        if frame.is_opaque() {
            return;
        }
        let [on_black, on_white] = frame.losses();
        self.worst_losses = [self.worst_losses[0].max(on_black), self.worst_losses[1].max(on_white)];
        self.needs_grey |= on_black > 0 && COMPARABLE * on_black.min(on_white) >= on_black.max(on_white);
        self.opacity += frame.opacity;
        self.brightness += frame.brightness;
    }

    /// `None` while no frame has had both transparent and visible parts.
    pub(super) fn level(&self) -> Option<u8> {
        (self.opacity > 0).then_some(match self.worst_losses {
            _ if self.needs_grey => GREY,
            [0, 0] if self.brightness < 128 * self.opacity => WHITE,
            // Words that fade between black and white lose alike on either, and are meant to rise out of black.
            [on_black, on_white] if on_black > 2 * on_white => WHITE,
            _ => BLACK,
        })
    }
}
