//! `fbglass text`: shows words, or standard input as it arrives.

mod input;

use std::ffi::OsString;
use std::process::ExitCode;
use std::time::{Duration, Instant};

use self::input::Input;
use crate::cli::screen::{self, Screen, ScreenArgs};
use crate::client::{Attachment, BufferMode, ProgramInfo};
use crate::message::Key;
use crate::picture::Size;
use crate::settings::{Settings, choice};
use crate::text::{Align, Canvas, Font, Style};

/// A marquee waits this long before it moves, so that its start can be read.
const MARQUEE_PAUSE: Duration = Duration::from_millis(500);
/// One frame at the default `FPS`.
const MARQUEE_STEP: Duration = Duration::from_millis(50);
const DOTS_A_STEP: usize = 2;

#[derive(clap::Args)]
pub(crate) struct Args {
    /// The words; without any, standard input as it arrives
    #[arg(value_name = "WORD", allow_negative_numbers = true)]
    words: Vec<OsString>,
    /// left, center or right; one line is centred unasked
    #[arg(long, value_name = "SIDE", value_parser = |text: &str| choice(text, Align::NAMES))]
    align: Option<Align>,
    /// Move a line that is too wide sideways, until stopped
    #[arg(long)]
    marquee: bool,
    #[command(flatten)]
    screen: ScreenArgs,
}

pub fn run(args: Args, settings: Settings) -> anyhow::Result<ExitCode> {
    let glass = Attachment::panel_size(&settings)?;
    // The font in the settings file is the console's.
    let font = settings.raw.is_for_this_command(Key::Font).then(|| settings.font_for(glass)).transpose()?;
    let player = Player { glass, font, align: args.align, is_marquee: args.marquee };
    let (input, program) = (Input::open(&args.words)?, ProgramInfo::named("text").dot_for_dot());
    screen::show(&settings, program, &args.screen, BufferMode::gray8(glass), |screen| {
        player.play(input, screen)
    })?;
    screen::suggest_for(&settings, &args.screen);
    Ok(ExitCode::SUCCESS)
}

struct Player {
    glass: Size,
    font: Option<Font>,
    align: Option<Align>,
    is_marquee: bool,
}

impl Player {
    /// Returns when the input has ended and nothing moves.
    fn play(self, mut input: Input, screen: &mut Screen) -> anyhow::Result<()> {
        let (mut lines, mut canvas) = (Vec::<Vec<char>>::new(), Canvas::black(self.glass));
        let (mut moves_from, mut next_step) = (Instant::now(), None);
        loop {
            match input.next(next_step)? {
                Some(new) => {
                    // A title that is only sent again, or whose clock has ticked, moves on from where it is.
                    if !new.iter().map(Vec::len).eq(lines.iter().map(Vec::len)) {
                        moves_from = Instant::now() + MARQUEE_PAUSE;
                    }
                    lines = new;
                }
                None if next_step.is_none() => return Ok(()),
                None => {}
            }
            let steps = (moves_from.elapsed().as_millis() / MARQUEE_STEP.as_millis()) as u32;
            let marquee_offset = self.is_marquee.then_some((steps as usize).wrapping_mul(DOTS_A_STEP));
            canvas.clear(self.glass);
            let moves = canvas
                .draw_lines(&lines, Style { font: self.font.as_ref(), align: self.align, marquee_offset });
            next_step = moves.then(|| moves_from + MARQUEE_STEP * (steps + 1));
            screen.fill(canvas.levels())?;
            screen.present(input.has_ended && !moves)?;
        }
    }
}
