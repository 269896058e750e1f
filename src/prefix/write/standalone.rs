//! The scripts of a tree that is to run elsewhere. They name no folder of their own, and never call
//! devros.

use std::path::{Path, PathBuf};

use super::package::is_own_script;
use super::root::FALLBACK;
use super::script;
use crate::package::PackageName;
use crate::prefix::{LAYOUT_FILE, Prefix, chain};
use crate::report::Result;
use crate::shell::{Statements, posix};
use crate::system::write::{self, Mode};

/// What a script says has moved, when plain sh cannot tell where it is.
const HOME: &str = "this bundle";

impl Prefix {
    /// Writes the package's scripts anew, for its hooks as they are now.
    pub fn write_standalone_package(&self, name: &PackageName) -> Result<()> {
        let folder = self.folder(name);
        let has_own_setup = is_own_script(&folder.join("share").join(name).join("local_setup.sh"))?;
        for (file, contents) in self.package_scripts(name, HOME.as_ref(), has_own_setup) {
            write::replace(&folder.join(file), contents, Mode::Plain)?;
        }
        Ok(())
    }

    /// The root's files, relative to it. `first` runs before the underlays and `last` after the
    /// packages, each in a function whose `$1` is the root.
    pub fn standalone_root(
        &self,
        underlays: &[PathBuf],
        first: &Statements,
        last: &Statements,
    ) -> Vec<(PathBuf, Vec<u8>)> {
        let mut functions = self.fallback(underlays);
        functions.code("_devros_check() {\n");
        for underlay in underlays {
            functions.call("    _devros_require", [underlay]);
        }
        for (name, body) in [("first", first), ("last", last)] {
            functions.code(format!("    :\n}}\n_devros_{name}() {{\n")).code(body.as_bytes());
        }
        functions.code("    :\n}\n");
        functions.code(posix::without_comments(include_str!("../../../shells/setup/bundle.sh")));

        let mut files = vec![
            (FALLBACK.into(), functions.as_bytes().to_vec()),
            (LAYOUT_FILE.into(), self.layout_line().into()),
            ("COLCON_IGNORE".into(), Vec::new()),
        ];
        for (stem, comment) in [("local_setup", String::new()), ("setup", chain::record(underlays))]
        {
            let file = Path::new(stem).with_extension("sh");
            let mut out = script::opening(HOME.as_ref(), &file, &comment);
            out.code(format!(". \"$_devros_prefix/{FALLBACK}\"\n"));
            out.code(format!("_devros_{stem} \"$_devros_prefix\" \"${{_devros_shell:-sh}}\"\n"));
            let twins = script::twins().map(|(it, text)| (file.with_extension(it), text.into()));
            files.extend(twins.into_iter().chain([(file, out.as_bytes().to_vec())]));
        }
        files
    }
}
