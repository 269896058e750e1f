//! The flags of each tree's last build, so that a later command leaves the tree as it is.

use std::path::{Path, PathBuf};

use super::file::LIMIT;
use super::layers::Layer;
use super::{Settings, Source, Workspace};
use crate::report::Result;
use crate::system::read;
use crate::system::write::{self, Mode};

const HEADER: &str = "# devros flags 1: those of the last build, as settings\n";

impl Workspace {
    /// The file of this install base. In the default profile's tree a second one follows: that of
    /// the latest build, whichever install base its flags named.
    pub fn last_flags_files(&self) -> Vec<PathBuf> {
        let own = self.state_dir().join(format!("last-flags-{}.toml", self.tree_digest()));
        let latest = self.tree().is_default().then(|| self.state_dir().join("last-flags.toml"));
        [own].into_iter().chain(latest).collect()
    }

    /// Notes the flags of a build.
    pub fn remember(&self, layer: &Layer) -> Result<()> {
        let (text, files) = (format!("{HEADER}{}", layer.table), self.last_flags_files());
        Ok(files.iter().try_for_each(|file| write::update(file, &text, Mode::Private))?)
    }

    /// The flags of the last build in this tree. If it has had none, as for someone who types
    /// `--install-base` on every build, those of the latest build, which lead to that tree.
    pub fn last_flags(&self) -> Layer {
        let is_named = ["workspace.build_base", "workspace.install_base"]
            .iter()
            .any(|key| self.layers.is_typed(key));
        let is_about_this = |flags: &Layer| {
            let base = flags.get("workspace.install_base").and_then(toml::Value::as_str);
            let flagless =
                || self.profiles().iter().any(|it| it.install_base == self.install_base());
            base.map_or_else(flagless, |base| self.root.join(base) == self.install_base())
        };
        let files = self.last_flags_files();
        let latest = || read_flags(files.get(1)?).filter(|it| !is_named || is_about_this(it));
        read_flags(&files[0]).or_else(latest).unwrap_or_else(|| Layer::new(Source::Flags))
    }
}

/// `None` if the file is missing or damaged.
fn read_flags(file: &Path) -> Option<Layer> {
    let table: toml::Table = read::text(file, LIMIT).ok()??.strip_prefix(HEADER)?.parse().ok()?;
    table.clone().try_into::<Settings>().is_ok().then_some(Layer { source: Source::Flags, table })
}
