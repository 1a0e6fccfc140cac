//! The control protocol by hand, as a program in any language would speak it.

use std::fs::File;
use std::io::{BufRead, BufReader, IoSlice, Write};
use std::os::fd::AsRawFd;
use std::os::unix::fs::FileExt;
use std::os::unix::net::UnixStream;

use fbglass::picture::Bitmap;
use nix::sys::socket::{ControlMessage, MsgFlags, sendmsg};
use serde_json::{Value, json};

use super::{Home, PATIENCE, pixels};

pub struct Wire(pub BufReader<UnixStream>);

impl Wire {
    pub fn to(home: &Home) -> Self {
        let stream = UnixStream::connect(home.path("control")).unwrap();
        stream.set_read_timeout(Some(PATIENCE)).unwrap();
        Self(BufReader::new(stream))
    }

    pub fn write(&mut self, bytes: &[u8]) {
        self.0.get_mut().write_all(bytes).unwrap();
    }

    pub fn answer(&mut self) -> Value {
        let mut line = String::new();
        self.0.read_line(&mut line).unwrap();
        serde_json::from_str(&line).unwrap()
    }

    pub fn ask_with(&mut self, mut request: Value, files: &[&File]) -> Value {
        request["version"] = 1.into();
        let (line, fds) =
            (format!("{request}\n"), files.iter().map(|file| file.as_raw_fd()).collect::<Vec<_>>());
        let (socket, rights) = (self.0.get_ref().as_raw_fd(), [ControlMessage::ScmRights(&fds)]);
        sendmsg::<()>(socket, &[IoSlice::new(line.as_bytes())], &rights, MsgFlags::empty(), None).unwrap();
        self.answer()
    }

    #[track_caller]
    pub fn succeed(&mut self, request: Value) -> Value {
        let answer = self.ask_with(request, &[]);
        assert_eq!((&answer["ok"], &answer["version"]), (&json!(true), &json!(1)), "{answer}");
        answer
    }

    pub fn sync(&mut self) {
        self.succeed(json!({"command": "sync"}));
    }

    /// Shows `picture` from a new buffer, which is returned.
    pub fn attach(&mut self, picture: &Bitmap) -> File {
        let buffer = sealed(&pixels(picture, 1));
        assert_eq!(self.ask_with(attach_request(picture), &[&buffer])["ok"], true);
        buffer
    }
}

pub fn attach_request(picture: &Bitmap) -> Value {
    json!({"command": "attach", "width": picture.size().width, "height": picture.size().height, "format": "gray8"})
}

pub fn sealed(bytes: &[u8]) -> File {
    let buffer = fbglass::os::memfd::create_sealed("fbglass", bytes.len()).unwrap();
    buffer.write_all_at(bytes, 0).unwrap();
    buffer
}

#[track_caller]
pub fn assert_refused(answer: Value, words: &str) {
    assert!(answer["ok"] == false && answer["error"].as_str().unwrap().contains(words), "{answer}");
}
