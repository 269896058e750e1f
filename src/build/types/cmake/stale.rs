//! What a change spoils in a build folder.
//!
//! make and ninja go by timestamps and by the dependencies that a project declares, and either can
//! be wrong. So devros goes by contents, and removes the spoilt outputs before they run.

use std::collections::HashSet;
use std::ffi::OsStr;
use std::io::Read;
use std::path::{Path, PathBuf};

use super::configure::Products;
use super::external::Steps;
use super::rules::{self, Kind, Rule};
use super::{CACHE, inputs};
use crate::build::types::Situation;
use crate::build::{Context, trace};
use crate::cache::{Change, Part, Reach, Reason, Role, is_binary_or_header, is_document};

pub struct Stale {
    pub configuration: bool,
    pub products: Products,
    pub outputs: Vec<PathBuf>,
    /// Whether an external project will build and install again.
    pub external: bool,
}

pub fn find(context: &Context, situation: &Situation) -> Stale {
    if situation.reach == Reach::Scratch {
        return Stale {
            configuration: true,
            products: Products::Keep,
            outputs: Vec::new(),
            external: false,
        };
    }
    let changes = Changes::of(situation.reasons);
    let rules = rules::read(&context.build, situation.environment);
    let is_changed = |path: &PathBuf| changes.paths.contains(path.as_path());

    // A source that no rule names may have been read by anything.
    let mut unexplained: HashSet<&Path> =
        changes.sources.iter().copied().filter(|it| !is_document(it)).collect();
    let installed = if unexplained.is_empty() { Vec::new() } else { inputs::installed(context) };
    let named = rules.iter().flat_map(|rule| &rule.inputs).map(AsRef::as_ref);
    for path in named
        .chain(installed.iter().map(PathBuf::as_path))
        .chain(situation.ledger.links().map(|it| it.1))
    {
        if unexplained.remove(path) && unexplained.is_empty() {
            break;
        }
    }
    let project_changed = changes.adds_or_removes_sources
        || !unexplained.is_empty()
        || inputs::of_configure(context)
            .iter()
            .any(|it| is_changed(it) && it.starts_with(&context.package.path));
    let options_changed = situation.reasons.iter().any(|it| {
        it.concerns(Part::Arguments)
            || it.reach() == Reach::Configure && matches!(it, Reason::Forced { .. })
    });

    let generator_changed =
        trace::read(&context.private(inputs::COMPILE_TRACE)).iter().any(is_changed);
    let is_spoilt = |rule: &&Rule| {
        rule.inputs.iter().any(|input| changes.spoil(input))
            || rule.mentions.iter().any(|mention| changes.spoil(mention))
            || rule.kind == Kind::Custom
                && (generator_changed
                    || rule.mentions.iter().any(|it| changes.may_alter(it, context)))
    };
    let outputs = rules.iter().filter(is_spoilt).flat_map(|rule| &rule.outputs);
    let steps = Steps::among(&rules);
    let has_changes = |folder: &Path| changes.paths.iter().any(|path| path.starts_with(folder));
    // No rule says which headers and libraries an external project uses.
    let reruns = changes.has_new_code || steps.source_folders(context).into_iter().any(has_changes);
    let stamps = Vec::from_iter(steps.configure_stamps().filter(|stamp| reruns || !stamp.exists()));
    // As after a failed configure step, which may have been the first to see a change.
    let has_no_cache = !context.build.join(CACHE).exists();
    Stale {
        configuration: project_changed || situation.reach >= Reach::Configure || has_no_cache,
        products: if project_changed || options_changed || has_no_cache {
            Products::Remake
        } else {
            Products::Keep
        },
        external: !stamps.is_empty(),
        outputs: outputs.chain(stamps).filter(|output| !output.is_dir()).cloned().collect(),
    }
}

#[derive(Default)]
struct Changes<'a> {
    paths: HashSet<&'a Path>,
    sources: Vec<&'a Path>,
    /// A new header may hide one of its name further along the include path.
    new_names: HashSet<&'a OsStr>,
    adds_or_removes_sources: bool,
    has_new_code: bool,
}

impl<'a> Changes<'a> {
    fn of(reasons: &'a [Reason]) -> Self {
        let mut changes = Self::default();
        for reason in reasons {
            changes.has_new_code |= reason.concerns(Part::Code);
            let Reason::File { role, path, change } = reason else { continue };
            changes.paths.extend((*role != Role::Installed).then_some(path.as_path()));
            if *role == Role::Source {
                changes.sources.push(path);
                changes.adds_or_removes_sources |= *change != Change::Edited;
                changes.new_names.extend(
                    path.file_name()
                        .filter(|_| *change == Change::Added && is_binary_or_header(path)),
                );
            }
        }
        changes
    }

    fn spoil(&self, input: &Path) -> bool {
        self.paths.contains(input)
            || input.file_name().is_some_and(|name| self.new_names.contains(name))
    }

    /// Whether a custom command may now do something else with a folder or program that it names.
    fn may_alter(&self, mention: &Path, context: &Context) -> bool {
        let has_new_sources = |folder: &Path| {
            self.sources.iter().any(|it| it.starts_with(folder) && !is_document(it))
        };
        if mention.starts_with(&context.build) {
            // A generator of its own that it runs but does not declare.
            is_compiled(mention) && (self.has_new_code || has_new_sources(&context.package.path))
        } else if mention.starts_with(context.workspace.install_base()) {
            // The program is the same, but a library that it loads may not be.
            self.has_new_code && is_compiled(mention)
        } else {
            mention.starts_with(&context.package.path) && has_new_sources(mention)
        }
    }
}

fn is_compiled(program: &Path) -> bool {
    let mut magic = [0; 4];
    program.is_file()
        && !is_binary_or_header(program)
        && std::fs::File::open(program).and_then(|mut file| file.read_exact(&mut magic)).is_ok()
        && &magic == b"\x7fELF"
}
