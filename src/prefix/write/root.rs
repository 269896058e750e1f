//! The files in a tree's root: its markers and its setup scripts.

use std::path::{Path, PathBuf};

use super::script::{self, HEADER, literal_in_folder};
use crate::prefix::{LAYOUT_FILE, Layout, Prefix, chain};
use crate::report::Result;
use crate::shell::{Shell, Statements, posix};
use crate::system::guard::{self, Proof, Proven};
use crate::system::write::{self, Mode};

/// How the root's scripts open when devros, colcon or ament has written them.
const GENERATED: Proof = Proof::OpensWith(&[
    HEADER,
    "# generated from colcon_",
    "# generated from ament_package/",
    "# copied from ament_package/",
]);
pub(super) const FALLBACK: &str = "_setup_without_devros.sh";

impl Prefix {
    /// Writes the root's files for the packages that are installed now, but for the
    /// [`Self::foreign_scripts`]. `underlays` go deepest first.
    pub fn write_root(&self, underlays: &[PathBuf]) -> Result<()> {
        let put = |name: &str, text: &[u8]| guard::update(&self.root.join(name), text, GENERATED);
        guard::create(&self.root.join("COLCON_IGNORE"), "")?;
        guard::create(&self.root.join(LAYOUT_FILE), self.layout_line())?;
        put(FALLBACK, self.fallback(underlays).as_bytes())?;
        put("local_setup.sh", self.root_script("local_setup.sh", "", "1").as_bytes())?;
        let fish = posix::without_comments(include_str!("../../../shells/setup/root.fish"));
        for (stem, flag) in [("local_setup", " --local"), ("setup", "")] {
            for (extension, contents) in script::twins() {
                put(&format!("{stem}.{extension}"), contents.as_bytes())?;
            }
            put(&format!("{stem}.fish"), format!("{HEADER}set -l local{flag}\n{fish}").as_bytes())?;
        }
        self.colcons_own().try_for_each(|file| file.remove())?;
        // Last and always, because shells watch it to learn of a build.
        let (file, setup) = (
            self.root.join("setup.sh"),
            self.root_script("setup.sh", &chain::record(underlays), ""),
        );
        if GENERATED.allows_writing(&file) {
            write::replace(&file, setup.as_bytes(), Mode::Plain)?;
        }
        Ok(())
    }

    pub(super) fn layout_line(&self) -> &'static str {
        if self.layout == Layout::Isolated { "isolated\n" } else { "merged\n" }
    }

    /// Whether devros or colcon has made a tree here.
    pub fn is_started(&self) -> bool {
        self.root.join(LAYOUT_FILE).exists()
    }

    fn scripts(&self) -> impl Iterator<Item = PathBuf> {
        let names = ["bash", "fish", "sh", "zsh"]
            .map(|it| [format!("setup.{it}"), format!("local_setup.{it}")]);
        names.into_iter().flatten().chain([FALLBACK.into()]).map(|name| self.root.join(name))
    }

    /// What is in the way of devros's scripts, and is somebody's own.
    pub fn foreign_scripts(&self) -> Vec<PathBuf> {
        self.scripts().filter(|script| !GENERATED.allows_writing(script)).collect()
    }

    /// What colcon writes in the root and devros does not.
    fn colcons_own(&self) -> impl Iterator<Item = Proven> {
        const COPIED: Proof = Proof::OpensWith(&["# Copyright 2016-"]);
        let files = [
            ("_local_setup_util_ps1.py", COPIED),
            ("_local_setup_util_sh.py", COPIED),
            ("local_setup.ps1", GENERATED),
            ("setup.ps1", GENERATED),
        ];
        files.into_iter().filter_map(|(name, proof)| proof.of(&self.root.join(name)))
    }

    /// The files that make the root a tree. None if it is not devros's or colcon's.
    pub fn root_files(&self) -> Vec<Proven> {
        let layout =
            Proof::OpensWith(&[self.layout_line().trim_end()]).of(&self.root.join(LAYOUT_FILE));
        let Some(layout) = layout else { return Vec::new() };
        let scripts = self.scripts().filter_map(|script| GENERATED.of(&script));
        let catkin = Proof::Holds(b"").of(&self.root.join(".catkin"));
        scripts.chain(self.colcons_own()).chain(catkin).chain([layout]).collect()
    }

    /// `local` is the value of `$_devros_local`: empty, unless the underlays are to be left out.
    fn root_script(&self, name: &str, comment: &str, local: &str) -> Statements {
        let mut out = script::opening(&self.root, Path::new(name), comment);
        out.code(format!("_devros_local={local}\n"));
        out.code(posix::without_comments(include_str!("../../../shells/setup/root.sh")));
        out
    }

    /// What the setup scripts do where there is no devros. In its functions, `$1` is the root and
    /// `$2` the shell.
    pub(super) fn fallback(&self, underlays: &[PathBuf]) -> Statements {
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
