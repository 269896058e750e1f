//! `devros bundle`: built packages as one merged tree that runs at any path.
//!
//! The tree is put together in a staging folder, where its files are made to forget the workspace.
//! Only a finished tree goes on to the folder or archive that the user named.

mod access;
mod archive;
mod bytecode;
mod compiled;
mod contents;
mod destination;
mod folder;
mod ledger;
mod manifest;
mod places;
mod selection;
mod settings;
mod shell_word;
mod staging;
mod text;

use std::collections::BTreeSet;
use std::path::PathBuf;

use compiled::Libraries;
use contents::{Contents, Owner};
pub use destination::Destination;
pub use folder::Changes;
use ledger::Ledger;
pub use manifest::{FILE as MANIFEST_FILE, Manifest};
use places::Places;
use settings::Settings;
use staging::Staging;
use text::Texts;

use crate::build::Overlay;
use crate::package::{Graph, PackageId};
use crate::prefix::{Layout, Prefix};
use crate::report::{Error, Result, listed, printable};
use crate::system::read;
use crate::system::write::Mode;
use crate::workspace::{BUNDLED_ENV_FILE, Inherited, LOCAL_SETTINGS_FILE, Workspace};

const ENV_SCRIPT: &str = "env.sh";

pub struct Request<'a> {
    /// These go in, with what they need to run. All of that is built.
    pub packages: &'a [PackageId],
    pub destination: &'a Destination,
    /// The overlay's, with the `[env]` that is to travel.
    pub workspace: &'a Workspace,
    pub strips: bool,
    /// Whether the user has asked to stop. Once the destination is being written, it is finished.
    pub is_interrupted: fn() -> bool,
}

impl Request<'_> {
    fn go_on(&self) -> Result<()> {
        let stop =
            || Err(Error::in_file(self.destination.path(), "interrupted, and left as it was"));
        if (self.is_interrupted)() { stop() } else { Ok(()) }
    }
}

pub struct Report {
    pub manifest: Manifest,
    pub files: usize,
    /// Of the files together, or of the archive.
    pub size: u64,
    pub changes: Changes,
    /// The files and folders that not everybody may read, without those in such a folder.
    pub private: Vec<PathBuf>,
    pub warnings: Vec<Error>,
}

pub fn write(overlay: &Overlay, graph: &Graph, request: &Request) -> Result<Report> {
    let mut warnings = Vec::new();
    let places = Places::of(overlay, graph, &mut warnings);
    let packages = selection::needed_to_run(overlay, graph, request.packages, &mut warnings)?;
    let mut contents = Contents::new(&places, request.destination.path());
    for (id, ledger) in &packages {
        contents.add_package(&overlay.prefix, &graph[*id].name, ledger)?;
    }
    contents.add_empty_folders(
        &overlay.prefix,
        &Vec::from_iter(packages.iter().map(|(id, _)| &graph[*id].name)),
    )?;
    let mut settings = Settings::of(request.workspace, &places, &mut contents, &mut warnings)?;
    let mut personal = request.workspace.all_files_of("env_files");
    personal.insert(request.workspace.root.join(LOCAL_SETTINGS_FILE));
    contents.leave_out_unless_installed(&personal);
    if request.strips {
        contents.leave_out_what_only_builds_need();
    }
    contents.check(&mut warnings)?;

    let staging = Staging::new(&overlay.workspace)?;
    let packages = Vec::from_iter(packages.iter().map(|(id, _)| &graph[*id]));
    let texts = Texts::new(&places, &overlay.prefix, &packages);
    let mut libraries = Libraries::new(&places, &contents);
    let strip = request.strips.then(|| compiled::strip_program(overlay, &packages));
    let mut tied = BTreeSet::new();
    for (path, source) in contents.copy_to(&staging)? {
        request.go_on()?;
        let file = staging.path(path);
        let is_free = if read::head(&file, 4) == compiled::MAGIC {
            match strip.as_ref().map(|it| compiled::strip(&file, path, it, &overlay.outline)) {
                // Firmware is data here, and no one strip program knows every processor.
                Some(Err(error)) if path.starts_with("share") => warnings.push(error),
                outcome => outcome.unwrap_or(Ok(()))?,
            }
            libraries.relocate(&file, path, source)?
        } else {
            texts.relocate(&file, path)?
        };
        tied.extend((!is_free).then_some(path));
    }
    warnings.extend((!tied.is_empty()).then(|| tied_warning(&Vec::from_iter(tied))));
    settings.add_library_folders(&libraries.unreachable);

    let tree = Prefix::new(staging.root(), Layout::Merged);
    packages.iter().try_for_each(|package| tree.write_standalone_package(&package.name))?;
    bytecode::compile(&staging, &overlay.outline)?;
    let manifest = Manifest::of(overlay, &packages, &libraries.wanted, request.destination.path());
    let mut own = tree.standalone_root(&overlay.underlays, &settings.first, &settings.last);
    own.push((MANIFEST_FILE.into(), manifest.to_json()?));
    if !settings.env.is_empty() {
        own.push((BUNDLED_ENV_FILE.into(), Inherited::bundled(settings.env)?.into()));
    }
    own.push((ENV_SCRIPT.into(), include_bytes!("../../shells/setup/env.sh").into()));
    for (path, text) in own {
        contents.refuse(&path, Owner::Bundle)?;
        staging.put(
            &path,
            &text,
            if path == *ENV_SCRIPT { Mode::Executable } else { Mode::Plain },
        )?;
    }
    contents.refuse(ledger::FILE.as_ref(), Owner::Bundle)?;

    let mut private = contents.private(overlay.prefix.root(), &overlay.workspace.root);
    bytecode::keep_private(&staging, &mut private)?;
    let ledger = Ledger::of_tree(staging.root(), private)?;
    request.go_on()?;
    let (changes, size) = request.destination.receive(staging.root(), &ledger)?;
    warnings.extend(changes.warning(request.destination.path()));
    Ok(Report {
        manifest,
        files: ledger.len(),
        size,
        changes,
        private: ledger.private.outermost(),
        warnings,
    })
}

fn tied_warning(files: &[&PathBuf]) -> Error {
    Error::new("these files use a path in the workspace, which the target will not have:")
        .note(listed(&Vec::from_iter(files.iter().map(printable))))
        .help("have them look the path up as they run, as get_package_share_directory does")
}
