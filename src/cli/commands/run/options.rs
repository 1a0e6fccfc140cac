//! What the settings mean for each kind of screen.

use crate::client::{Attachment, Client};
use crate::emulate::{ChipKind, DeviceOptions, Emulation, Mode, OledOptions, X11Session};
use crate::message::Key;
use crate::picture::{Format, Layout, Size};
use crate::settings::{Origin, Settings};
use crate::text::Font;

pub(super) fn oled_options(settings: &Settings, chip: Option<ChipKind>) -> anyhow::Result<OledOptions> {
    let is_given = |key| settings.raw.is_for_this_command(key);
    if *settings.raw.origin(Key::Size) == Origin::Flag {
        return Err(settings
            .raw
            .wrong(Key::Size, "the program chooses its OLED's size; with --oled, leave it out")
            .into());
    }
    let (is_fitted, passes_contrast) = (is_given(Key::Fit) || is_given(Key::Crop), !is_given(Key::Contrast));
    Ok(OledOptions { chip, panel: Attachment::panel_size(settings)?, is_fitted, passes_contrast })
}

/// `FONT`, or where that is not set, the font of the running daemon's console.
pub(super) fn terminal_font(settings: &Settings) -> anyhow::Result<Font> {
    let daemons = || Font::load(Client::running_status(&settings.raw)?.setting(Key::Font)?).ok();
    match settings.raw.value(Key::Font).is_none().then(daemons).flatten() {
        Some(font) => Ok(font),
        None => Ok(settings.console_font()?),
    }
}

pub(super) fn screen_size(settings: &Settings) -> anyhow::Result<Size> {
    let size = settings.size.map_or_else(|| Attachment::panel_size(settings), Ok)?;
    settings.check_own_crop(size)?;
    Ok(size)
}

pub(super) fn device_options(settings: &Settings, size: Size) -> anyhow::Result<DeviceOptions> {
    let fix = "a framebuffer device cannot describe it; with run, use another, such as rgb565 or mono-lsb";
    let (format, stride, depth_may_change) = match chosen_format(settings, Emulation::serves, fix)? {
        Some(format) => {
            let is_left_open = |name| settings.raw.value(name).is_none();
            (format, settings.layout(size)?.stride(), is_left_open(Key::Format) && is_left_open(Key::Stride))
        }
        None => (Format::default(), Layout::new(size, Format::default().encoding(), None)?.stride(), true),
    };
    Ok(DeviceOptions { mode: Mode { size, format, stride }, depth_may_change })
}

pub(super) fn x11_format(settings: &Settings) -> anyhow::Result<Format> {
    if settings.stride.is_some() && settings.raw.is_for_this_command(Key::Stride) {
        return Err(settings
            .raw
            .wrong(Key::Stride, "the X server chooses its own; with --x11, leave it out")
            .into());
    }
    let fix = "the X server cannot draw in it; with --x11, use xrgb8888 or rgb565";
    Ok(chosen_format(settings, X11Session::serves, fix)?.unwrap_or_default())
}

/// `FORMAT`, if the program's screen can have it. One that it cannot have is an error on this
/// command, but in the settings file it was meant for the daemon's own source.
fn chosen_format(
    settings: &Settings,
    is_served: fn(Format) -> bool,
    fix: &str,
) -> anyhow::Result<Option<Format>> {
    if is_served(settings.format) {
        Ok(Some(settings.format))
    } else if settings.raw.is_for_this_command(Key::Format) {
        Err(settings.raw.wrong(Key::Format, fix).into())
    } else {
        let [chosen, used] = [settings.format, Format::default()].map(Format::name);
        log::info!("the program's screen is {used}, since it cannot be the settings file's {chosen}");
        Ok(None)
    }
}
