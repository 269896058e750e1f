//! How an input has changed, and saying so.

use std::fmt::{self, Display};
use std::path::{Path, PathBuf};

use crate::system::paths;
use crate::tools::variables::VEIL;
use crate::trace::Aspect;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Change {
    Added,
    Edited,
    Removed,
}

impl Display for Change {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Added => "added",
            Self::Edited => "changed",
            Self::Removed => "removed",
        })
    }
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct InputChange {
    pub aspect: Aspect,
    /// For a listing, the file that has come or gone.
    pub path: PathBuf,
    pub change: Change,
    /// The first that used it.
    pub program: String,
}

impl InputChange {
    /// A few words, with paths given from the `source` folder or else from the `root`.
    pub fn brief(&self, source: &Path, root: &Path) -> String {
        let path =
            paths::shown(&self.path, if self.path.starts_with(source) { source } else { root });
        let path = path.display();
        match self.aspect {
            Aspect::Program => format!("PATH leads to another {path}"),
            Aspect::Library => format!("LD_LIBRARY_PATH leads to another {path}"),
            Aspect::SearchPath => format!("{path} leads to other packages"),
            Aspect::Route => format!("{path} leads elsewhere"),
            Aspect::Mentions => format!("{path} names other variables that are set"),
            Aspect::Answer => format!("`{path}` has another answer"),
            Aspect::Variable if path.to_string().starts_with(VEIL) => {
                "a variable that a command line names is new".into()
            }
            _ => format!("{path} {}", self.change),
        }
    }

    /// The whole of it, for `--explain`.
    pub fn full(&self, root: &Path) -> String {
        match self.aspect {
            Aspect::Output => self.brief(root, root),
            aspect => {
                format!("{} ({} by {})", self.brief(root, root), Self::how(aspect), self.program)
            }
        }
    }

    /// What a program did with an input of this aspect.
    pub fn how(aspect: Aspect) -> &'static str {
        match aspect {
            Aspect::Interface => "its interface was read",
            Aspect::Kind | Aspect::Link | Aspect::Program => "looked for",
            Aspect::Route => "followed",
            Aspect::Names => "its folder was listed",
            Aspect::Modules | Aspect::Packages | Aspect::SearchPath => "searched for",
            Aspect::Library => "loaded",
            Aspect::Answer | Aspect::Machine => "asked for",
            Aspect::Contents | Aspect::Mentions | Aspect::Variable => "read",
            Aspect::Output => "written",
        }
    }
}
