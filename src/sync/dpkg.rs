//! What can be told, without rosdep, of a dependency that the operating system would provide.

use std::collections::HashSet;
use std::path::Path;

use crate::system::Environment;
use crate::system::read::{self, Limit};

pub struct System<'a> {
    /// The names of dpkg's installed packages, and of those that they provide. Empty on other systems.
    installed: HashSet<String>,
    environment: &'a Environment,
}

impl<'a> System<'a> {
    pub fn read(environment: &'a Environment) -> Self {
        let installed = installed_in(&read::lossy(Path::new("/var/lib/dpkg/status"), Limit(256)));
        Self { installed, environment }
    }

    /// Whether there is a sign of `key`. Only rosdep knows what a key stands for, so the lack of
    /// one proves nothing.
    pub fn has(&self, key: &str) -> bool {
        let dashed = key.replace('_', "-");
        let spellings = [format!("lib{dashed}-dev"), format!("{dashed}-dev"), dashed];
        !key.contains('/')
            && (spellings.iter().any(|name| self.installed.contains(name))
                || Self::ships(key)
                || self.environment.find_program(key).is_some())
    }

    /// Whether `key` is spelled as Debian's packages are, and dpkg has no such package installed.
    pub fn lacks(&self, key: &str) -> bool {
        let is_debians = (key.starts_with("lib") && key.ends_with("-dev"))
            || (key.starts_with("python3-") && !key.ends_with("-pip"));
        is_debians && !self.installed.is_empty() && !self.has(key)
    }

    /// Debian ships some ROS packages itself, and builds find those in /usr.
    pub fn ships(package: &str) -> bool {
        Path::new("/usr/share").join(package).join("package.xml").exists()
    }
}

fn installed_in(status: &str) -> HashSet<String> {
    let names = |entry: &str| {
        let field = |name| entry.lines().find_map(|line| line.strip_prefix(name));
        field("Status: ").filter(|status| status.ends_with(" installed"))?;
        let provided = field("Provides: ").into_iter().flat_map(|list| list.split(", "));
        let names = field("Package: ").into_iter().chain(provided);
        Some(Vec::from_iter(names.filter_map(|it| it.split(' ').next()).map(str::to_owned)))
    };
    status.split("\n\n").filter_map(names).flatten().collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_removed_or_half_installed_package_does_not_count() {
        let status = "Package: a\nStatus: install ok installed\nProvides: v (= 1), w\n\n\
                      Package: b\nStatus: deinstall ok config-files\n\n\
                      Package: c\nStatus: install ok half-installed\n";
        assert_eq!(installed_in(status), HashSet::from(["a", "v", "w"].map(String::from)));
    }
}
