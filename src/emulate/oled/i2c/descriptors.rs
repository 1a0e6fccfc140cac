//! The program's descriptors for the buses.
//!
//! Each is one end of a socket, at a number whose reads and writes are trapped. Its inode tells which
//! [`Client`] it is, so `fork` and `exec` need no help, and the other end tells us when it is closed.
//! A copy that `dup2` has put at another number writes into the socket, and we take it from there.
//!
//! Opening a bus only for reading is not trapped, and nor is `read` at the low number that this gives. So such
//! a descriptor is exchanged when it gets an address: for the real bus, or else for a socket, if the address is
//! the OLED's or there is no real bus. A copy that was made before is not exchanged with it.

use std::cell::RefCell;
use std::fs::{File, Metadata};
use std::os::fd::{AsFd, AsRawFd, BorrowedFd, OwnedFd};
use std::os::unix::fs::MetadataExt;
use std::rc::Rc;
use std::time::Instant;

use nix::errno::Errno;
use nix::poll::{PollFd, PollFlags};
use nix::sys::socket::{
    AddressFamily, MsgFlags, Shutdown, SockFlag, SockType, recv, setsockopt, shutdown, socketpair, sockopt,
};

use super::client::{Client, RDWR, SLAVE, SLAVE_FORCE};
use super::{Bus, LONGEST_MESSAGE, is_ours};
use crate::emulate::files::Open;
use crate::emulate::sys;
use crate::emulate::trap::{Caller, Reply, StructReader, Syscall, TRAPPED_DESCRIPTORS};
use crate::os::wait;

/// The kernel's `UIO_MAXIOV`.
const MOST_VECTORS: u64 = 1024;
/// More writes than fit in a socket, so that a writer who never stops cannot keep us there.
const MOST_WRITES: usize = 64;

type Inode = (u64, u64);

fn inode(file: &Metadata) -> Inode {
    (file.dev(), file.ino())
}

/// How many of the waiting writes to take.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Amount {
    All,
    UntilBusy,
}

/// What a descriptor shares with its copies.
#[derive(Clone)]
struct OpenFile {
    bus_number: usize,
    client: Rc<RefCell<Client>>,
    kind: Kind,
}

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    ReadWrite,
    WriteOnly,
    ReadOnly,
    /// Read-only, and exchanged for the real bus, which then keeps its address.
    Real,
}

pub(crate) struct Descriptors {
    /// The file that stands for each bus, and then the real ones that have been handed out.
    nodes: Vec<(Inode, OpenFile)>,
    /// The inode of the program's end, and our end.
    sockets: Vec<(Inode, OwnedFd, OpenFile)>,
}

impl Descriptors {
    pub(crate) fn new(nodes: [&Metadata; 2]) -> Self {
        Self {
            nodes: [0, 1].map(|number| (inode(nodes[number]), OpenFile::new(number, Kind::ReadOnly))).into(),
            sockets: Vec::new(),
        }
    }

    /// The number of the bus that `file` stands for.
    pub(crate) fn bus_of(&self, file: &Metadata) -> Option<usize> {
        self.nodes.iter().find(|(node, _)| *node == inode(file)).map(|(_, file)| file.bus_number)
    }

