//! Turns typed keys into presses and releases. Pure.
//!
//! A terminal does not say when a key is let go, and a game that polls sees only keys that are down
//! while it looks. So each is held for a while, one after the other.

use std::collections::VecDeque;
use std::time::{Duration, Instant};

use crate::emulate::keys::{Action, Keystroke};

/// Longer than a frame at 10 a second.
const HOLD: Duration = Duration::from_millis(120);
/// SDL takes a press that follows its release at once for the server's own repeat.
const GAP: Duration = Duration::from_millis(10);
/// Nobody strikes one key twice in this time, so that is the terminal repeating a key that is down.
const REPEAT: Duration = Duration::from_millis(50);

pub(super) struct HeldKeys {
    waiting: VecDeque<Keystroke>,
    down: Option<Keystroke>,
    /// When that key is released, or else the earliest time for the next.
    due: Instant,
    last_typed: Instant,
}

impl HeldKeys {
    pub(super) fn new(now: Instant) -> Self {
        Self { waiting: VecDeque::new(), down: None, due: now, last_typed: now }
    }

    /// Adds keys that came together.
    pub(super) fn add(&mut self, keys: &[Keystroke], now: Instant) {
        let Some(&first) = keys.first() else { return };
        let is_again = self.waiting.back().copied().or(self.down) == Some(first);
        let is_repeat = is_again && now - self.last_typed < REPEAT && keys.iter().all(|&key| key == first);
        if is_again && self.waiting.is_empty() {
            // A key that comes again stays down either way, and must not fall behind the finger.
            self.due = if is_repeat { now + HOLD } else { now };
        }
        self.waiting.extend(keys.iter().filter(|_| !is_repeat));
        self.last_typed = now;
    }

    pub(super) fn waiting(&self) -> usize {
        self.waiting.len()
    }

    pub(super) fn deadline(&self) -> Option<Instant> {
        (self.down.is_some() || !self.waiting.is_empty()).then_some(self.due)
    }

    /// The key codes that go down or up now.
    pub(super) fn advance(&mut self, now: Instant) -> Vec<(Action, u8)> {
        if now < self.due {
            Vec::new()
        } else if let Some(key) = self.down.take() {
            self.due = now + GAP;
            key.codes().rev().map(|code| (Action::Release, code)).collect()
        } else {
            self.down = self.waiting.pop_front().inspect(|_| self.due = now + HOLD);
            self.down.into_iter().flat_map(Keystroke::codes).map(|code| (Action::Press, code)).collect()
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::emulate::keys::layout::keystroke_for;

    /// For text typed at some milliseconds: when each code goes down, and when its negative goes up.
    fn timeline(typed: &[(u64, &str)]) -> Vec<(u64, i16)> {
        let start = Instant::now();
        let (mut held, mut events) = (HeldKeys::new(start), Vec::new());
        for millis in 0..2000 {
            let now = start + Duration::from_millis(millis);
            let text = typed.iter().find(|(at, _)| *at == millis).map_or("", |(_, text)| text);
            held.add(&text.bytes().filter_map(keystroke_for).collect::<Vec<_>>(), now);
            let signed =
                |(action, code): (Action, u8)| i16::from(code) * if action == Action::Press { 1 } else { -1 };
            events.extend(held.advance(now).into_iter().map(|event| (millis, signed(event))));
        }
        assert_eq!(held.deadline(), None);
        events
    }

    #[test]
    fn keys_that_come_together_are_each_held_in_turn() {
        assert_eq!(
            timeline(&[(0, "aaS")]),
            [(0, 30), (120, -30), (130, 30), (250, -30), (260, 42), (260, 31), (380, -31), (380, -42)]
        );
    }

    #[test]
    fn a_key_that_the_terminal_repeats_stays_down_and_is_let_go_in_time() {
        let repeats: Vec<_> =
            (0..30).map(|count| (count * 33, if count == 9 { "aa" } else { "a" })).collect();
        assert_eq!(timeline(&repeats), [(0, 30), (29 * 33 + 120, -30)]);
    }

    #[test]
    fn a_key_that_is_struck_twice_counts_twice() {
        assert_eq!(timeline(&[(0, "a"), (90, "a")]), [(0, 30), (90, -30), (100, 30), (220, -30)]);
    }
}
