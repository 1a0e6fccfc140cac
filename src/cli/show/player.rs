//! Writes the frames of an animation or a stream into pages, each at its time.

use std::io::Read;
use std::thread;
use std::time::{Duration, Instant};

use anyhow::Context;

use super::pages::PageWriter;
use crate::cli::render::input::{InputName, check_frame};
use crate::picture::{Format, Layout};
use crate::source::picture_file::Animation;

/// An animation that is later than this, as after Ctrl-Z, goes on from there and does not race to catch up.
const MOST_LATENESS: Duration = Duration::from_millis(250);

/// Raw frames come as fast as they are sent.
pub(super) fn play_raw(
    mut input: impl Read,
    layout: &Layout,
    format: Format,
    mut pages: PageWriter,
) -> anyhow::Result<()> {
    for number in 1.. {
        let len = pages.fill(&mut input)?;
        if len == 0 && number > 1 {
            break;
        }
        check_frame(number, len, layout, format)?;
        if !pages.publish() {
            break;
        }
    }
    Ok(())
}

/// Each frame is decoded while the one before it is shown, and the delays add up with no drift.
pub(super) fn play_animation(
    animation: Animation,
    mut pages: PageWriter,
    name: &InputName,
) -> anyhow::Result<()> {
    let (mut due, mut frames, mut filled) = (Instant::now(), 0u64, Ok(0));
    let sleep_until = |time: Instant| thread::sleep(time.saturating_duration_since(Instant::now()));
    let played = animation.play(|picture, delay| {
        filled = pages.fill(picture.levels());
        sleep_until(due);
        let goes_on = filled.is_ok() && pages.publish();
        if frames == 0 || due.elapsed() > MOST_LATENESS {
            due = Instant::now();
        }
        (due, frames) = (due + delay, frames + 1);
        goes_on
    });
    played.map_err(|error| name.refuse(error))?;
    filled.context("cannot write to the shared buffer")?;
    // A GIF of one frame is a still picture, whose delay means nothing.
    if frames > 1 {
        sleep_until(due);
    }
    Ok(())
}
