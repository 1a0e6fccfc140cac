//! Text with a shadow or an outline, which are both called its shadow here.
//!
//! On a middle tone the letters are lighter than their background and the shadow darker, or the other way
//! round. One bit can show only one of the two, and that must be the letters.

use super::Split;
use super::background::{Background, MIN_INK};
use super::ink::Ink;
use crate::picture::grey::Grey;
use crate::picture::mask::{Mask, Pairs};

/// A smaller background is a letter or a shadow only if its level differs by this much.
const MIN_CONTRAST: u8 = 16;

/// What is this thick is no stroke but a plate with a border, and may have ink of its own.
const PLATE: usize = 10;

/// Letters and their shadow, on one background.
pub(super) struct Shadowed {
    /// The index of that background.
    ground: usize,
    letters: Mask,
    shadow: Mask,
    are_letters_lighter: bool,
}

impl Shadowed {
    /// Finds the first background with such text, and makes the letters count as its ink in the shadow's place.
    pub(super) fn find(ink: &Ink, backgrounds: &mut [Background]) -> Option<Self> {
        let found = (0..backgrounds.len()).find_map(|ground| Self::on(ground, ink, backgrounds))?;
        let Background { lighter_ink, darker_ink, inner_ink, .. } = &mut backgrounds[found.ground];
        let (like_letters, like_shadow) =
            if found.are_letters_lighter { (lighter_ink, darker_ink) } else { (darker_ink, lighter_ink) };
        *like_letters = found.letters.count().max(*like_letters);
        *inner_ink = (*inner_ink).max(*like_letters);
        *like_shadow = like_shadow.saturating_sub(found.shadow.count_among(&ink.dots));
        Some(found)
    }

    #[inline(never)]
    fn on(index: usize, ink: &Ink, backgrounds: &[Background]) -> Option<Self> {
        let ground = &backgrounds[index];
        // Thick strokes are backgrounds themselves.
        let thick = |is_lighter: bool| {
            backgrounds[index + 1..].iter().filter(move |other| {
                (other.level > ground.level) == is_lighter
                    && other.level.abs_diff(ground.level) >= MIN_CONTRAST
            })
        };
        let has = |is_lighter, ink: usize| ink >= MIN_INK || thick(is_lighter).next().is_some();
        if !has(true, ground.lighter_ink) || !has(false, ground.darker_ink) {
            return None;
        }
        let side =
            |is_lighter, ink: Mask| thick(is_lighter).fold(ink & ground.extent, |all, it| all | it.dots);
        let (lighter, darker) = (side(true, ink.dots - ink.darker), side(false, ink.darker));
        // Antialiasing may leave a dot of the background's own level between the two, but no even one.
        let reach = |dots: &Mask| (dots.grown(1) - ground.dots).grown(1);
        let touching = darker & reach(&lighter);
        if touching.count() < MIN_INK {
            return None;
        }
        let darker = Pairs::within(&darker).flood(&touching);
        let lighter = Pairs::within(&lighter).flood(&(lighter & reach(&darker)));
        let are_letters_lighter = is_in_front(&lighter, &darker, &ground.dots);
        let (letters, shadow) = if are_letters_lighter { (lighter, darker) } else { (darker, lighter) };
        let hugs_letters = 3 * shadow.count_among(&letters.grown(3)) >= 2 * shadow.count();
        (hugs_letters && letters.count() >= MIN_INK).then_some(Self {
            ground: index,
            letters,
            shadow,
            are_letters_lighter,
        })
    }

    /// Paints the shadow over in its background's shade, unless only the shadow would show against that.
    #[inline(never)]
    pub(super) fn paint(&self, picture: &Grey, backgrounds: &[Background], split: Split) -> Split {
        let ground = &backgrounds[self.ground];
        if ground.is_light == self.are_letters_lighter {
            return split;
        }
        let (darkest, lightest) = picture.extremes(&self.letters);
        let letters = if self.are_letters_lighter { lightest } else { darkest };
        // Their edges blend with the shadow too, so they reach further than halfway to the background.
        let edge = (2 * u16::from(ground.level) + u16::from(letters)) / 3;
        let area = (self.shadow | (self.letters - self.letters.thick(PLATE))).grown(5).shrunk(2);
        // Where heavy letters crowd together they pass for a photo, but a real one reaches further.
        let area =
            area | (split.photos - Pairs::within(&split.photos).flood(&(split.photos - area.grown(PLATE))));
        Split {
            photos: split.photos - area,
            light: (split.light - area) | (picture.at_least(edge as u8) & area),
        }
    }
}

/// Whether `one` is the letters and `other` their shadow. An outline lies between the letters and the `ground`,
/// and a shadow falls down and to the right.
fn is_in_front(one: &Mask, other: &Mask, ground: &Mask) -> bool {
    let shore = ground.grown(1);
    let (one_outside, other_outside) = (one.count_among(&shore), other.count_among(&shore));
    if one_outside.max(other_outside) > 3 * one_outside.min(other_outside) {
        return one_outside < other_outside;
    }
    let cast = |from: &Mask, on: &Mask| {
        from.moved_down().count_among(on) + from.moved_right().moved_down().count_among(on)
    };
    cast(one, other) >= cast(other, one)
}
