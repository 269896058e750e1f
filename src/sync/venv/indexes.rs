//! Whether the user has told pip, or uv, where packages come from. Neither reads the other's settings.

use std::path::PathBuf;

use crate::system::Environment;
use crate::system::read::{self, Limit};

pub struct Settings {
    /// How its variables start.
    lead: &'static str,
    /// Below the folders of settings.
    file: &'static str,
    others: &'static [&'static str],
}

pub const PIP: Settings =
    Settings { lead: "PIP_", file: "pip/pip.conf", others: &["/etc/pip.conf", ".pip/pip.conf"] };
pub const UV: Settings = Settings { lead: "UV_", file: "uv/uv.toml", others: &["/etc/uv/uv.toml"] };

const VARIABLES: [&str; 6] =
    ["DEFAULT_INDEX", "EXTRA_INDEX_URL", "FIND_LINKS", "INDEX", "INDEX_URL", "NO_INDEX"];

impl Settings {
    pub fn names_an_index(&self, environment: &Environment) -> bool {
        let value = |name: &str| environment.non_empty(format!("{}{name}", self.lead));
        let home = environment.home();
        let own = environment.non_empty("XDG_CONFIG_HOME").map_or(home.join(".config"), Into::into);
        let mut files = Vec::from_iter([own, "/etc/xdg".into()].map(|it| it.join(self.file)));
        files.extend(self.others.iter().map(|it| home.join(it)));
        files.extend(value("CONFIG_FILE").map(PathBuf::from));
        VARIABLES.iter().any(|it| value(it).is_some())
            || files.iter().any(|it| read::lossy(it, Limit(1)).lines().any(sets_an_index))
    }
}

fn sets_an_index(line: &str) -> bool {
    let key = line.split(['=', ':', '#', ';']).next().unwrap_or_default();
    key.contains("index") || key.contains("links")
}
