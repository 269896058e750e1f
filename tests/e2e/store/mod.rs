//! A restored package is what a build would have made, and nothing goes wrong because of the store.

mod damage;
mod elsewhere;
mod idioms;
mod misses;
mod network;
mod remotes;
mod restoring;
pub mod servers;
mod stand_in;
mod upkeep;

use std::path::PathBuf;

use crate::support::Workspace;

const CORE_H: &str = "src/core/include/core/core.h";

impl Workspace {
    /// One whose entries may serve other roots.
    pub fn portable() -> Self {
        let ws = Self::new().with_store();
        ws.set("store.portable = true");
        ws
    }

    /// A package `name` that installs its file `data`, with one quick command.
    fn copying(&self, name: &str, data: &str) -> &Self {
        let script = "mkdir -p \"$DEVROS_INSTALL_DIR\" && cp data \"$DEVROS_INSTALL_DIR\"";
        self.scripted(name, &[], script).write(format!("src/{name}/data"), data)
    }

    /// Adds to `devros.local.toml`.
    pub fn set(&self, settings: &str) -> &Self {
        let before = if self.has("devros.local.toml") {
            self.read("devros.local.toml")
        } else {
            String::new()
        };
        self.write("devros.local.toml", format!("{before}{settings}\n"))
    }

    /// Another checkout of the same sources and settings.
    pub fn checkout(&self, name: &str) -> Self {
        let other = self.sibling(name);
        self.bash(&format!(
            "cp -R src '{0}' && find . -maxdepth 1 -name '*.toml' -exec cp {{}} '{0}' ';'",
            other.root.display()
        ))
        .succeeds();
        other
    }

    fn store(&self) -> PathBuf {
        self.home.join(".cache/devros/store")
    }

    /// The files with this ending that the store has of a package.
    pub fn stored(&self, package: &str, ending: &str) -> Vec<PathBuf> {
        let files =
            walkdir::WalkDir::new(self.store().join("v2").join(package)).into_iter().flatten();
        files
            .map(|it| it.into_path())
            .filter(|it| it.extension().is_some_and(|it| it == ending))
            .collect()
    }
}
