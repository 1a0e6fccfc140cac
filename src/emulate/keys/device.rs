//! Input devices: keyboards, remote controls and a HAT's buttons. See the kernel's input/input.rst.

use std::fs::{self, File};
use std::io::{self, ErrorKind, Read};
use std::os::fd::AsFd;
use std::os::unix::fs::{FileTypeExt, OpenOptionsExt};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use anyhow::{Result, anyhow};
use nix::poll::{PollFd, PollFlags};

use super::{Keystroke, layout};
use crate::emulate::sys;

/// The name that the overlays `fbglass-keys-*` give a HAT's buttons.
const HAT: &str = "fbglass-keys";
/// How often a device that was unplugged is looked for.
const REOPEN_EVERY: Duration = Duration::from_secs(1);

/// `struct input_event` starts with two `long`s, however wide the C library's time is.
const TIME_BYTES: usize = 2 * size_of::<libc::c_long>();
const EVENT_BYTES: usize = TIME_BYTES + 8;
const EV_SYN: u16 = 0;
const EV_KEY: u16 = 1;
const SYN_DROPPED: u16 = 3;
const CAPS_LOCK: u8 = 58;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Action {
    Release,
    Press,
    Repeat,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct KeyEvent {
    pub action: Action,
    pub key: Keystroke,
}

/// The devices whose keys go to the program.
#[derive(Default)]
pub struct InputDevices(Vec<Device>);

struct Device {
    path: PathBuf,
    /// While it is unplugged, when to look for it again.
    file: Result<File, Instant>,
    keys: KeyState,
}

impl InputDevices {
    /// Opens the `named` devices, and a HAT's buttons if there are any.
    pub(crate) fn open(named: &[PathBuf]) -> Result<Self> {
        let mut devices = Self::default();
        named.iter().try_for_each(|path| devices.add(path))?;
        if let Some(Err(error)) = find_hat().map(|path| devices.add(&path)) {
            log::warn!("the HAT's buttons will do nothing: {error}");
        }
        Ok(devices)
    }

    fn add(&mut self, path: &Path) -> Result<()> {
        let file = open_device(path).map_err(|error| {
            let fix = match error.kind() {
                ErrorKind::PermissionDenied => {
                    "join its group, which is input, or video for a HAT, and log in again"
                }
                _ => "name a /dev/input/eventN; /proc/bus/input/devices says which is which",
            };
            anyhow!("cannot read keys from {}: {error}\n  {fix}", path.display())
        })?;
        if !self.0.iter().any(|it| fs::canonicalize(&it.path).ok() == fs::canonicalize(path).ok()) {
            self.0.push(Device { path: path.into(), file: Ok(file), keys: KeyState::default() });
        }
        Ok(())
    }

    pub(in crate::emulate) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Keeps their keys from everyone else. A shell on the console would take Up and Enter for a command.
    pub(in crate::emulate) fn grab(&mut self) {
        self.ungrab();
        for device in &mut self.0 {
            if device.grab() == Err(nix::Error::EBUSY) {
                log::warn!(
                    "another program has taken {}, and gets its keys until it ends",
                    device.path.display()
                );
            }
        }
    }

    pub(in crate::emulate) fn ungrab(&self) {
        for file in self.0.iter().flat_map(|device| &device.file) {
            let _ = sys::grab_input(file.as_fd(), false);
        }
    }

    pub(in crate::emulate) fn poll_fds(&self) -> impl Iterator<Item = PollFd<'_>> {
        self.0.iter().flat_map(|device| &device.file).map(|file| PollFd::new(file.as_fd(), PollFlags::POLLIN))
    }

    pub(in crate::emulate) fn deadline(&self) -> Option<Instant> {
        self.0.iter().filter_map(|device| device.file.as_ref().err().copied()).min()
    }

    /// The events that have come, without waiting.
    pub(in crate::emulate) fn read(&mut self) -> Vec<KeyEvent> {
        self.0.iter_mut().flat_map(Device::read).collect()
    }
}

impl Device {
    fn grab(&mut self) -> nix::Result<()> {
        let Ok(file) = &mut self.file else { return Ok(()) };
        sys::grab_input(file.as_fd(), true)?;
        // What was typed until now was for someone else.
        while file.read(&mut [0; 64 * EVENT_BYTES]).is_ok_and(|length| length > 0) {}
        Ok(())
    }

    fn read(&mut self) -> Vec<KeyEvent> {
        let mut buffer = [0; 64 * EVENT_BYTES];
        match self.file.as_mut().map(|file| (file.read(&mut buffer), file)) {
            Ok((Ok(length), file)) => {
                // Whoever had taken the device first has let go, if we hear from it.
                let _ = sys::grab_input(file.as_fd(), true);
                return buffer[..length]
                    .chunks_exact(EVENT_BYTES)
                    .flat_map(|it| self.keys.apply(it))
                    .collect();
            }
            Ok((Err(error), _)) if error.kind() == ErrorKind::WouldBlock => {}
            Ok((Err(error), _)) => {
                log::warn!(
                    "{} has gone ({error}); its keys will work again when it is back",
                    self.path.display()
                );
                self.file = Err(Instant::now() + REOPEN_EVERY);
                return self.keys.release_all();
            }
            Err(&mut due) if due <= Instant::now() => {
                self.file = open_device(&self.path).map_err(|_| Instant::now() + REOPEN_EVERY);
                let _ = self.grab();
                if self.file.is_ok() {
                    log::warn!("{} is back", self.path.display());
                }
            }
            Err(_) => {}
        }
        Vec::new()
    }
}

