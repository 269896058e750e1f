//! A package's own files in the install tree, as its build writes them and comes upon them.

use std::collections::HashSet;
use std::io;
use std::path::{Path, PathBuf};

use super::state::Phases;
use crate::build::install::{Guard, Installed, Writing};
use crate::cache::Ledger;
use crate::engine::Phase;
use crate::prefix::Layout;
use crate::tools::cmake::search::is_search_folder;
use crate::tools::python::search::distribution;
use crate::trace::{Aspect, Input, TaskKind, Trace, Zone};

impl Phases<'_> {
    /// Enters what was installed, and strikes from the inputs what is only the package's own doing.
    pub(super) fn note_own_files(
        &self,
        phase: Phase,
        trace: &mut Trace,
        ledger: &mut Ledger,
        installed: &mut Installed,
    ) -> io::Result<()> {
        let (places, base) = (&self.places, &self.places.install_base);
        let files = self.claim(phase, trace, ledger, installed);
        let is_in_ledger =
            |path: &Path| path.strip_prefix(base).is_ok_and(|it| ledger.files.contains(it));
        let (is_isolated, written) =
            (self.overlay.prefix.layout() == Layout::Isolated, trace.written.clone());
        let needed = std::cell::LazyCell::new(|| {
            HashSet::<_>::from_iter(
                self.graph
                    .closure(self.id)
                    .into_iter()
                    .map(|it| self.graph[it].name.as_str().to_lowercase()),
            )
        });
        // Python reads the metadata of every distribution, in a merged tree of strangers too.
        let is_strangers = |path: &Path| {
            distribution(path).is_some_and(|name| {
                path.starts_with(&self.context.prefix) && !needed.contains(&name)
            })
        };
        let rule = |is_first: bool, Input { aspect, path }: &Input| {
            let is_own = || is_in_ledger(path) || written.contains(path);
            match places.zone(path) {
                Zone::Build if aspect.is_read() && self.keeper.is_in_download(path) => None,
                Zone::Build
                    if phase == Phase::Configure && is_first && *aspect != Aspect::Route =>
                {
                    Some("it is in the package's own build folder")
                }
                Zone::Install if is_strangers(path) => {
                    Some("it describes a package that this one does not depend on")
                }
                Zone::Install if is_isolated && path.starts_with(&self.context.prefix) => {
                    (!aspect.is_read() || is_own()).then_some("it is in the package's own prefix")
                }
                Zone::Install if phase == Phase::Install => {
                    let is_a_look = !aspect.is_read() && *aspect != Aspect::Names;
                    (is_a_look || is_own()).then_some("the package installs there")
                }
                _ => None,
            }
        };
        let mut misleading = self.misleading(phase, trace, ledger, &is_strangers);
        if installed.is_careful() && phase != Phase::Build && !misleading.is_empty() {
            let guard = if phase == Phase::Install { Guard::Install } else { Guard::Configure };
            installed.guard = installed.guard.max(guard);
            misleading.clear();
        }
        let all: HashSet<_> = misleading.iter().flat_map(|(_, files)| files).cloned().collect();
        let is_early = |input: &Input| {
            phase != Phase::Install
                && input
                    .path
                    .strip_prefix(base)
                    .is_ok_and(|it| files.iter().chain(&ledger.early).any(|early| early == it))
        };
        trace.dismiss(|is_first, input| {
            rule(is_first, input).filter(|_| !(input.aspect.is_read() && is_early(input)))
        });
        self.uninstall(ledger, all.into_iter().collect())?;
        for (task, files) in misleading {
            trace.tasks[task].is_misled =
                files.iter().any(|it| base.join(it).symlink_metadata().is_err());
        }

        if phase == Phase::Install {
            installed.has_gap |= trace.tasks.iter().any(|task| task.gap.is_some());
            installed.files.extend(files);
            installed
                .outside
                .extend(written.into_iter().filter(|it| places.zone(it) == Zone::Outside));
            trace
                .tasks
                .iter_mut()
                .for_each(|task| task.outputs.retain(|it| places.zone(it) != Zone::Install));
        } else if !files.is_empty() {
            ledger.early.extend(files.iter().cloned());
            ledger.early.sort_unstable();
            ledger.early.dedup();
            ledger.enter(base, files);
            self.overlay.db.save_ledger(&self.context.package.name, ledger)?;
        }
        Ok(())
    }

    /// Returns the files in the install tree that the run has made the package's. To rewrite a file
    /// of the user's, as `sed -i *.yaml` does, does not make it so.
    fn claim(
        &self,
        phase: Phase,
        trace: &Trace,
        ledger: &Ledger,
        installed: &mut Installed,
    ) -> Vec<PathBuf> {
        let (places, base) = (&self.places, &self.places.install_base);
        let in_tree = |path: &Path| places.zone(path) == Zone::Install;
        let is_file = |path: &Path| path.symlink_metadata().is_ok_and(|it| !it.is_dir());
        let mut written = Vec::new();
        for path in trace.written.iter().filter(|it| in_tree(it) && is_file(it)) {
            let writing = if trace.updated.contains(path) {
                Writing::InPlace
            } else if trace.amended.contains(path) {
                Writing::FromItself
            } else {
                Writing::Anew
            };
            written.extend(path.strip_prefix(base).map(|file| (file, writing)));
        }
        let files = installed.claim(&written, base, ledger);

        let found = trace.inputs.iter().filter(|it| it.existed != Some(false)).map(|it| &it.input);
        let found = found.filter(|it| it.aspect.is_on_disk() && in_tree(&it.path));
        let filled = HashSet::<_>::from_iter(written.iter().flat_map(|it| it.0.ancestors()));
        let own_prefix = self.context.prefix.strip_prefix(base).unwrap_or(base);
        let mut asked_for = Vec::new();
        for Input { aspect, path } in found.filter(|it| !trace.written.contains(&it.path)) {
            let Ok(file) = path.strip_prefix(base) else { continue };
            if is_file(path) {
                let is_asked_for = phase == Phase::Install && !aspect.is_read();
                if is_asked_for || installed.foreign.is_untouched(file) {
                    asked_for.push(file.to_owned());
                }
            } else if phase == Phase::Install && *aspect == Aspect::Kind && !filled.contains(file) {
                // As in `[ -d var ] || seed`.
                if installed.foreign.changed.iter().any(|it| it.starts_with(file)) {
                    installed.guard = installed.guard.max(Guard::Install);
                }
                if file.starts_with(own_prefix) {
                    asked_for.extend(installed.foreign.one_in(file));
                }
            }
        }
        let mut left_alone =
            installed.foreign.among(asked_for.iter().map(PathBuf::as_path), ledger);
        for file in &installed.files {
            left_alone.remove(file);
        }
        installed.left_alone.extend(left_alone);
        files
    }

    /// A package may come upon what it installed last time, as a vendor package does when it looks
    /// for its library. A clean build would not. Returns such files for each task that found any.
    fn misleading(
        &self,
        phase: Phase,
        trace: &Trace,
        ledger: &Ledger,
        is_harmless: &dyn Fn(&Path) -> bool,
    ) -> Vec<(usize, Vec<PathBuf>)> {
        let (base, scan) = (&self.places.install_base, self.overlay.install_scan(self.context));
        let listed = if phase == Phase::Install { scan.listed() } else { Vec::new() };
        let current: HashSet<&Path> = listed
            .iter()
            .chain(&ledger.early)
            .chain(&ledger.unproven)
            .map(PathBuf::as_path)
            .collect();
        let is_old =
            |file: &&Path| !current.contains(file) && !trace.written.contains(&base.join(file));
        let own_folders = scan.own_folders();
        let behind = |Input { aspect, path }: &Input| -> Vec<PathBuf> {
            let is_found = aspect.is_read() || matches!(aspect, Aspect::Kind | Aspect::Link);
            let Some(inside) =
                path.strip_prefix(base).ok().filter(|_| is_found && !is_harmless(path))
            else {
                return Vec::new();
            };
            // Not `lib`, `share` and the like: every search and every install looks at those.
            let is_own_folder = || {
                phase == Phase::Configure
                    && *aspect == Aspect::Kind
                    && *path != self.context.prefix
                    && own_folders.iter().any(|it| path.starts_with(it))
                    && !path
                        .file_name()
                        .is_some_and(|it| is_search_folder(it) || it == "include" || it == "bin")
            };
            let found = if ledger.files.contains(inside) {
                vec![inside]
            } else if is_own_folder() {
                ledger.files.paths().filter(|it| it.starts_with(inside)).collect()
            } else {
                Vec::new()
            };
            found.into_iter().filter(is_old).map(Into::into).collect()
        };
        let behind: Vec<_> = trace.inputs.iter().map(|seen| behind(&seen.input)).collect();
        let commands =
            trace.tasks.iter().enumerate().filter(|(_, task)| task.kind == TaskKind::Command);
        let found = commands.map(|(at, task)| {
            (at, Vec::from_iter(task.inputs.iter().flat_map(|&it| &behind[it as usize]).cloned()))
        });
        found.filter(|(_, files)| !files.is_empty()).collect()
    }
}
