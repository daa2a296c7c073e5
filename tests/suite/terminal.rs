//! Runs `aleph` on a real pseudo-terminal.

use std::fs::File;
use std::io::{Read, Write};
use std::os::fd::AsFd;
use std::os::unix::fs::OpenOptionsExt;
use std::process::Child;

use nix::fcntl::OFlag;
use nix::poll::{PollFd, PollFlags, poll};
use nix::pty::{PtyMaster, grantpt, posix_openpt, ptsname_r, unlockpt};

use crate::support::Folder;

/// Only a test that has already failed waits this long, in milliseconds.
const PATIENCE: u16 = 30_000;

pub struct Terminal {
    master: PtyMaster,
    child: Child,
    unread: Vec<u8>,
}

impl Terminal {
    /// Runs a line of `bash` that has the terminal as its own, so that Ctrl-C is a signal.
    pub fn run(folder: &Folder, line: &str) -> Self {
        let master = posix_openpt(OFlag::O_RDWR | OFlag::O_NOCTTY | OFlag::O_CLOEXEC).unwrap();
        grantpt(&master).and_then(|()| unlockpt(&master)).unwrap();
        let mut options = File::options();
        options.read(true).write(true).custom_flags(libc::O_NOCTTY);
        let slave = || options.open(ptsname_r(&master).unwrap()).unwrap();
        let mut command = folder.command("setsid");
        command.args(["--ctty", "bash", "-c", &format!("exec env {line}")]).env("TERM", "xterm");
        let child = command.stdin(slave()).stdout(slave()).stderr(slave()).spawn().unwrap();
        Self { master, child, unread: Vec::new() }
    }

    pub fn press(&mut self, keys: &(impl AsRef<[u8]> + ?Sized)) {
        self.master.write_all(keys.as_ref()).unwrap();
    }

    /// Waits for a text, and gives all that was shown since the last wait, up to its end.
    #[track_caller]
    pub fn expect(&mut self, text: &str) -> String {
        loop {
            if let Some(at) =
                self.unread.windows(text.len()).position(|part| part == text.as_bytes())
            {
                return String::from_utf8(self.unread.drain(..at + text.len()).collect()).unwrap();
            }
            assert!(self.read(), "no {text:?} in {:?}", String::from_utf8_lossy(&self.unread));
        }
    }

    /// Waits for the end, and gives the status and what was still shown.
    pub fn finish(mut self) -> (i32, String) {
        while self.read() {}
        let status = self.child.wait().unwrap();
        (status.code().expect("no signal ends aleph"), String::from_utf8_lossy(&self.unread).into())
    }

    /// False once the terminal has been closed.
    fn read(&mut self) -> bool {
        let ready = poll(&mut [PollFd::new(self.master.as_fd(), PollFlags::POLLIN)], PATIENCE);
        assert_ne!(ready, Ok(0), "nothing after {:?}", String::from_utf8_lossy(&self.unread));
        let mut buffer = [0; 4096];
        let count = self.master.read(&mut buffer).unwrap_or(0);
        self.unread.extend(&buffer[..count]);
        count > 0
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}
