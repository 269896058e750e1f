//! Looking a command up in the store, and keeping it there.

use std::ffi::OsStr;
use std::io;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, Once, OnceLock};

use super::listing::Listing;
use super::run::Run;
use super::site::Site;
use crate::build::staged;
use crate::build::types::compile_commands::is_code;
use crate::engine::{
    Checkout, FileSet, History, Inspector, IsSettled, Moment, Phase, Scope, Settled, Taken,
    TaskGraph, Variables,
};
use crate::prefix::Layout;
use crate::store::{Action, Destination, Hit, Item, Key, Kind, Label, Missed, Place, Store};
use crate::system::modes::INCIDENTAL_BITS;
use crate::system::read::{self, Limit};
use crate::system::write::{self, Mode};
use crate::system::{Environment, locked};
use crate::tools::{self, CommandLine};
use crate::trace::{Held, RuleId};

/// The files in which an entry has what its command has printed.
const STREAMS: [&str; 2] = ["stdout", "stderr"];
/// An edit has this many commands to run anyway, and is not worth a question to the remote.
const FEW: usize = 3;

/// How one build of a package uses the store for its commands.
pub struct Use<'a> {
    pub store: &'a Store,
    /// If not, every command runs, and is only kept.
    pub is_asked: bool,
    /// That of the package's own entries.
    pub label: Label,
    /// The name of the entry that its installed files have come from.
    pub restored: Option<String>,
    pub is_from_scratch: bool,
    /// For the paths that no command of it is expected to write.
    pub is_settled: IsSettled,
}

pub struct Stored<'a> {
    site: &'a Site<'a>,
    how: Use<'a>,
    folders: OnceLock<Vec<PathBuf>>,
    settled: Arc<Settled>,
    /// Of the last command. Most have the same.
    variables: Mutex<Option<(Environment, Arc<Variables>)>>,
    listing: Mutex<Listing>,
    misses: AtomicUsize,
    fetch: Once,
}

/// One command's place in the store.
pub struct Entry<'a> {
    stored: &'a Stored<'a>,
    held: &'a Held,
    key: Key,
    /// Whether all packages share it.
    is_probe: bool,
    variables: Arc<Variables>,
    /// The inputs that have ruled out its earlier runs.
    witnesses: Vec<PathBuf>,
}

impl<'a> Stored<'a> {
    pub fn new(site: &'a Site<'a>, how: Use<'a>) -> Self {
        let (entries, packs) =
            Listing::of(&site.context.build).map(|it| (it.entries, it.packs)).unwrap_or_default();
        Self {
            site,
            folders: OnceLock::new(),
            settled: Arc::default(),
            variables: Mutex::default(),
            listing: Mutex::new(Listing { label: how.label.clone(), entries, packs }),
            how,
            misses: AtomicUsize::new(0),
            fetch: Once::new(),
        }
    }

    pub fn is_asked(&self) -> bool {
        self.how.is_asked
    }

    pub(super) fn save_listing(&self) -> io::Result<()> {
        let listing = locked(&self.listing);
        if listing.entries.is_empty() { Ok(()) } else { listing.save(&self.site.context.build) }
    }

    fn folders(&self) -> &[PathBuf] {
        self.folders.get_or_init(|| self.site.context.folders().collect())
    }

    pub(super) fn entry(&'a self, held: &'a Held, is_probe: bool) -> io::Result<Entry<'a>> {
        let Site { overlay, context, messages, .. } = self.site;
        let (start, root) = (held.start()?, &context.workspace.root);
        let (package, folder) = if is_probe {
            (&"python".into(), Path::new(""))
        } else {
            (&context.package.name, start.folder)
        };
        let words = [folder, start.program].map(Path::as_os_str).into_iter().chain(start.arguments);
        let folders = self
            .folders()
            .iter()
            .filter(|_| !is_probe)
            .map(|it| it.strip_prefix(root).unwrap_or(it).as_os_str().as_bytes());
        // The loader reads it, before anything can be noted.
        let preloaded = held.environment.get("LD_PRELOAD").map(|it| overlay.roots.portable(it));
        let key = Key::of_command(package, words.map(|it| overlay.roots.portable(it)))
            .with("its folders", folders)
            .with("the umask", [(held.umask & !INCIDENTAL_BITS).to_le_bytes()])
            .with("LD_PRELOAD", preloaded)
            .with("the settings", [[context.symlinks().into(), messages.is_some().into()]]);
        let mut last = locked(&self.variables);
        last.take_if(|(environment, _)| *environment != held.environment);
        let (_, variables) = last.get_or_insert_with(|| {
            (held.environment.clone(), Arc::new(Variables::of(&held.environment, &overlay.roots)))
        });
        Ok(Entry {
            stored: self,
            held,
            key,
            is_probe,
            variables: Arc::clone(variables),
            witnesses: Vec::new(),
        })
    }

    /// After a miss. Returns whether the local store may have more now.
    fn fetch(&self, phase: Phase) -> bool {
        let Use { store, label, restored, is_from_scratch, .. } = &self.how;
        let is_worth_it = || *is_from_scratch || self.misses.fetch_add(1, Ordering::Relaxed) >= FEW;
        let is_due = restored.is_some() || (phase == Phase::Build && is_worth_it());
        if !store.has_remote() || !is_due {
            return false;
        }
        self.fetch.call_once(|| {
            let mut packs = locked(&self.listing).packs.clone();
            let goes_on = |_| !self.site.executor.children.are_stopped();
            store.fetch_commands(label.clone(), restored.as_deref(), &mut packs, &goes_on);
            locked(&self.listing).packs = packs;
        });
        true
    }
}

