//! Presents the frames of an animation or a stream, each at its time.

use std::thread;
use std::time::{Duration, Instant};

use anyhow::Context;

use crate::cli::commands::render::input::{InputName, check_frame};
use crate::cli::screen::Screen;
use crate::picture::{Format, Layout};
use crate::source::picture_file::{Animation, Input};

/// An animation that is later than this, as after Ctrl-Z, goes on from there and does not race to catch up.
const MOST_LATENESS: Duration = Duration::from_millis(250);

/// Raw frames come as fast as they are sent.
pub(super) fn play_raw(
    input: Input,
    layout: &Layout,
    format: Format,
    screen: &mut Screen,
    name: &InputName,
) -> anyhow::Result<()> {
    let is_still = input.file_len() == Some(layout.frame_bytes() as u64);
    let mut input = input.into_stream();
    for number in 1.. {
        let len = screen.fill(&mut input).with_context(|| name.cannot_read())?;
        if len == 0 && number > 1 {
            break;
        }
        check_frame(number, len, layout, format).with_context(|| name.cannot_read())?;
        screen.present(is_still)?;
    }
    Ok(())
}

/// Each frame is decoded while the one before it is shown, and the delays add up with no drift.
pub(super) fn play_animation(
    animation: Animation,
    screen: &mut Screen,
    name: &InputName,
) -> anyhow::Result<()> {
    let (mut due, mut frames, mut shown) = (Instant::now(), 0u64, Ok(()));
    let sleep_until = |time: Instant| thread::sleep(time.saturating_duration_since(Instant::now()));
    let is_still = animation.is_still;
    let played = animation.play(|picture, delay| {
        let filled = screen.fill(picture.levels()).context("cannot write to the shared buffer");
        sleep_until(due);
        shown = filled.and_then(|_| screen.present(is_still));
        if frames == 0 || due.elapsed() > MOST_LATENESS {
            due = Instant::now();
        }
        (due, frames) = (due + delay, frames + 1);
        shown.is_ok()
    });
    played.map_err(|error| name.refuse(error))?;
    shown?;
    // A GIF of one frame is a still picture, whose delay means nothing.
    if frames > 1 {
        sleep_until(due);
    }
    Ok(())
}
