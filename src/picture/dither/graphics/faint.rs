//! Keeps what is faint in the source weaker on the glass than what is strong.
//!
//! The unlit bars of a meter, the unlit segments of a clock and a grid differ from their background too, and
//! made solid they would give a wrong reading. So each mark is judged by its contrast. Text never is.

use super::background::Background;
use super::ink::Ink;
use super::marks::{ContrastBands, Marks, even_dots, same_as};
use super::steps::Steps;
use crate::picture::Size;
use crate::picture::grey::Grey;
use crate::picture::mask::{Mask, Pairs};
use crate::picture::plane::Plane;

/// A mark is faint under this share of the strongest contrast, in percent.
const FAINT: usize = 33;
/// The same where only text is stronger. Pure red beside white text is just above it.
const FAINT_BESIDE_TEXT: usize = 28;
/// A mark that was faint in the last frame stays so with this much more.
const HYSTERESIS: usize = 8;
/// A thin mark is left out, and not dotted, under this share of the strongest mark's contrast.
const LEFT_OUT: usize = 25;
/// A faint mark of this thickness has room for an outline.
const OUTLINED: usize = 6;
/// The different contrasts that are examined in a picture, commonest first.
const MAX_CONTRASTS: usize = 6;
/// The even dots that it takes for a contrast to be examined.
const MIN_DOTS: u16 = 8;

/// How a mark is drawn, from the strongest to the weakest. A thick one that is not solid gets an outline.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Look {
    Solid,
    Dotted,
    LeftOut,
}

/// All that may be a mark: the ink, and the empty areas on larger backgrounds.
pub(super) struct Drawn {
    dots: Mask,
    weakest: u8,
    strongest: u8,
}

impl Drawn {
    /// `contrast` holds that of the ink, and gains that of the areas.
    pub(super) fn new(
        picture: &Grey,
        ink: &Ink,
        backgrounds: &[Background],
        contrast: &mut Plane<u8>,
    ) -> Self {
        let (mut dots, (mut weakest, mut strongest)) = (ink.dots, ink.contrasts.clone().into_inner());
        for area in backgrounds {
            let Some(surround) = area.surround.map(|index| &backgrounds[index]) else { continue };
            let own = area.level.abs_diff(surround.level);
            let mut added = area.extent - ink.dots;
            if area.is_light == surround.is_light {
                // It has an outline already, which is right wherever there is room for one.
                added.remove_all(&Pairs::within(&added).flood(&outlined(&area.dots)));
            }
            added.for_each(|dot| contrast[dot] = picture.levels[dot].abs_diff(surround.level));
            dots.insert_all(&added);
            (weakest, strongest) = (weakest.min(own), strongest.max(own));
        }
        Self { dots, weakest, strongest }
    }
}

/// The marks that share a contrast.
struct Group {
    contrast: u8,
    shapes: Mask,
    tracks: Mask,
    /// What has more contrast, or is right beside something that has.
    near_stronger: Mask,
    /// The marks with their antialiasing.
    dots: Mask,
    /// Those that have room for an outline.
    thick: Mask,
    look: Look,
}

/// What is remembered of a faint group.
struct LastGroup {
    contrast: u8,
    dots: Mask,
    look: Look,
}

/// The faint marks of a picture.
pub(super) struct Faint {
    pub dots: Mask,
    /// Those of them that still take the other shade than their background.
    pub shown: Mask,
}

/// Judges the marks in a series of pictures.
pub(super) struct FaintFinder {
    /// The lowest contrast first.
    groups: Vec<Group>,
    last_groups: Vec<LastGroup>,
}

impl FaintFinder {
    pub(super) fn new() -> Self {
        Self { groups: Vec::with_capacity(MAX_CONTRASTS), last_groups: Vec::with_capacity(MAX_CONTRASTS) }
    }

    /// Starts on the next picture.
    #[inline(never)]
    pub(super) fn advance(&mut self) {
        let faint = self.groups.iter().filter(|group| group.look != Look::Solid);
        self.last_groups.clear();
        self.last_groups.extend(faint.map(|&Group { contrast, dots, look, .. }| LastGroup {
            contrast,
            dots,
            look,
        }));
        self.groups.clear();
    }

    /// Finds the faint marks, if there are any. `contrast` is that of each dot that is `drawn`.
    pub(super) fn find(&mut self, drawn: &Drawn, contrast: &Plane<u8>, steps: &Steps) -> Option<Faint> {
        let Drawn { dots: ref drawn, weakest, strongest } = *drawn;
        // A track may have up to two thirds of its bar's contrast.
        let highest_faint =
            self.last_groups.iter().map(|last| last.contrast).fold(strongest / 3 * 2, u8::max);
        if weakest > highest_faint {
            return None;
        }
        let even = even_dots(drawn, steps);
        let contrasts = common_contrasts(&even, contrast);
        if contrasts.iter().all(|&level| level == 0 || level > highest_faint) {
            return None;
        }
        // The stronger marks matter only if there are weak ones.
        for &level in contrasts.iter().rev().filter(|&&level| level > 0) {
            let may_be_faint = |group: &Group| is_under(group.contrast, FAINT + HYSTERESIS, strongest);
            if level <= highest_faint || self.groups.iter().any(may_be_faint) {
                Group::add(level, drawn, contrast, &even, steps, &mut self.groups);
            }
        }
        for index in 0..self.groups.len() {
            self.groups[index].look = self.look_of(&self.groups[index], strongest);
        }
        self.draw(drawn.size())
    }

