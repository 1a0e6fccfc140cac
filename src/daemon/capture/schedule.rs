//! When the next frame is read.

use std::time::{Duration, Instant};

/// How long timed reads are held off after a `present`, since the buffer may be half drawn. A program that
/// does not present again within this time is read at the frame rate once more.
const TIME_TO_DRAW: Duration = Duration::from_millis(300);

/// When a client wants a read. The later in this list wins.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Request {
    AtTick,
    Now,
}

/// Times the reads: at the frame rate, on request, or when a program presents.
pub(super) struct Schedule {
    period: Duration,
    /// The next tick of the frame rate.
    tick: Instant,
    request: Option<Request>,
    /// Until when the program in front is taken to be drawing.
    drawing_until: Option<Instant>,
}

impl Schedule {
    /// The first read is due at once.
    pub(super) fn new(period: Duration, now: Instant) -> Self {
        Self { period, tick: now, request: Some(Request::Now), drawing_until: None }
    }

    pub(super) fn set_period(&mut self, period: Duration, now: Instant) {
        (self.period, self.tick) = (period, self.tick.min(now + period));
    }

    pub(super) fn request_read(&mut self, request: Request) {
        self.request = self.request.max(Some(request));
    }

    pub(super) fn is_read_requested(&self) -> bool {
        self.request.is_some()
    }

    /// Notes that the program in front has a whole picture, and tells whether to read it.
    pub(super) fn present(&mut self, now: Instant) -> bool {
        self.drawing_until = Some(now + TIME_TO_DRAW);
        self.request == Some(Request::Now) || self.tick <= now
    }

    /// Notes that another program, or none, is in front.
    pub(super) fn forget_presenting(&mut self) {
        self.drawing_until = None;
    }

    /// When to read if nothing is presented first.
    pub(super) fn next_read(&self, now: Instant) -> Instant {
        let wanted = if self.request == Some(Request::Now) { now } else { self.tick };
        self.drawing_until.map_or(wanted, |until| wanted.max(until))
    }

    /// Notes a read. Ticks stay on their grid, so the rate does not drift, and missed ones are skipped.
    pub(super) fn mark_read(&mut self, now: Instant) {
        self.request = None;
        if self.tick <= now {
            let late = (now - self.tick).as_nanos() % self.period.as_nanos();
            self.tick = now + self.period - Duration::from_nanos(late as u64);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A schedule of 20 frames a second that has just been read, and its clock in milliseconds.
    fn started() -> (Schedule, impl Fn(u64) -> Instant) {
        let start = Instant::now();
        let mut schedule = Schedule::new(Duration::from_millis(50), start);
        schedule.mark_read(start);
        (schedule, move |millis| start + Duration::from_millis(millis))
    }

    #[test]
    fn a_late_or_requested_read_does_not_move_the_later_ones() {
        let (mut schedule, at) = started();
        schedule.mark_read(at(57));
        assert_eq!(schedule.next_read(at(57)), at(100));
        schedule.request_read(Request::AtTick);
        assert_eq!(schedule.next_read(at(60)), at(100));
        schedule.request_read(Request::Now);
        assert_eq!(schedule.next_read(at(60)), at(60));
        schedule.mark_read(at(60));
        assert_eq!(schedule.next_read(at(60)), at(100));
        schedule.mark_read(at(173));
        assert_eq!(schedule.next_read(at(173)), at(200));
    }

    #[test]
    fn a_program_that_presents_is_read_only_then_and_at_the_frame_rate() {
        let (mut schedule, at) = started();
        let mut reads = 0;
        for now in (1..=100).map(|step| at(step * 10)) {
            if schedule.present(now) {
                schedule.mark_read(now);
                reads += 1;
            }
            assert_eq!(schedule.next_read(now), now + TIME_TO_DRAW);
        }
        assert_eq!(reads, 20);
        schedule.forget_presenting();
        assert_eq!(schedule.next_read(at(1000)), at(1050));
    }
}
