//! Ctrl-C and Ctrl-Z. The commands are in a process group of their own, which the terminal misses.

use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM, SIGTSTP};
use signal_hook::iterator::{Handle, Signals};

use crate::exec::Remote;

/// Until it is dropped, a signal stops the commands and leaves it to the verb to exit.
pub struct Relay(Handle);

impl Relay {
    pub fn to(remote: Remote) -> std::io::Result<Self> {
        let mut signals = Signals::new([SIGHUP, SIGINT, SIGTERM, SIGTSTP])?;
        let this = Self(signals.handle());
        std::thread::spawn(move || {
            for signal in &mut signals {
                if signal == SIGTSTP {
                    remote.pause_during(|| {
                        _ = signal_hook::low_level::emulate_default_handler(signal)
                    });
                } else {
                    remote.interrupt(signal);
                }
            }
        });
        Ok(this)
    }
}

impl Drop for Relay {
    fn drop(&mut self) {
        self.0.close();
    }
}