    #[inline(never)]
    fn look_of(&self, group: &Group, strongest: u8) -> Look {
        let (contrast, strongest_mark) = (group.contrast, self.groups[self.groups.len() - 1].contrast);
        let was = |look: Look| self.last_groups.iter().filter(move |last| last.look >= look);
        // A meter that falls to zero has lost all that its unlit bars could be compared with.
        let is_as_before = |look| {
            was(look).any(|last| last.contrast.abs_diff(contrast) <= 1 && last.dots.overlaps(&group.dots))
        };
        let limit = |look, percent: usize| {
            percent + HYSTERESIS * usize::from(was(look).any(|last| last.dots.overlaps(&group.dots)))
        };
        let has_stronger_mark = contrast < strongest_mark;
        let is_faint = match has_stronger_mark {
            true => is_under(contrast, limit(Look::Dotted, FAINT), strongest),
            false => {
                is_under(contrast, limit(Look::Dotted, FAINT_BESIDE_TEXT), strongest) && !self.is_lit(group)
            }
        };
        // Lit segments that have run together are no marks, but unlit ones lie against them.
        let lies_against_stronger = || group.shapes.grown(1).overlaps(&group.near_stronger);
        let reference = if is_faint && lies_against_stronger() { strongest } else { strongest_mark };
        if is_as_before(Look::LeftOut)
            || is_faint && is_under(contrast, limit(Look::LeftOut, LEFT_OUT), reference)
        {
            Look::LeftOut
        } else if is_faint || is_as_before(Look::Dotted) {
            Look::Dotted
        } else {
            Look::Solid
        }
    }

    /// Whether far weaker shapes lie among those of `group`, which makes them the lit ones however dim they are.
    fn is_lit(&self, group: &Group) -> bool {
        let around = group.shapes.grown(3);
        self.groups.iter().any(|other| other.contrast <= group.contrast / 2 && other.shapes.overlaps(&around))
    }

    #[inline(never)]
    fn draw(&self, size: Size) -> Option<Faint> {
        let mut faint = Faint { dots: Mask::empty(size), shown: Mask::empty(size) };
        for group in self.groups.iter().rev() {
            let dots = if group.look == Look::Solid { group.tracks } else { group.dots };
            if dots.is_empty() {
                continue;
            }
            let thick = group.thick & dots;
            faint.dots = faint.dots | dots;
            faint.shown = faint.shown | (thick - thick.shrunk(1));
            if group.look != Look::LeftOut {
                faint.shown = faint.shown | (dots - thick - group.near_stronger).hatched();
            }
        }
        (!faint.dots.is_empty()).then_some(faint)
    }
}

impl Group {
    /// Adds the group of a contrast's `level` to `groups`, unless there is only text at it.
    fn add(
        level: u8,
        drawn: &Mask,
        contrast: &Plane<u8>,
        even: &Mask,
        steps: &Steps,
        groups: &mut Vec<Self>,
    ) {
        let bands = ContrastBands::new(level, drawn, contrast);
        let marks = Marks::find(&bands, even, steps);
        if !(marks.shapes.is_empty() && marks.lines.is_empty()) {
            Self::add_marks(level, &marks, &bands, drawn, groups);
        }
    }

    #[inline(never)]
    fn add_marks(contrast: u8, marks: &Marks, bands: &ContrastBands, drawn: &Mask, groups: &mut Vec<Self>) {
        let mut dots = marks.shapes | marks.lines;
        let thick = outlined(&(dots & bands.same)).grown(1) & dots;
        let weak = *drawn - bands.stronger;
        dots.insert_all(&(dots.grown(1) & (weak - bands.similar)));
        if !marks.lines.is_empty() {
            // Where lines cross or turn a corner, they have other contrasts.
            let joints = weak | (bands.stronger - bands.much_stronger).lone(&bands.stronger);
            dots.insert_all(&Pairs::within(&(joints & marks.lines.grown(3))).flood(&marks.lines));
        }
        let (shapes, tracks, near_stronger) = (marks.shapes, marks.tracks, bands.stronger.grown(1));
        groups.push(Self { contrast, shapes, tracks, near_stronger, dots, thick, look: Look::Solid });
    }
}

/// The pieces of `dots` that are thick enough for an outline, unless that is so only where thin ones meet.
#[inline(never)]
fn outlined(dots: &Mask) -> Mask {
    let thick = dots.thick(OUTLINED);
    let pieces = Pairs::within(dots).flood(&thick);
    if 2 * thick.count() >= pieces.count() { pieces } else { Mask::empty(dots.size()) }
}

/// The commonest contrasts among the `even` dots, from the highest down, and then zeros.
fn common_contrasts(even: &Mask, contrast: &Plane<u8>) -> [u8; MAX_CONTRASTS] {
    let mut counts = [0u16; 256];
    even.for_each(|dot| counts[usize::from(contrast.near(dot, (0, 0)))] += 1);
    let mut found = [0; MAX_CONTRASTS];
    for level in &mut found {
        let (commonest, &count) =
            counts.iter().enumerate().max_by_key(|&(_, &count)| count).expect("256 counts");
        if count < MIN_DOTS {
            break;
        }
        *level = commonest as u8;
        same_as(*level).for_each(|level| counts[usize::from(level)] = 0);
    }
    found.sort_unstable_by(|one, other| other.cmp(one));
    found
}

fn is_under(contrast: u8, percent: usize, reference: u8) -> bool {
    100 * usize::from(contrast) < percent * usize::from(reference)
}
