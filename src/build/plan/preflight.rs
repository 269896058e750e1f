//! Refusing an overlay that a build would damage or get wrong.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use walkdir::WalkDir;

use crate::build::Context;
use crate::build::overlay::{Overlay, first_fatal};
use crate::build::types::{self, Tool};
use crate::prefix::{Layout, separators};
use crate::report::{Diagnostic, Error, Result, listed};
use crate::system::mark::{self, is_same};
use crate::workspace::{is_workspace, real, root, state_folder};

impl Overlay {
    pub fn preflight(&self, warn: impl Fn(&Error)) -> Result<()> {
        self.check_separators()?;
        self.check_folders()?;
        let base = self.workspace.shown(self.workspace.install_base());
        let switch = |from: &str, command: &str| {
            Err(Error::new(format_args!(
                "{base} has the {from} layout, which a build cannot change"
            ))
            .help(format_args!("to start over in the other, run `devros clean && {command}`")))
        };
        match (self.prefix.layout(), self.workspace.settings.build.merge_install) {
            (Layout::Ament, _) => {
                return Err(Error::new(format_args!(
                    "{base} is a tree that neither devros nor colcon made"
                ))
                .help("choose another --install-base"));
            }
            (Layout::Isolated, Some(true)) => {
                return switch("isolated", "devros build --merge-install");
            }
            (Layout::Merged, Some(false)) => return switch("merged", "devros build"),
            _ => {}
        }
        if let Some(script) =
            self.prefix.foreign_scripts().first().filter(|_| !self.prefix.is_started())
        {
            return Err(in_the_way(script));
        }
        let problems = self.below.problems().iter().chain(self.settings.problems());
        problems.clone().filter(|it| !it.is_fatal()).for_each(|it| warn(&it.error));
        first_fatal(problems)
    }

    fn check_separators(&self) -> Result<()> {
        let workspace = &self.workspace;
        let trees = [workspace.install_base(), workspace.build_base()];
        for folder in trees.into_iter().chain([&*workspace.root, workspace.state_dir()]) {
            separators::check_fits_a_line(folder)?;
        }
        let underlays = self.underlays.iter().map(PathBuf::as_path);
        trees.into_iter().chain(underlays).try_for_each(separators::check_fits_a_variable)
    }

    /// Refuses to start installing a package into what is really sources or a build folder, or
    /// at a path that its tools cannot take.
    pub(in crate::build) fn check_prefix(&self, context: &Context) -> Result<()> {
        let (name, prefix) = (&context.package.name, &context.prefix);
        types::of(context.package, &self.workspace.settings.build)?.check_paths(context)?;
        let is_taken = ["package.xml", mark::FILE].iter().any(|sign| prefix.join(sign).exists())
            || (self.prefix.layout() == Layout::Isolated && is_workspace(prefix));
        if is_taken && self.db.ledger(name).is_none() {
            let message = format!(
                "package \"{name}\" would be installed here, into a workspace, a package or a build folder"
            );
            return Err(Error::in_file(prefix, message).help("choose another --install-base"));
        }
        for script in self.prefix.foreign_package_scripts(name) {
            let inside = script.strip_prefix(self.prefix.root()).unwrap_or(&script);
            let is_recorded = self.db.ledger(name).is_some_and(|it| it.files.contains(inside));
            if !is_recorded && !self.install_scan(context).listed().iter().any(|it| it == inside) {
                return Err(in_the_way(&script));
            }
        }
        Ok(())
    }

    pub(in crate::build) fn foreign_scripts(&self) -> Option<Diagnostic> {
        let scripts = self.prefix.foreign_scripts();
        let shown: Vec<_> = scripts.iter().map(|it| self.workspace.shown(it)).collect();
        (!shown.is_empty()).then(|| {
            let message =
                format!("no build wrote these, so they stay as they are: {}", listed(&shown));
            Diagnostic::Warning(Error::new(message).help("move them away to get devros's own"))
        })
    }

    /// The other workspace whose sources or outputs `output` is among.
    fn other_owner(&self, output: &Path) -> Option<PathBuf> {
        let output = real(output);
        let own: Vec<_> = self
            .workspace
            .base_paths()
            .iter()
            .chain([&self.workspace.root])
            .map(|it| real(it))
            .collect();
        let is_new_tree = is_same(&output, self.prefix.root())
            && self.prefix.is_started()
            && self.db.packages().is_empty();
        let outside = |folder: &&Path| !own.iter().any(|it| it.starts_with(folder));
        let has_it = |folder: &&Path| {
            let first = output.strip_prefix(folder).ok().and_then(|it| it.iter().next());
            let is_usual = first.is_none_or(|it| {
                [".devros", "build", "install", "log", "src"].iter().any(|name| it == *name)
            });
            (is_usual || is_new_tree)
                && !root::is_home(folder, &self.caller)
                && is_workspace(folder)
        };
        output.ancestors().take_while(outside).find(has_it).map(Path::to_owned)
    }

    pub fn check_folders(&self) -> Result<()> {
        let outputs = self.workspace.output_folders();
        state_folder::prove(&self.workspace)?;
        let mut sources = self.workspace.base_paths();
        let searched = sources.clone();
        let holds_packages = |output: &Path| {
            let is_searched = searched.iter().any(|it| output.starts_with(it))
                && !output.join("COLCON_IGNORE").exists();
            let mut files = WalkDir::new(output).max_depth(3).into_iter().flatten();
            is_searched
                && files.any(|it| {
                    ["package.xml", "CMakeLists.txt", "setup.py"]
                        .iter()
                        .any(|name| it.file_name() == *name)
                })
        };
        sources.push(self.workspace.root.clone());
        for (at, output) in outputs.iter().enumerate() {
            let clash = if sources.iter().any(|source| real(source).starts_with(real(output)))
                || holds_packages(output)
            {
                "holds the sources".into()
            } else if self.underlays.iter().any(|underlay| real(underlay).starts_with(real(output)))
            {
                "holds an underlay".into()
            } else if outputs[..at].iter().any(|other| real(other) == real(output)) {
                "is named for two kinds of output".into()
            } else if let Some(other) = self.other_owner(output) {
                format!("belongs to the workspace {}", other.display())
            } else {
                continue;
            };
            return Err(Error::in_file(output, format_args!("this output folder {clash}")).help(
                "give --build-base, --install-base, --log-base and state_dir a folder of their own each",
            ));
        }
        Ok(())
    }
}

/// A program that a package cannot be built without.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub struct MissingTool {
    pub program: OsString,
    pub remedy: String,
}

impl Overlay {
    /// Fails if the package's build type is unknown.
    pub fn missing_tools(&self, context: &Context) -> Result<Vec<MissingTool>> {
        let kind = types::of(context.package, &self.workspace.settings.build)?;
        let mut tools = kind.tools(context);
        tools.retain(|tool| self.tools.find(tool, context.environment).is_empty());
        let missing = |tool: &Tool| {
            let remedy = kind.needs(context, tool)?;
            Some(MissingTool { program: tool.name.clone(), remedy })
        };
        Ok(tools.iter().filter_map(missing).collect())
    }
}

fn in_the_way(script: &Path) -> Error {
    Error::in_file(script, "a build would replace this file, which no build wrote")
        .help("move it away, or choose another --install-base")
}
