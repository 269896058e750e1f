//! Refusing a site that a build would damage or get wrong.

use std::path::Path;

use walkdir::WalkDir;

use super::site::{Site, first_fatal};
use crate::prefix::Layout;
use crate::report::{self, Error, Result};

impl Site {
    pub fn check(&self) -> Result<()> {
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
        let problems = self.below.problems().iter().chain(self.settings.problems());
        problems.clone().filter(|it| !it.is_fatal()).for_each(|it| report::warning(&it.error));
        first_fatal(problems)
    }

    pub fn check_folders(&self) -> Result<()> {
        let outputs = self.workspace.output_folders();
        let real = |path: &Path| path.canonicalize().unwrap_or_else(|_| path.to_owned());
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
                "holds the sources"
            } else if self.underlays.iter().any(|underlay| real(underlay).starts_with(real(output)))
            {
                "holds an underlay"
            } else if outputs[..at].contains(output) {
                "is named for two kinds of output"
            } else {
                continue;
            };
            return Err(Error::in_file(output, format_args!("this output folder {clash}")).help(
                "give --build-base, --install-base and --log-base a folder of their own each",
            ));
        }
        Ok(())
    }
}