    pub(crate) fn sockets(&self) -> impl Iterator<Item = BorrowedFd<'_>> {
        self.sockets.iter().map(|(_, socket, _)| socket.as_fd())
    }

    pub(crate) fn open(&mut self, caller: &Caller, bus_number: usize, open: Open) -> Reply {
        let kind = if open.is_readable() { Kind::ReadWrite } else { Kind::WriteOnly };
        self.add(caller, OpenFile::new(bus_number, kind), 0, open.closes_on_exec())
    }

    /// Answers a call whose first argument is a descriptor, which need not be one of ours.
    pub(crate) fn answer(&mut self, caller: &Caller, bus: &mut Bus) -> Reply {
        let [descriptor, second, third, ..] = caller.arguments;
        let request = (caller.syscall == Syscall::Ioctl).then_some(second as u32);
        let Some(found) = caller.file(descriptor) else {
            // A program that hides its descriptors must not reach the OLED's addresses through a real one.
            let may_be_real = request.is_some() && self.nodes.iter().any(|(_, file)| file.kind == Kind::Real);
            return if may_be_real { Reply::Return(Err(Errno::EBADF)) } else { Reply::Continue };
        };
        let Some(file) = self.find(inode(&found)) else { return Reply::Continue };
        // Or else this call would overtake them.
        self.take_writes(bus, Amount::All);
        match (file.kind, request) {
            (Kind::Real, Some(SLAVE | SLAVE_FORCE)) if !is_ours(third as u16) => return Reply::Continue,
            (Kind::Real | Kind::ReadOnly, Some(SLAVE | SLAVE_FORCE)) => {
                return self.exchange(caller, bus, file).into();
            }
            // Only this request names its own addresses, which may be the OLED's.
            (Kind::Real, request) if request != Some(RDWR) => return Reply::Continue,
            _ => {}
        }
        let is_read = matches!(caller.syscall, Syscall::Read | Syscall::ReadVector);
        let mut transfer = |buffer| file.client.borrow().transfer_memory(bus, caller, is_read, buffer);
        Reply::Return(match caller.syscall {
            Syscall::Dup => return self.add(caller, file, 0, false),
            Syscall::Fcntl if third > (*TRAPPED_DESCRIPTORS.end()).into() => return Reply::Continue,
            Syscall::Fcntl => {
                return self.add(caller, file, third as u32, second as i32 == libc::F_DUPFD_CLOEXEC);
            }
            Syscall::Ioctl => file.client.borrow_mut().ioctl(bus, caller, second as u32, third),
            _ if is_read && file.kind == Kind::WriteOnly => Err(Errno::EBADF),
            Syscall::Read | Syscall::Write => transfer([second, third]),
            _ => transfer_vectors(caller, second, third, transfer),
        })
    }

    /// Answers the call that gives a read-only descriptor an address.
    fn exchange(&mut self, caller: &Caller, bus: &mut Bus, old: OpenFile) -> nix::Result<()> {
        let [descriptor, request, address, ..] = caller.arguments;
        old.client.borrow_mut().ioctl(bus, caller, request as u32, address)?;
        let (bus_number, client) = (old.bus_number, old.client.borrow().open_again(old.bus_number)?);
        if let Some(real) = client.real_file() {
            let node = inode(&real.metadata().map_err(|_| Errno::EIO)?);
            if self.find(node).is_none() {
                self.nodes.push((node, OpenFile::new(bus_number, Kind::Real)));
            }
            return caller.replace_descriptor(descriptor as u32, real.as_fd());
        }
        let file = OpenFile { bus_number, client: Rc::new(RefCell::new(client)), kind: Kind::ReadOnly };
        caller.replace_descriptor(descriptor as u32, self.add_socket(file)?.as_fd())
    }

    /// Carries out the writes that wait in the sockets, and forgets those that have been closed.
    pub(crate) fn take_writes(&mut self, bus: &mut Bus, amount: Amount) {
        let mut buffer = [0; LONGEST_MESSAGE];
        self.sockets.retain(|(_, socket, file)| {
            for _ in 0..MOST_WRITES {
                if amount == Amount::UntilBusy && bus.busy_until().is_some() {
                    break;
                }
                match recv(socket.as_raw_fd(), &mut buffer, MsgFlags::MSG_DONTWAIT) {
                    // The write has already succeeded, so an error can only be dropped.
                    Ok(length @ 1..) => drop(file.client.borrow().write(bus, buffer[..length].into())),
                    Ok(0) if has_ended(socket) => return false,
                    Ok(_) => {}
                    Err(_) => break,
                }
            }
            true
        });
    }

    fn find(&self, wanted: Inode) -> Option<OpenFile> {
        let sockets = self.sockets.iter().map(|(inode, _, file)| (inode, file));
        let mut all = sockets.chain(self.nodes.iter().map(|(inode, file)| (inode, file)));
        all.find(|(inode, _)| **inode == wanted).map(|(_, file)| file.clone())
    }

    /// Gives the caller a new descriptor for `file`, at a trapped number from `lowest` on if one is free.
    fn add(&mut self, caller: &Caller, file: OpenFile, lowest: u32, close_on_exec: bool) -> Reply {
        let number =
            TRAPPED_DESCRIPTORS.into_iter().find(|&it| it >= lowest && caller.file(it.into()).is_none());
        match self.add_socket(file) {
            Ok(file) => Reply::Descriptor { file, number, close_on_exec },
            Err(errno) => Reply::Return(Err(errno)),
        }
    }

    /// Returns the program's end.
    fn add_socket(&mut self, file: OpenFile) -> nix::Result<OwnedFd> {
        let (ours, theirs) =
            socketpair(AddressFamily::Unix, SockType::SeqPacket, None, SockFlag::SOCK_CLOEXEC)?;
        // A read that is not trapped then gets nothing, and does not wait for ever.
        shutdown(ours.as_raw_fd(), Shutdown::Write)?;
        setsockopt(&theirs, sockopt::SndBuf, &LONGEST_MESSAGE)?;
        let theirs = File::from(theirs);
        self.sockets.push((inode(&theirs.metadata().map_err(|_| Errno::EIO)?), ours, file));
        Ok(theirs.into())
    }
}

impl OpenFile {
    fn new(bus_number: usize, kind: Kind) -> Self {
        Self { bus_number, client: Rc::new(RefCell::new(Client::open(bus_number))), kind }
    }
}

/// An empty write reads as the end does.
fn has_ended(socket: &OwnedFd) -> bool {
    let mut poll_fds = [PollFd::new(socket.as_fd(), PollFlags::empty())];
    let is_closed =
        wait::poll(&mut poll_fds, Some(Instant::now())).is_ok() && poll_fds[0].any() == Some(true);
    is_closed && sys::unread_bytes(socket.as_fd()) == 0
}

/// `readv` or `writev`, in which each buffer is a message of its own.
fn transfer_vectors(
    caller: &Caller,
    list: u64,
    count: u64,
    mut transfer: impl FnMut([u64; 2]) -> nix::Result<usize>,
) -> nix::Result<usize> {
    if count > MOST_VECTORS {
        return Err(Errno::EINVAL);
    }
    let list = caller.read_vec(list, count as usize * 2 * caller.abi.word_bytes())?;
    let (mut fields, mut total) = (StructReader(&list), 0);
    for buffer in
        (0..count).map(|_| [(); 2].map(|()| fields.pointer(caller.abi))).filter(|buffer| buffer[1] > 0)
    {
        match transfer(buffer) {
            Ok(length) if length as u64 == buffer[1] => total += length,
            Ok(length) => return Ok(total + length),
            Err(errno) => return if total == 0 { Err(errno) } else { Ok(total) },
        }
    }
    Ok(total)
}
