//! Notices a raw source to which a program appends frames, where it should overwrite the first.

/// Once may be a single long write that was seen halfway.
const GROWTHS_BEFORE_WARNING: u32 = 2;

#[derive(Default)]
pub(super) struct GrowthCheck {
    frame_bytes: u64,
    len: u64,
    /// How often the file has grown past a frame since it last shrank.
    growths: u32,
    has_warned: bool,
}

impl GrowthCheck {
    /// Takes in the file's present length. It returns true once at most.
    pub(super) fn is_time_to_warn(&mut self, len: u64, frame_bytes: u64) -> bool {
        if len < self.len || frame_bytes != self.frame_bytes {
            self.growths = 0;
        } else if len > self.len.max(frame_bytes) {
            self.growths = self.growths.saturating_add(1);
        }
        (self.len, self.frame_bytes) = (len, frame_bytes);
        self.growths >= GROWTHS_BEFORE_WARNING && !std::mem::replace(&mut self.has_warned, true)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn warnings(lengths: &[u64]) -> usize {
        let mut check = GrowthCheck::default();
        lengths.iter().filter(|&&len| check.is_time_to_warn(len, 100)).count()
    }

    #[test]
    fn only_a_file_that_keeps_growing_past_a_frame_gets_a_warning_and_only_one() {
        assert_eq!(warnings(&[100, 200, 200, 300, 400, 0, 200, 300, 400]), 1);
        assert_eq!(warnings(&[0, 30, 60, 100, 0, 50, 100]), 0);
        assert_eq!(warnings(&[0, 150, 0, 150, 0, 150]), 0);
    }
}
