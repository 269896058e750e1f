//! The trees of a workspace's profiles, side by side.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use super::profile::{Definitions, Profile, locked_trees, tree_at};
use super::{Profiles, Settings, Workspace};
use crate::system::{guard, paths};

impl Workspace {
    /// Whether a profile has built there, be it one that the settings no longer have.
    pub fn was_a_profiles_tree(&self, folder: &Path) -> bool {
        let name = || {
            let default = &self.profiles().first()?.install_base;
            tree_at(folder, default)
        };
        name().is_some_and(|name| self.state_of(&name, "lock").exists())
    }

    /// All that can be used, `default` first, with the folders that they have when no flag is given.
    /// Last come the combinations that have a tree, or are about to.
    pub fn profiles(&self) -> &[Profile] {
        self.profiles.get_or_init(|| self.resolve_profiles())
    }

    fn resolve_profiles(&self) -> Vec<Profile> {
        let layers = self.layers.without_flags();
        let describe = |name: Profiles| {
            let workspace =
                Self::resolve(&self.root, layers.clone(), name.clone(), self.home.clone());
            let Self { settings: Settings { workspace: folders, .. }, tree, .. } =
                workspace.ok()?;
            Some(Profile {
                name,
                tree,
                build_base: folders.build_base,
                install_base: folders.install_base,
                log_base: folders.log_base,
            })
        };
        let names = Definitions(&layers).names().into_iter().map(Profiles::from);
        let mut all = Vec::from_iter(names.filter_map(&describe));
        let mut trees = BTreeSet::from([self.tree.clone()]);
        trees.extend(locked_trees(self.state_dir()));
        // The state folder may have been deleted.
        if let Some(Profile { install_base, .. }) = all.first() {
            let beside = install_base.parent().into_iter().flat_map(guard::entries);
            trees.extend(beside.filter_map(|folder| tree_at(&folder, install_base)));
        }
        let combined = trees.into_iter().filter(Profiles::is_combined).filter_map(describe);
        all.extend(combined.filter(|it| it.name == it.tree));
        all
    }

    /// The profiles whose trees stand in place of this one, and so never below it. A tree that only
    /// a flag names has none.
    pub fn other_trees(&self) -> Vec<Profile> {
        let mut profiles = self.profiles().to_vec();
        let count = profiles.len();
        profiles.retain(|profile| profile.install_base != self.install_base());
        if profiles.len() < count { profiles } else { Vec::new() }
    }

    /// Tells the state of one install base from that of another.
    pub fn tree_digest(&self) -> String {
        let base = paths::shown(self.install_base(), &self.root).as_os_str();
        format!("{:.12}", blake3::hash(base.as_encoded_bytes()).to_hex())
    }

    /// A name in the state folder, of which each profile's tree has its own: `lock`, `lock-debug`.
    pub fn state_of(&self, tree: &Profiles, name: &str) -> PathBuf {
        let (stem, extension) = name.split_at(name.find('.').unwrap_or(name.len()));
        let own = format!("{stem}-{}{extension}", tree.suffix());
        self.state_dir().join(if tree.is_default() { name } else { &own })
    }

    /// Where this tree's builds keep precompiled headers.
    pub fn headers_folder(&self) -> PathBuf {
        self.state_of(self.tree(), "headers")
    }

    /// That of the default tree, and of each other that has been built in.
    pub fn lock_files(&self) -> impl Iterator<Item = PathBuf> {
        let trees = super::profile::locked_trees(self.state_dir()).chain([Profiles::default()]);
        trees.map(|tree| self.state_of(&tree, "lock"))
    }

    /// The output folders of every profile. One that is there without a build's marker may be
    /// anybody's, and is left out.
    pub fn all_output_folders(&self) -> Vec<PathBuf> {
        let is_output = |folder: &&Path| !folder.exists() || folder.join("COLCON_IGNORE").exists();
        let others = self.profiles().iter().flat_map(Profile::folders).filter(is_output);
        // The default profile's log base holds those of the others, whether or not it has a marker.
        let others = others.chain(self.profiles().first().map(|it| &*it.log_base));
        let all: BTreeSet<&Path> = self.output_folders().into_iter().chain(others).collect();
        all.into_iter().map(Path::to_owned).collect()
    }
}
