//! Our own connection to the X server, which presses keys and watches the program's windows.

use std::collections::HashMap;
use std::os::fd::{AsFd, BorrowedFd};
use std::os::unix::net::UnixStream;

use anyhow::Result;
use x11rb::connection::Connection;
use x11rb::protocol::Event;
use x11rb::protocol::xproto::{
    ChangeWindowAttributesAux, ConnectionExt as _, EventMask, InputFocus, KEY_PRESS_EVENT, KEY_RELEASE_EVENT,
    Window,
};
use x11rb::protocol::xtest::ConnectionExt as _;
use x11rb::rust_connection::{DefaultStream, RustConnection};
use x11rb::{CURRENT_TIME, NONE};

use super::authority::{self, Authority};
use super::xvfb;
use crate::emulate::keys::Action;
use crate::picture::Size;

/// X numbers the keys as the kernel does, from this code on.
const FIRST_KEY_CODE: u8 = 8;

pub(super) struct XClient {
    connection: RustConnection,
    root: Window,
    /// Whether each new window gets the keyboard, as a window manager would see to.
    gives_focus: bool,
    /// The size of each top-level window, and whether it shows.
    windows: HashMap<Window, (Size, bool)>,
}

impl XClient {
    pub(super) fn connect(display: u32, authority: &Authority, gives_focus: bool) -> Result<Self> {
        let (stream, _) =
            DefaultStream::from_unix_stream(UnixStream::connect_addr(&xvfb::socket(display)?)?)?;
        let (protocol, cookie) = (authority::PROTOCOL.into(), authority.cookie.into());
        let connection = RustConnection::connect_to_stream_with_auth_info(stream, 0, protocol, cookie)?;
        let root = connection.setup().roots[0].root;
        let watch = ChangeWindowAttributesAux::new().event_mask(EventMask::SUBSTRUCTURE_NOTIFY);
        connection.change_window_attributes(root, &watch)?;
        // Keys then get through while a program has the server to itself, and nothing later waits for it.
        connection.xtest_grab_control(true)?.check()?;
        Ok(Self { connection, root, gives_focus, windows: HashMap::new() })
    }

    /// The server repeats a key that is down by itself.
    pub(super) fn send_key(&self, action: Action, code: u8) -> Result<()> {
        let kind = match action {
            Action::Press => KEY_PRESS_EVENT,
            Action::Release => KEY_RELEASE_EVENT,
            Action::Repeat => return Ok(()),
        };
        self.connection.xtest_fake_input(kind, code + FIRST_KEY_CODE, CURRENT_TIME, NONE, 0, 0, 0)?;
        Ok(self.connection.flush()?)
    }

    /// Follows what has become of the windows, and tells `on_shown` the size of each that shows.
    pub(super) fn follow_windows(&mut self, mut on_shown: impl FnMut(Size)) -> Result<()> {
        let size = |width: u16, height: u16| Size::new(width.into(), height.into());
        while let Some(event) = self.connection.poll_for_event()? {
            let mut change = |window, change: &dyn Fn(&mut (Size, bool))| {
                let state = self.windows.entry(window).or_insert((size(0, 0), false));
                change(state);
                if let (size, true) = *state {
                    on_shown(size);
                }
            };
            match event {
                Event::CreateNotify(it) => change(it.window, &|state| state.0 = size(it.width, it.height)),
                Event::ConfigureNotify(it) => change(it.window, &|state| state.0 = size(it.width, it.height)),
                Event::UnmapNotify(it) => change(it.window, &|state| state.1 = false),
                // The others are menus and tool tips.
                Event::MapNotify(it) if !it.override_redirect && it.event == self.root => {
                    change(it.window, &|state| state.1 = true);
                    if self.gives_focus {
                        self.connection.set_input_focus(InputFocus::POINTER_ROOT, it.window, CURRENT_TIME)?;
                        self.connection.flush()?;
                    }
                }
                Event::DestroyNotify(it) => drop(self.windows.remove(&it.window)),
                _ => {}
            }
        }
        Ok(())
    }
}

impl AsFd for XClient {
    fn as_fd(&self) -> BorrowedFd<'_> {
        self.connection.stream().as_fd()
    }
}