/// Whether to put a file in place is as good as to write to its path, which would keep a mode and
/// follow a link.
fn can_stand_in(item: &Item, build: &Path) -> bool {
    let (Place::Build, Kind::File { mode, .. }) = (item.place, &item.kind) else { return true };
    let there = build.join(&item.path).symlink_metadata().ok();
    there.is_none_or(|it| {
        it.is_file() && it.nlink() == 1 && (it.mode() ^ mode) & 0o7777 & !INCIDENTAL_BITS == 0
    })
}

/// Where a hit's files are unpacked.
struct Staging<'a> {
    site: &'a Site<'a>,
    folder: Mutex<PathBuf>,
}

impl Destination for Staging<'_> {
    fn staging(&self) -> io::Result<PathBuf> {
        let folder = self.site.scratch();
        locked(&self.folder).clone_from(&folder);
        Ok(folder)
    }

    fn is_stopped(&self) -> bool {
        self.site.executor.children.are_stopped()
    }

    fn fetching(&self, _: u64, _: u64) {}
}

impl Entry<'_> {
    /// `printed` is the folder with its [`STREAMS`].
    fn action<'s>(&'s self, printed: &'s Path) -> Action<'s> {
        let (store, context) = (self.stored.how.store, self.stored.site.context);
        let folders = self.stored.folders().iter().cloned();
        Action::new(
            store,
            self.key.clone(),
            [printed, &context.build],
            folders,
            context.is_portable(),
        )
    }

    fn in_checkout<T>(
        &self,
        inspector: &Inspector,
        work: impl FnOnce(&Scope, &Checkout) -> T,
    ) -> T {
        let (Site { overlay, bare_places, .. }, store) = (self.stored.site, self.stored.how.store);
        let (variables, none) = (&*self.variables, FileSet::default());
        let scope = Scope {
            caller: variables,
            build: Some(variables),
            ..overlay.scope(bare_places, inspector)
        };
        work(
            &scope,
            &Checkout::new(
                &scope,
                &store.root,
                self.held.environment.home(),
                &none,
                &store.surveys,
            ),
        )
    }

    fn look_up(&self, staging: &Staging) -> Result<Hit, Missed> {
        let Stored { settled, how, .. } = self.stored;
        let inspector = Inspector::sharing(Arc::clone(settled), Arc::clone(&how.is_settled));
        self.in_checkout(&inspector, |_, it| {
            self.action("".as_ref()).look_up(it, Some(staging), false)
        })
    }

    /// Does all that the command would, if the store has it. Returns whether it has.
    pub(super) fn restore(&mut self, phase: Phase) -> io::Result<bool> {
        let Stored { site, how, fetch, .. } = self.stored;
        if !how.is_asked {
            return Ok(false);
        }
        let (staging, was_fetched) =
            (Staging { site, folder: Mutex::default() }, fetch.is_completed());
        let mut outcome = self.look_up(&staging);
        if outcome.is_err() && !was_fetched && self.stored.fetch(phase) {
            outcome = self.look_up(&staging);
        }
        let Hit { manifest, history, receipt, .. } = match outcome {
            Ok(hit) => hit,
            Err(missed) => {
                self.witnesses = missed.witnesses;
                return Ok(false);
            }
        };
        // Another package's dependencies are not to become inputs of this one.
        let is_isolated = site.overlay.prefix.layout() == Layout::Isolated;
        let is_foreign = |path: &Path| {
            is_isolated && path.starts_with(&site.places.install_base) && !(how.is_settled)(path)
        };
        if !manifest.items.iter().all(|it| can_stand_in(it, &site.context.build))
            || (self.is_probe && history.inputs().any(|it| is_foreign(&it.path)))
        {
            return Ok(false);
        }
        let (staging, mut outputs) = (locked(&staging.folder).clone(), Vec::new());
        // One time for all, so that make takes none of them to be older than another.
        let now = site.clock.end()?;
        for item in manifest.items.iter().filter(|it| it.place == Place::Build) {
            let (staged, target) = (item.staged_in(&staging), site.context.build.join(&item.path));
            if item.is_folder() {
                fs_err::create_dir_all(&target)?;
            } else {
                if !staged.is_symlink() {
                    read::open(&staged)?.file().set_modified(now)?;
                }
                staged::put(&staged, &target)?;
            }
            outputs.push(target);
        }
        site.clock.end()?;
        self.list(&outputs, receipt.name);
        self.held.account_for(&history[Phase::Build].account(outputs))?;
        self.held.print(&STREAMS.map(|name| {
            let item = manifest
                .items
                .iter()
                .find(|it| it.place == Place::Prefix && it.path == Path::new(name));
            item.map(|it| read::or_empty(&it.staged_in(&staging), Limit(16))).unwrap_or_default()
        }));
        Ok(true)
    }

    fn list(&self, outputs: &[PathBuf], name: String) {
        let first = outputs.iter().filter(|it| !it.is_dir()).min().map(|it| it.as_os_str());
        let key = Path::new(&name).parent().unwrap_or(Path::new("")).as_os_str();
        locked(&self.stored.listing).entries.insert(RuleId::of(first.unwrap_or(key)), name);
    }

    /// Fails with the reason why the run cannot stand in for another.
    pub(super) fn keep(&self, run: &Run, line: &CommandLine) -> Result<(), String> {
        let (site, environment) = (self.stored.site, &self.held.environment);
        let is_sound = run.ran.status.success() && run.ran.is_whole;
        let log = run.log.as_ref().filter(|_| is_sound).ok_or("it has not ended in order")?;
        let conduct = tools::conduct(log, &site.places, environment)?
            .without(|path| self.is_probe && path.starts_with(&site.context.build));
        if conduct.outputs.is_empty() && run.ran.printed[0].is_empty() && !self.is_probe {
            return Err("it has made nothing".into());
        }
        let folder = site.scratch();
        let action = self.action(&folder);
        let taken = self.in_checkout(&Inspector::new(), |scope, checkout| {
            let history = History::from(TaskGraph::of_command(&conduct, log.began.into(), scope)?);
            let mut taken = checkout.take(&history, environment, !action.is_bound())?;
            if !action.is_bound() && taken.binding.is_none() {
                taken.binding = self.literal_root(line, &history[Phase::Build], checkout);
            }
            Ok((taken, history))
        });
        let (inputs, history): (Taken, _) =
            taken.map_err(|it: PathBuf| format!("{} changed as it ran", it.display()))?;
        if self.shows_a_secret(run, &history) {
            return Err("its entry would show a secret".into());
        }
        let are_unchanged = || {
            let ended = Some(Moment::from(run.ended));
            conduct.outputs.iter().all(|it| it.is_dir() || Moment::of_change(it) <= ended)
        };
        let save = || {
            let mut outputs = action.outputs(&inputs);
            for (name, bytes) in STREAMS.iter().zip(&run.ran.printed).filter(|it| !it.1.is_empty())
            {
                write::replace(&folder.join(name), bytes, Mode::Private)?;
                outputs.files.add_made(&folder.join(name))?;
            }
            conduct.outputs.iter().try_for_each(|it| outputs.files.add_made(it))?;
            action.save(&inputs, outputs, &self.witnesses, are_unchanged)
        };
        self.list(&conduct.outputs, save().map_err(|it| it.to_string())?.name);
        Ok(())
    }

    fn shows_a_secret(&self, run: &Run, history: &History) -> bool {
        let Site { overlay, executor, .. } = self.stored.site;
        let is_masked = |bytes: &Vec<u8>| executor.masks.take(&mut bytes.clone(), true) != *bytes;
        let files = overlay.secrets.files(&self.held.environment, &overlay.workspace.root);
        run.ran.printed.iter().any(is_masked)
            || files.iter().any(|(file, _)| history.inputs().any(|it| it.path == *file))
    }

    /// Code through which a compiler may have been given the root in a string. An optimiser copies a
    /// short string in pieces, so no search of the object would find it.
    fn literal_root(
        &self,
        line: &CommandLine,
        used: &TaskGraph,
        checkout: &Checkout,
    ) -> Option<PathBuf> {
        let root = &self.stored.how.store.root;
        let words = || line.words.iter().map(|it| OsStr::as_bytes(it));
        let may_define =
            |word: &[u8]| word.starts_with(b"@") || (word.starts_with(b"-D") && root.is_in(word));
        let is_plain =
            words().any(|it| it.starts_with(b"-ffile-prefix-map=")) && !words().any(may_define);
        let mut code = used.read().filter(|it| is_code(it));
        let is_compiled = line.has("-o");
        code.find(|it| is_compiled && (!is_plain || checkout.names_root(it))).map(Path::to_owned)
    }
}
