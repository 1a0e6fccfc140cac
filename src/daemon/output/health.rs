//! Whether the bus works, and when to try again if it does not.

use std::time::{Duration, Instant};

const FIRST_PAUSE: Duration = Duration::from_millis(20);
/// With the time that a try takes, this still makes more than one try a second.
const LONGEST_PAUSE: Duration = Duration::from_millis(500);

pub(super) enum Health {
    Working,
    Failing { cause: String, pause: Duration, retry_at: Instant },
}

impl Health {
    /// The pause doubles with each failure in a row, since most failures are a single glitch.
    pub(super) fn after_failure(&self, cause: String, now: Instant) -> Self {
        let pause = match self {
            Self::Working => FIRST_PAUSE,
            Self::Failing { pause, .. } => LONGEST_PAUSE.min(*pause * 2),
        };
        Self::Failing { cause, pause, retry_at: now + pause }
    }

    pub(super) fn cause(&self) -> Option<&str> {
        match self {
            Self::Working => None,
            Self::Failing { cause, .. } => Some(cause),
        }
    }

    pub(super) fn retry_at(&self) -> Option<Instant> {
        match self {
            Self::Working => None,
            Self::Failing { retry_at, .. } => Some(*retry_at),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_bus_that_keeps_failing_is_tried_at_least_once_a_second() {
        let (mut health, now) = (Health::Working, Instant::now());
        let pauses = [(); 7].map(|()| {
            health = health.after_failure(String::new(), now);
            (health.retry_at().unwrap() - now).as_millis()
        });
        assert_eq!(pauses, [20, 40, 80, 160, 320, 500, 500]);
    }
}
