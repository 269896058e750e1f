//! What can be told, without rosdep, of a dependency that the operating system would provide.

use std::collections::HashSet;
use std::path::Path;

use crate::system::Environment;
use crate::system::read::{self, Limit};

pub struct System<'a> {
    /// The names of dpkg's installed packages. Empty on other systems.
    installed: HashSet<String>,
    environment: &'a Environment,
}

impl<'a> System<'a> {
    pub fn read(environment: &'a Environment) -> Self {
        let status = read::bytes(Path::new("/var/lib/dpkg/status"), Limit(256)).ok().flatten();
        let installed = installed_in(&String::from_utf8_lossy(&status.unwrap_or_default()));
        Self { installed, environment }
    }

    /// Whether there is a sign of `key`. Only rosdep knows what a key stands for, so the lack of
    /// one proves nothing.
    pub fn has(&self, key: &str) -> bool {
        let dashed = key.replace('_', "-");
        let spellings = [format!("lib{dashed}-dev"), format!("{dashed}-dev"), dashed];
        // Debian ships some ROS packages itself, and builds find those in /usr.
        !key.contains('/')
            && (spellings.iter().any(|name| self.installed.contains(name))
                || Path::new("/usr/share").join(key).join("package.xml").exists()
                || self.environment.find_program(key).is_some())
    }
}

fn installed_in(status: &str) -> HashSet<String> {
    let name = |entry: &str| {
        let field = |name| entry.lines().find_map(|line| line.strip_prefix(name));
        field("Status: ").filter(|status| status.ends_with(" installed"))?;
        field("Package: ").map(str::to_owned)
    };
    status.split("\n\n").filter_map(name).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_removed_or_half_installed_package_does_not_count() {
        let status = "Package: a\nStatus: install ok installed\n\n\
                      Package: b\nStatus: deinstall ok config-files\n\n\
                      Package: c\nStatus: install ok half-installed\n";
        assert_eq!(installed_in(status), HashSet::from(["a".to_owned()]));
    }
}
