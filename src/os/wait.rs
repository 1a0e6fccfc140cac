//! `poll` with a deadline.

use std::os::fd::BorrowedFd;
use std::time::{Duration, Instant};

use nix::errno::Errno;
use nix::poll::{PollFd, PollFlags, ppoll};

/// May return early, as after a signal.
pub fn poll(fds: &mut [PollFd], deadline: Option<Instant>) -> nix::Result<()> {
    poll_for(fds, deadline.map(|deadline| deadline.saturating_duration_since(Instant::now())))
}

/// Like [`poll`], for a length of time.
pub(crate) fn poll_for(fds: &mut [PollFd], patience: Option<Duration>) -> nix::Result<()> {
    match ppoll(fds, patience.map(Into::into), None) {
        Ok(_) | Err(Errno::EINTR) => Ok(()),
        Err(errno) => Err(errno),
    }
}

/// Which of `fds` can be read or has hung up.
pub(crate) fn readable<const N: usize>(
    fds: [Option<BorrowedFd>; N],
    deadline: Option<Instant>,
) -> nix::Result<[bool; N]> {
    let mut polled: Vec<_> = fds.iter().flatten().map(|&fd| PollFd::new(fd, PollFlags::POLLIN)).collect();
    poll(&mut polled, deadline)?;
    let mut answers = polled.iter().map(|polled| polled.any().unwrap_or(true));
    Ok(fds.map(|fd| fd.is_some() && answers.next() == Some(true)))
}

/// Whether a read of `fd` would return at once.
pub(crate) fn is_readable(fd: BorrowedFd) -> bool {
    readable([Some(fd)], Some(Instant::now())) == Ok([true])
}
