//! The kernel's notifications, gathered into a set of paths to look at.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Condvar, Mutex, PoisonError};

use notify::{Config, ErrorKind, EventKindMask, RecommendedWatcher, RecursiveMode, Watcher};

use crate::report::{Error, Result};
use crate::system::{locked, read};

/// Past this many, it is as quick to look at everything.
const MOST_HINTS: usize = 10_000;

/// Where something may have changed.
#[derive(Default)]
pub struct Hints {
    pub paths: BTreeSet<PathBuf>,
    pub is_anywhere: bool,
}

#[derive(Default)]
struct Inbox {
    hints: Mutex<Hints>,
    has_news: Condvar,
}

pub struct Notifier {
    kernel: RecommendedWatcher,
    inbox: Arc<Inbox>,
}

impl Notifier {
    pub fn new() -> Result<Self> {
        let inbox = Arc::<Inbox>::default();
        let shared = Arc::clone(&inbox);
        let deliver = move |event: notify::Result<notify::Event>| {
            let mut hints = locked(&shared.hints);
            match event {
                Ok(event) if !event.need_rescan() && hints.paths.len() < MOST_HINTS => {
                    hints.paths.extend(event.paths);
                }
                _ => hints.is_anywhere = true,
            }
            shared.has_news.notify_one();
        };
        // Builds read the sources all the time.
        let writes = Config::default().with_event_kinds(EventKindMask::CORE);
        let kernel = RecommendedWatcher::new(deliver, writes).map_err(|error| {
            Error::new(format_args!("the kernel gives no notifications: {error}"))
                .help("raise fs.inotify.max_user_instances with sysctl")
        })?;
        Ok(Self { kernel, inbox })
    }

    /// Asks to hear of the folder's own entries. An error means that changes would go unheard.
    pub fn subscribe(&mut self, folder: &Path) -> Result<()> {
        if is_remote(folder) {
            return Err(Error::in_file(folder, "its file system does not tell of all changes"));
        }
        let Err(error) = self.kernel.watch(folder, RecursiveMode::NonRecursive) else {
            return Ok(());
        };
        match error.kind {
            ErrorKind::MaxFilesWatch => Err(Error::new("the kernel will watch no more folders")
                .help("raise fs.inotify.max_user_watches with sysctl")),
            // The folder above tells when either of these is over.
            ErrorKind::PathNotFound => Ok(()),
            _ if folder.read_dir().is_err_and(|it| is_closed(&it)) => Ok(()),
            _ => Err(Error::new(format_args!("the kernel gives no notifications: {error}"))),
        }
    }

    pub fn unsubscribe(&mut self, folder: &Path) {
        // The kernel has already forgotten a folder that was deleted.
        let _ = self.kernel.unwatch(folder);
    }

    /// Sleeps until there is something to take.
    pub fn wait(&self) {
        let is_empty = |hints: &mut Hints| hints.paths.is_empty() && !hints.is_anywhere;
        let hints = self.inbox.has_news.wait_while(locked(&self.inbox.hints), is_empty);
        drop(hints.unwrap_or_else(PoisonError::into_inner));
    }

    pub fn take(&self) -> Hints {
        std::mem::take(&mut locked(&self.inbox.hints))
    }
}

fn is_closed(error: &std::io::Error) -> bool {
    read::is_absent(error) || error.kind() == std::io::ErrorKind::PermissionDenied
}

/// These accept a subscription, and then say nothing of what another machine writes.
#[cfg(target_os = "linux")]
fn is_remote(folder: &Path) -> bool {
    const REMOTE: [u32; 13] = [
        0x0000_6969, // NFS
        0x00c3_6400, // Ceph
        0x0102_1997, // 9P, as a Windows drive under WSL
        0x0116_1970, // GFS2
        0x0bd0_0bd0, // Lustre
        0x5346_414f, // AFS
        0x6573_5546, // FUSE: sshfs, virtiofs, VMware's shared folders
        0x6b41_4653, // The kernel's own AFS
        0x7461_636f, // OCFS2
        0x786f_4256, // VirtualBox's shared folders
        0x7c7c_6673, // Parallels' shared folders
        0xfe53_4d42, // SMB
        0xff53_4d42, // CIFS
    ];
    rustix::fs::statfs(folder).is_ok_and(|it| REMOTE.contains(&(it.f_type as u32)))
}

#[cfg(not(target_os = "linux"))]
fn is_remote(_: &Path) -> bool {
    false
}