/// A named pipe of the same events will do too.
fn open_device(path: &Path) -> io::Result<File> {
    let kind = fs::metadata(path)?.file_type();
    // With a writer of our own, a pipe does not end when its last other writer does.
    let flags = libc::O_NONBLOCK | libc::O_NOCTTY;
    let file = File::options().read(true).write(kind.is_fifo()).custom_flags(flags).open(path)?;
    match sys::input_event_types(file.as_fd()) {
        _ if kind.is_fifo() => Ok(file),
        Ok(types) if types & 1 << EV_KEY != 0 => Ok(file),
        Ok(_) => Err(io::Error::other("it has no keys")),
        Err(_) => Err(io::Error::other("it is not an event device")),
    }
}

fn find_hat() -> Option<PathBuf> {
    fs::read_dir("/sys/class/input").ok()?.flatten().find_map(|entry| {
        let name = fs::read_to_string(entry.path().join("device/name")).ok()?;
        let is_hat = name.trim_end() == HAT && entry.file_name().to_str()?.starts_with("event");
        is_hat.then(|| Path::new("/dev/input").join(entry.file_name()))
    })
}

/// Which keys of a device are down.
#[derive(Default)]
struct KeyState {
    down: Vec<u8>,
    caps_lock: bool,
}

impl KeyState {
    fn apply(&mut self, event: &[u8]) -> Vec<KeyEvent> {
        let field = |index: usize| u16::from_le_bytes([0, 1].map(|it| event[TIME_BYTES + 2 * index + it]));
        let (code, value) = match (field(0), field(1)) {
            // Releases may be among the events that were lost.
            (EV_SYN, SYN_DROPPED) => return self.release_all(),
            (EV_KEY, code) => (keyboard_code(code), field(2)),
            _ => (None, 0),
        };
        let Some(code) = code else { return Vec::new() };
        let action = match (value, self.down.contains(&code)) {
            (1, _) => Action::Press,
            (2, true) => Action::Repeat,
            (0, true) => Action::Release,
            // It was down before we came, as the Enter that started `run` may be.
            _ => return Vec::new(),
        };
        self.down.retain(|&it| it != code);
        self.down.extend((action != Action::Release).then_some(code));
        self.caps_lock ^= (code, action) == (CAPS_LOCK, Action::Press);
        vec![KeyEvent { action, key: self.keystroke(code) }]
    }

    fn keystroke(&self, code: u8) -> Keystroke {
        let is_down = |left, right| self.down.contains(&left) || self.down.contains(&right);
        let is_letter =
            layout::character_of(Keystroke::plain(code)).is_some_and(|it| it.is_ascii_alphabetic());
        Keystroke {
            code,
            shift: is_down(layout::SHIFT, 54) != (self.caps_lock && is_letter),
            alt: is_down(layout::ALT, 100),
            control: is_down(layout::CONTROL, 97),
        }
    }

    fn release_all(&mut self) -> Vec<KeyEvent> {
        self.down
            .drain(..)
            .map(|code| KeyEvent { action: Action::Release, key: Keystroke::plain(code) })
            .collect()
    }
}

/// X has no code for a key past 247. Of those, the ones that steer a menu become a keyboard's.
fn keyboard_code(code: u16) -> Option<u8> {
    match code {
        1..=247 => Some(code as u8),
        0x130 | 0x160 | 0x161 => Some(layout::ENTER), // BTN_SOUTH, KEY_OK, KEY_SELECT
        0x131 => Some(1),                             // BTN_EAST is Escape
        0x220..=0x223 => Some([103, 108, 105, 106][usize::from(code - 0x220)]), // BTN_DPAD_*
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::emulate::keys::sequence::xterm_bytes;

    fn events(raw: &[[u16; 3]]) -> Vec<KeyEvent> {
        let mut keys = KeyState::default();
        let bytes = |fields: &[u16; 3]| {
            [&[0; TIME_BYTES], fields.map(u16::to_le_bytes).as_flattened(), &[0; 2]].concat()
        };
        raw.iter().flat_map(|fields| keys.apply(&bytes(fields))).collect()
    }

    fn text(keys: &[(u16, u16)]) -> String {
        let raw: Vec<_> = keys.iter().map(|&(code, value)| [EV_KEY, code, value]).collect();
        let typed = events(&raw).into_iter().filter(|event| event.action != Action::Release);
        String::from_utf8(typed.flat_map(|event| xterm_bytes(event.key, false)).collect()).unwrap()
    }

    #[test]
    fn modifiers_hold_while_they_are_down_and_caps_lock_is_for_letters() {
        assert_eq!(text(&[(54, 1), (30, 1), (30, 2), (54, 0), (30, 2), (30, 0)]), "AAa");
        assert_eq!(text(&[(58, 1), (58, 0), (30, 1), (2, 1)]), "A1");
    }

    #[test]
    fn a_key_that_was_down_from_the_start_and_a_mouse_type_nothing() {
        assert_eq!(text(&[(28, 2), (28, 0), (0x110, 1), (0x160, 1), (0x221, 1)]), "\r\x1b[B");
        assert_eq!(events(&[[2, 1, 1], [4, 4, 30]]), []);
    }

    #[test]
    fn no_key_sticks_when_events_are_lost() {
        let actions = events(&[[EV_KEY, 103, 1], [EV_SYN, 0, 0], [EV_SYN, SYN_DROPPED, 0]]);
        assert_eq!(actions.iter().map(|it| it.action).collect::<Vec<_>>(), [Action::Press, Action::Release]);
    }
}
