//! `poll` with a deadline.

use std::os::fd::BorrowedFd;
use std::time::Instant;

use nix::errno::Errno;
use nix::poll::{PollFd, PollFlags, ppoll};

/// May return early, as after a signal.
pub fn poll(fds: &mut [PollFd], deadline: Option<Instant>) -> nix::Result<()> {
    let left = deadline.map(|deadline| deadline.saturating_duration_since(Instant::now()).into());
    match ppoll(fds, left, None) {
        Ok(_) | Err(Errno::EINTR) => Ok(()),
        Err(errno) => Err(errno),
    }
}

/// Which of `fds` can be read or has hung up.
pub fn readable<const N: usize>(
    fds: [Option<BorrowedFd>; N],
    deadline: Option<Instant>,
) -> nix::Result<[bool; N]> {
    let mut polled: Vec<_> = fds.iter().flatten().map(|&fd| PollFd::new(fd, PollFlags::POLLIN)).collect();
    poll(&mut polled, deadline)?;
    let mut answers = polled.iter().map(|polled| polled.any().unwrap_or(true));
    Ok(fds.map(|fd| fd.is_some() && answers.next() == Some(true)))
}
