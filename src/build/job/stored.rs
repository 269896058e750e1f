//! What saving a package and restoring it have in common.

use std::collections::HashSet;
use std::io;
use std::os::unix::ffi::OsStrExt;
use std::path::PathBuf;
use std::sync::Arc;

use super::Job;
use crate::build::commands;
use crate::cache::{Ledger, RebuildLevel};
use crate::engine::{Checkout, History, Inspector, IsSettled, Scope, Variables};
use crate::prefix::Layout;
use crate::store::{Key, Store};
use crate::system::{Environment, locked, modes, paths};
use crate::trace::Aspect;
use crate::workspace::real;

impl<'a> Job<'a> {
    /// `None` if this build is to leave the store alone.
    pub(super) fn store(&self) -> Option<&'a Store> {
        let request = self.context.request;
        let is_whole = !request.no_install && request.cmake.target.is_none();
        let is_pinned = || self.overlay.db.is_pinned(&self.context.package.name);
        let is_wanted = is_whole && self.context.may_use_store() && !is_pinned();
        self.overlay.store.as_ref().filter(|_| is_wanted)
    }

    /// Keeps out of the store each dependency whose build folder this build has read, other than
    /// through what that dependency installs.
    pub(super) fn pin_read_folders(&self, history: &History) -> io::Result<()> {
        let (overlay, base) = (self.overlay, self.overlay.workspace.build_base());
        let read = history.inputs().filter(|it| it.aspect == Aspect::Contents).map(|it| &it.path);
        let is_anothers = |it: &&PathBuf| {
            paths::is_within(it, base) && !paths::is_within(it, &self.context.build)
        };
        let read = Vec::from_iter(read.filter(is_anothers).filter(|it| it.is_file()));
        if read.is_empty() {
            return Ok(());
        }
        for name in self.graph.closure(self.id).into_iter().map(|it| &self.graph[it].name) {
            let mut its = read.iter().filter(|it| it.starts_with(base.join(name))).peekable();
            let ledger = its.peek().and_then(|_| overlay.db.ledger(name)).unwrap_or_default();
            let linked = ledger.links().map(|(link, _)| real(&overlay.prefix.root().join(link)));
            let linked = HashSet::<_>::from_iter(linked);
            let is_left_stale = |file: PathBuf| {
                file.starts_with(real(&base.join(name)))
                    && !file.ancestors().any(|it| linked.contains(it))
            };
            if its.map(|file| real(file)).any(is_left_stale) {
                overlay.db.pin(name)?;
                if let Some((store, receipt)) = overlay.store.as_ref().zip(overlay.db.receipt(name))
                {
                    store.forget(&receipt.name);
                }
            }
        }
        Ok(())
    }

    pub(super) fn key(&self) -> Key {
        let root = &self.overlay.workspace.root;
        // Installed files may have paths from one of these folders to another.
        let folders = self
            .context
            .folders()
            .map(|it| it.strip_prefix(root).unwrap_or(&it).as_os_str().as_bytes().to_vec());
        let is_merged = self.overlay.prefix.layout() == Layout::Merged;
        Key::new(&self.context.package.name, &self.fingerprint)
            .with("its folders", folders)
            .with("the tree's layout", [[is_merged.into()]])
            .with("the umask", [modes::usual().to_le_bytes()])
    }

    /// How the build that is about to start is to use the store for its commands.
    pub(super) fn store_for_commands(&self) -> Option<commands::Use<'a>> {
        let (db, name) = (&self.overlay.db, &self.context.package.name);
        let store = self.overlay.store.as_ref().filter(|_| self.context.may_use_store())?;
        Some(commands::Use {
            store,
            is_asked: !self.is_forced && !db.is_cleaned(name),
            label: self.context.action(store, self.key()).label(),
            restored: db.receipt(name).filter(|_| db.is_restored(name)).map(|it| it.name),
            is_from_scratch: self.level() == RebuildLevel::Scratch,
            is_settled: self.is_settled(),
        })
    }

    /// A look that shares with other packages' what it finds of the settled paths.
    pub(super) fn inspector(&self, store: &Store) -> Inspector {
        Inspector::sharing(Arc::clone(&locked(&store.settled)), self.is_settled())
    }

    /// For the system, the underlays and, in an isolated tree, the package's dependencies. Those are
    /// most of what a look-up asks after.
    fn is_settled(&self) -> IsSettled {
        let (tree, root) = (&self.overlay.prefix, &self.overlay.workspace.root);
        let mut fixed = [&self.overlay.underlays[..], &["/usr".into()]].concat();
        fixed.retain(|it| !root.starts_with(it) && !tree.root().starts_with(it));
        let below =
            self.graph.closure(self.id).into_iter().filter(|_| tree.layout() == Layout::Isolated);
        let below = foldhash::HashSet::from_iter(
            below.map(|it| self.graph[it].name.as_str().as_bytes().to_vec()),
        );
        let base = [tree.root().as_os_str().as_bytes(), b"/"].concat();
        Arc::new(move |path| match path.as_os_str().as_bytes().strip_prefix(&base[..]) {
            Some(inside) => {
                inside.split(|&it| it == b'/').next().is_some_and(|it| below.contains(it))
            }
            None => fixed.iter().any(|folder| paths::is_within(path, folder)),
        })
    }

    /// `environment` is the package's own, and `ledger` has what it has installed now.
    pub(super) fn in_checkout<T>(
        &self,
        store: &Store,
        environment: &Environment,
        ledger: &Ledger,
        inspector: &Inspector,
        work: impl FnOnce(&Checkout) -> T,
    ) -> T {
        let overlay = self.overlay;
        let (places, variables) =
            (overlay.places(&self.context), Variables::of(environment, &overlay.roots));
        let scope = Scope { build: Some(&variables), ..overlay.scope(&places, inspector) };
        work(&Checkout::new(&scope, &store.root, environment.home(), &ledger.files, &store.surveys))
    }
}
