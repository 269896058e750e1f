//! What a workspace's own repository should not hold.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use ignore::gitignore::GitignoreBuilder;

use crate::sync::Listing;
use crate::system::guard;
use crate::system::read::{self, Limit};
use crate::workspace::{LOCAL_SETTINGS_FILE, Workspace};

/// The lines that the `.gitignore` at the root still lacks. The state folder and the trees of
/// profiles need none, as they have a file of their own.
pub fn missing_lines(workspace: &Workspace) -> Vec<String> {
    let root = &workspace.root;
    let mut rules = GitignoreBuilder::new("");
    let text = read::text(&root.join(".gitignore"), Limit(1)).ok().flatten();
    text.unwrap_or_default().lines().for_each(|line| _ = rules.add_line(None, line));
    let Ok(rules) = rules.build() else { return Vec::new() };

    let outputs = workspace.profiles().iter().take(1).flat_map(|default| default.folders());
    let outputs = outputs.filter_map(|folder| folder.strip_prefix(root).ok()).map(Path::to_owned);
    let folders = outputs.chain(cloned_folders(workspace)).map(|folder| (folder, true));
    let paths = [(LOCAL_SETTINGS_FILE.into(), false)].into_iter().chain(folders);
    let is_ignored =
        |path: &Path, is_folder| rules.matched_path_or_any_parents(path, is_folder).is_ignore();
    paths
        .filter(|(path, is_folder)| !is_ignored(path, *is_folder))
        .map(|(path, is_folder)| line(&path, is_folder))
        .collect()
}

/// A folder such as `src/drivers` stands for its repositories, if it holds nothing else.
fn cloned_folders(workspace: &Workspace) -> BTreeSet<PathBuf> {
    let (root, entries) = (&workspace.root, Listing::usable(workspace).entries);
    let listed = BTreeSet::from_iter(entries.iter().map(|entry| root.join(entry.folder())));
    let cover = |folder: &PathBuf| {
        let groups = folder.ancestors().take_while(|it| it.parent() != Some(root));
        let stands_for_them = |group: &&Path| {
            listed.iter().filter(|it| it.starts_with(group)).count() > 1
                && holds_only(&listed, group)
        };
        let outermost = groups.filter(stands_for_them).last().unwrap_or(folder);
        outermost.strip_prefix(root).ok().map(Path::to_owned)
    };
    listed.iter().filter_map(cover).collect()
}

fn holds_only(listed: &BTreeSet<PathBuf>, folder: &Path) -> bool {
    listed.contains(folder)
        || (listed.iter().any(|it| it.starts_with(folder))
            && guard::entries(folder).all(|it| holds_only(listed, &it)))
}

fn line(path: &Path, is_folder: bool) -> String {
    let escape = |text: String, c: char| text.replace(c, &format!("\\{c}"));
    let name = ['\\', '*', '?', '['].into_iter().fold(path.display().to_string(), escape);
    format!("/{name}{}", if is_folder { "/" } else { "" })
}
