//! `include`: settings files that a workspace takes in, such as that of a team's repository.

use std::path::{Path, PathBuf};

use toml::{Table, Value};

use super::file::{File, LIMIT};
use super::host_files::HostFiles;
use super::template::{Part, Template};
use super::{LOCAL_SETTINGS_FILE, SETTINGS_FILE};
use crate::report::Error;
use crate::system::{Environment, paths};

const MOST: usize = 32;

/// The keys whose values are paths, or lists of them.
const PATHS: [(&str, &[&str]); 2] = [
    ("store", &["path"]),
    (
        "workspace",
        &[
            "base_paths",
            "build_base",
            "conda",
            "env_files",
            "install_base",
            "log_base",
            "paths",
            "repos",
            "requirements",
            "scripts",
            "state_dir",
            "underlays",
            "venv",
        ],
    ),
];

/// What the files at a root include, directly or through one another.
#[derive(Debug, Default)]
pub struct Includes {
    /// Weakest first: a file comes after those that it includes.
    pub files: Vec<PathBuf>,
    /// How many of those, from the first, `devros.toml` leads to. The rest are the checkout's own.
    pub shared: usize,
    /// The first include that is wrong. Any other fault is for the file's reader to find.
    pub error: Option<Error>,
}

impl Includes {
    pub fn of(root: &Path, environment: &Environment) -> Self {
        let home = environment.non_empty("HOME").map(Path::new);
        Self::among(&HostFiles::of(root, environment), root, home)
    }

    pub(super) fn among(host: &HostFiles, root: &Path, home: Option<&Path>) -> Self {
        let mut this = Self::default();
        let own = [SETTINGS_FILE, LOCAL_SETTINGS_FILE].map(|name| root.join(name));
        this.follow(&own[0], &mut own.to_vec(), host, home);
        this.shared = this.files.len();
        this.follow(&own[1], &mut own.to_vec(), host, home);
        this
    }

    /// `open` has the files that are being read, which must not be included again.
    fn follow(
        &mut self,
        file: &Path,
        open: &mut Vec<PathBuf>,
        host: &HostFiles,
        home: Option<&Path>,
    ) {
        let text = host.text(file, LIMIT).ok().flatten().unwrap_or_default();
        for named in named_in(&text) {
            let included = paths::resolve(named.as_ref(), file.parent().unwrap_or(file), home);
            let (cause, help) = if self.files.contains(&included) {
                continue;
            } else if open.contains(&included) {
                ("leads back to a file that includes this one".into(), "remove one of the two")
            } else if self.files.len() + open.len() > MOST + 1 {
                (format!("passes the limit of {MOST} files"), "join some of them")
            } else if host.is_file(&included) {
                open.push(included.clone());
                self.follow(&included, open, host, home);
                self.files.extend(open.pop());
                continue;
            } else {
                // It is listed all the same, so that the hook notices when it appears.
                self.files.push(included);
                (
                    "is no file".into(),
                    "name a devros.toml by its path from this file, or clone its repository",
                )
            };
            let message = format!("the include {named:?} {cause}");
            self.error
                .get_or_insert(File::new(file, &text).at_key(&["include"], message).help(help));
        }
    }

    /// Whether one of the files lies in this folder, which is then no workspace of its own.
    pub fn reach(&self, folder: &Path) -> bool {
        self.files.iter().any(|file| file.starts_with(folder))
    }
}

/// It gets past faults elsewhere in the file, so that a merge conflict does not move the root.
fn named_in(text: &str) -> Vec<String> {
    if !text.contains("include") {
        return Vec::new();
    }
    let (table, _) = toml::de::DeTable::parse_recoverable(text);
    let list = table.get_ref().get("include").and_then(|it| it.get_ref().as_array());
    let names = list.into_iter().flat_map(|it| it.iter()).filter_map(|it| it.get_ref().as_str());
    names.map(str::to_owned).collect()
}

/// Makes the paths in the settings of a file start at the root. `folder` is the file's, from there.
pub fn rebase(settings: &mut Table, folder: &Path) {
    let rebase_all = |value: &mut Value| {
        let values = match value {
            Value::Array(values) => &mut values[..],
            one => std::slice::from_mut(one),
        };
        for value in values {
            if let Value::String(path) = value
                && !(Path::new(path).starts_with("~") || path.contains("://"))
            {
                *path = folder.join(&*path).to_string_lossy().into_owned();
            }
        }
    };
    for_each_level(settings, &mut |level| {
        for (table, keys) in PATHS {
            let Some(Value::Table(table)) = level.get_mut(table) else { continue };
            table
                .iter_mut()
                .filter(|(key, _)| keys.contains(&key.as_str()))
                .for_each(|it| rebase_all(it.1));
        }
        if let Some(url) =
            level.get_mut("store").and_then(|it| it.get_mut("remote")?.get_mut("url"))
        {
            rebase_all(url);
        }
        for rule in rules_of(level) {
            let is_path = |key: &str| ["append", "path", "prepend"].contains(&key);
            rule.iter_mut().filter(|(key, _)| is_path(key)).for_each(|it| rebase_all(it.1));
        }
    });
    place_here(settings, folder);
}

/// Has `${here}` stand for the file's `folder`, which is absolute or starts at the root.
pub fn place_here(settings: &mut Table, folder: &Path) {
    let root = Part::Variable { name: "root".into(), fallback: None };
    let from_root = [root, Part::Text("/".into())].into_iter().filter(|_| folder.is_relative());
    let here = Template::from_iter(from_root.chain([Part::Text(folder.into())]));
    for_each_level(settings, &mut |level| {
        for rule in rules_of(level) {
            if let Some(Value::String(text)) = rule.get_mut("expand")
                && let Ok(template) = Template::parse(text)
            {
                *text = template.with("here", &here).to_string();
            }
        }
    });
}

/// The top of a file, and each of its profiles.
pub fn for_each_level(settings: &mut Table, visit: &mut dyn FnMut(&mut Table)) {
    visit(settings);
    if let Some(Value::Table(profiles)) = settings.get_mut("profile") {
        profiles.iter_mut().filter_map(|(_, profile)| profile.as_table_mut()).for_each(visit);
    }
}

fn rules_of(level: &mut Table) -> impl Iterator<Item = &mut Table> {
    let rules = level.get_mut("env").and_then(Value::as_table_mut);
    rules.into_iter().flatten().filter_map(|(_, rule)| rule.as_table_mut())
}
