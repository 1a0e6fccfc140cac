//! Which modules someone may mean by a word that names none.
//!
//! Spelling alone misleads: an SSD1351 or an ST7789 is one slip away from a name of ours, and is another chip.

use super::{MODULES, Module};

/// Words that tell no panel from another.
const FILLERS: [&str; 6] = ["in", "inch", "display", "panel", "module", "spi"];

impl Module {
    /// The modules that have all of `text` printed on them or in their names.
    pub(crate) fn described_by(text: &str) -> Vec<&'static Self> {
        let wanted: Vec<_> = terms(text).filter(|term| !FILLERS.contains(&term.as_str())).collect();
        let has_all = |module: &&Self| {
            let printed =
                format!("{} {} {} {}", module.name, module.sold_as, module.size, module.controller.name());
            wanted.iter().all(|term| terms(&printed).any(|it| it == *term))
        };
        if wanted.is_empty() { Vec::new() } else { MODULES.into_iter().filter(has_all).collect() }
    }

    /// The module whose name `text` is but for a slip of the fingers that leaves its number as it is.
    pub(crate) fn mistyped_as(text: &str) -> Option<&'static Self> {
        let text: String = text.chars().take(40).collect::<String>().to_lowercase();
        let slips = |module: &Self| strsim::osa_distance(module.name, &text);
        let is_near = |module: &&Self| slips(module) <= 2 && has_same_digits(module.name, &text);
        MODULES.into_iter().filter(is_near).min_by_key(|module| slips(module))
    }
}

/// Two digits may be swapped, but not the last, by which the chips of one family differ.
fn has_same_digits(name: &str, text: &str) -> bool {
    let [mut ours, mut theirs] =
        [name, text].map(|it| Vec::from_iter(it.chars().filter(char::is_ascii_digit)));
    let has_same_end = ours.last() == theirs.last();
    ours.sort_unstable();
    theirs.sort_unstable();
    has_same_end && ours == theirs
}

/// The words and the numbers of `text`, in lower case. `0.96"OLED` is `0.96` and `oled`.
fn terms(text: &str) -> impl Iterator<Item = String> {
    let text = text.to_lowercase().replace("i2c", " ");
    let kind =
        |character: &char| (character.is_ascii_digit() || *character == '.', character.is_alphabetic());
    let characters: Vec<_> = text.chars().collect();
    let runs = characters.chunk_by(|a, b| kind(a) == kind(b)).filter(|run| kind(&run[0]) != (false, false));
    runs.map(String::from_iter).collect::<Vec<_>>().into_iter()
}
