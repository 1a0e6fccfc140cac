//! Carries keys to the X server, and gives the hint for a window that does not fit.

use std::os::fd::AsFd;
use std::time::Instant;

use nix::poll::{PollFd, PollFlags};

use super::client::XClient;
use super::held_keys::HeldKeys;
use crate::emulate::keys::{Action, InputDevices, KeyEvent, Typing, layout};
use crate::emulate::supervisor::{Relay, Stop};
use crate::emulate::tty::UserTerminal;
use crate::picture::Size;

/// With more keys than this in line, the rest stay in the terminal or the pipe.
const MOST_WAITING: usize = 256;

pub(super) struct X11Relay {
    /// Until the server has gone.
    client: Option<XClient>,
    typing: Option<Typing>,
    held: HeldKeys,
    devices: InputDevices,
    /// The screen's size, until the hint has been given.
    screen: Option<Size>,
}

impl X11Relay {
    pub(super) fn new(
        client: XClient,
        screen: Size,
        typing: Option<Typing>,
        mut devices: InputDevices,
    ) -> Self {
        devices.grab();
        Self {
            client: Some(client),
            typing,
            held: HeldKeys::new(Instant::now()),
            devices,
            screen: Some(screen),
        }
    }

    fn typing_with_room(&self) -> Option<&Typing> {
        self.typing.as_ref().filter(|_| self.held.waiting() < MOST_WAITING)
    }

    fn terminal(&mut self) -> Option<&mut UserTerminal> {
        self.typing.as_mut()?.terminal()
    }

    fn talk_to_server(&mut self, keys: impl IntoIterator<Item = (Action, u8)>) {
        let Some(client) = &mut self.client else { return };
        let check_size = |window: Size| {
            let needed =
                |screen: Size| Size::new(screen.width.max(window.width), screen.height.max(window.height));
            if let Some(screen) = self.screen.take_if(|screen| needed(*screen) != *screen) {
                let needed = needed(screen);
                log::warn!(
                    "the program's window is {window} and its screen only {screen}; to see it all, give run --size {needed}"
                );
            }
        };
        let sent = keys.into_iter().try_for_each(|(action, code)| client.send_key(action, code));
        if sent.and_then(|()| client.follow_windows(check_size)).is_err() {
            self.client = None;
        }
    }
}

impl Relay for X11Relay {
    fn poll_fds(&self) -> Vec<PollFd<'_>> {
        let server = self.client.as_ref().map(|client| PollFd::new(client.as_fd(), PollFlags::POLLIN));
        self.devices
            .poll_fds()
            .chain(server)
            .chain(self.typing_with_room().and_then(Typing::poll_fd))
            .collect()
    }

    fn deadline(&self) -> Option<Instant> {
        let typing = self.typing_with_room().and_then(Typing::deadline);
        [typing, self.held.deadline(), self.devices.deadline()].into_iter().flatten().min()
    }

    fn transfer(&mut self) -> Result<(), Stop> {
        let mut typed = Vec::new();
        if let Some(typing) = self.typing.as_mut().filter(|_| self.held.waiting() < MOST_WAITING) {
            typing.read(|it| typed.extend(it.key))?;
        }
        self.held.add(&typed, Instant::now());
        let (due, events) = (self.held.advance(Instant::now()), self.devices.read());
        self.talk_to_server(due.into_iter().chain(events.iter().map(|event| (event.action, event.key.code))));
        // The keyboard that we have taken may be the user's only one.
        let is_control_c =
            |event: &KeyEvent| event.action == Action::Press && layout::character_of(event.key) == Some(0x03);
        if events.iter().any(is_control_c) { Err(Stop::Interrupt) } else { Ok(()) }
    }

    fn pause(&mut self) {
        self.talk_to_server([]);
        self.terminal().map(UserTerminal::give_back);
        self.devices.ungrab();
    }

    fn resume(&mut self) {
        self.terminal().map(UserTerminal::take);
        self.devices.grab();
    }
}
