//! The files in a tree's root: its markers and its setup scripts.

use std::path::{Path, PathBuf};

use super::script::{self, HEADER, literal_in_folder};
use crate::prefix::{LAYOUT_FILE, Layout, Prefix, chain};
use crate::report::Result;
use crate::shell::{Shell, Statements, posix};
use crate::system::write::{self, Mode};

/// What colcon writes in the root and devros does not.
const COLCONS_OWN: [&str; 4] =
    ["_local_setup_util_ps1.py", "_local_setup_util_sh.py", "local_setup.ps1", "setup.ps1"];

impl Prefix {
    /// Writes the root's files for the packages that are installed now. `underlays` go deepest
    /// first.
    pub fn write_root(&self, underlays: &[PathBuf]) -> Result<()> {
        let put = |name: &str, text: &[u8]| write::update(&self.root.join(name), text, Mode::Plain);
        put("COLCON_IGNORE", b"")?;
        put(
            LAYOUT_FILE,
            if self.layout == Layout::Isolated { b"isolated\n" } else { b"merged\n" },
        )?;
        put("_setup_without_devros.sh", self.fallback(underlays).as_bytes())?;
        put("local_setup.sh", self.root_script("local_setup.sh", "", "1").as_bytes())?;
        let fish = posix::without_comments(include_str!("../../../shells/setup/root.fish"));
        for (stem, flag) in [("local_setup", " --local"), ("setup", "")] {
            for (extension, contents) in script::twins() {
                put(&format!("{stem}.{extension}"), contents.as_bytes())?;
            }
            put(&format!("{stem}.fish"), format!("{HEADER}set -l local{flag}\n{fish}").as_bytes())?;
        }
        COLCONS_OWN.iter().try_for_each(|name| write::remove(&self.root.join(name)))?;
        // Last and always, because shells watch it to learn of a build.
        let setup = self.root_script("setup.sh", &chain::record(underlays), "");
        Ok(write::replace(&self.root.join("setup.sh"), setup.as_bytes(), Mode::Plain)?)
    }

    /// The files that devros or colcon has written in the root. None if it is not their tree.
    pub fn root_files(&self) -> Vec<PathBuf> {
        const NAMES: [&str; 3] = [LAYOUT_FILE, "COLCON_IGNORE", "_setup_without_devros.sh"];
        if !self.root.join(LAYOUT_FILE).exists() {
            return Vec::new();
        }
        let scripts = ["bash", "fish", "sh", "zsh"]
            .map(|it| [format!("setup.{it}"), format!("local_setup.{it}")]);
        let names =
            scripts.as_flattened().iter().map(String::as_str).chain(NAMES).chain(COLCONS_OWN);
        let marker = Some(self.root.join(".catkin"))
            .filter(|it| it.metadata().is_ok_and(|it| it.len() == 0));
        names.map(|name| self.root.join(name)).filter(|file| file.exists()).chain(marker).collect()
    }

    fn root_script(&self, name: &str, comment: &str, local: &str) -> Statements {
        let mut out = script::opening(&self.root, Path::new(name), comment);
        out.code(format!("_devros_local={local}\n"));
        out.code(posix::without_comments(include_str!("../../../shells/setup/root.sh")));
        out
    }

    /// What the setup scripts do where there is no devros. In its functions, `$1` is the root and
    /// `$2` the shell.
    fn fallback(&self, underlays: &[PathBuf]) -> Statements {
        let mut out = Statements::new(Shell::Sh);
        out.code(HEADER).code(posix::helpers());
        out.code(posix::without_comments(include_str!("../../../shells/setup/enter.sh")));
        let enter = |out: &mut Statements, folder: &Path, script: &str| {
            literal_in_folder(out.code("    _devros_enter \"$2\" "), "$1", folder);
            out.code(" ").quoted(script).end();
        };
        out.code("_devros_chain() {\n");
        for root in underlays.iter().map(PathBuf::as_path).chain([Path::new("")]) {
            enter(&mut out, root, "local_setup");
        }
        out.code("}\n_devros_packages() {\n    _devros_raise COLCON_PREFIX_PATH \"$1\"\n");
        // Faults are left to activation, which reports them.
        let installed = self.readable_packages(&mut Vec::new());
        for name in self.activation_order(&installed, &mut Vec::new()) {
            let folder = if self.layout == Layout::Isolated { name.as_str() } else { "" };
            enter(&mut out, Path::new(folder), &format!("share/{name}/package"));
        }
        out.code("}\n");
        out
    }
}
