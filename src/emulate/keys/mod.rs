//! Keys for a program: from what is typed at `run`, and from input devices.

mod device;
pub(super) mod layout;
pub(super) mod sequence;
mod typing;

pub use self::device::InputDevices;
pub(super) use self::device::{Action, KeyEvent};
pub(super) use self::typing::Typing;

/// A key by its code in linux/input-event-codes.h, with the modifiers that are down.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Keystroke {
    pub code: u8,
    pub shift: bool,
    pub alt: bool,
    pub control: bool,
}

impl Keystroke {
    pub(super) fn plain(code: u8) -> Self {
        Self { code, ..Self::default() }
    }

    /// The keys to press, in order. They are released in the opposite one.
    pub(super) fn codes(self) -> impl DoubleEndedIterator<Item = u8> {
        let modifiers =
            [(self.control, layout::CONTROL), (self.alt, layout::ALT), (self.shift, layout::SHIFT)];
        modifiers.into_iter().filter_map(|(is_down, code)| is_down.then_some(code)).chain([self.code])
    }
}
