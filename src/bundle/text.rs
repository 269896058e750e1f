//! Taking the workspace's paths out of a text.
//!
//! Where the language has a word for a file's own place, a path in the install tree becomes one in
//! the bundle. Any other path is made to lead nowhere, so that a bundle which would fail on the
//! target fails on this machine too.

use std::collections::HashSet;
use std::ffi::OsStr;
use std::io::Read;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

use memchr::memmem;

use super::contents::is_live_hook;
use super::places::{self, NOWHERE, Piece, Place, Places, way_after};
use super::shell_word;
use crate::env::Plan;
use crate::package::Package;
use crate::prefix::Prefix;
use crate::relocate::is_text;
use crate::report::Result;
use crate::shell::Shell;
use crate::system::read::{self, Limit};

/// A larger file is not searched.
const LARGEST: Limit = Limit(64);
/// Its objects name their sources, but nothing runs them.
const STATIC_LIBRARY: &[u8] = b"!<arch>";

/// The last line of what a `--symlink-install` tree has in place of a Python script.
const RUNS_SOURCE: [&[u8]; 2] = [b"\n    runpy.run_path(", b", run_name='__main__')\n"];

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Language {
    Cmake,
    Dsv,
    /// A shell script that activation sources.
    Hook,
    /// ament's list of the prefixes that a package was built on.
    ParentPrefixes,
    PkgConfig,
    /// A shell script that is run.
    Shell,
    Other,
}

pub struct Texts<'a> {
    places: &'a Places,
    /// The script hooks, which may be anywhere.
    hooks: HashSet<PathBuf>,
}

impl<'a> Texts<'a> {
    pub fn new(places: &'a Places, tree: &Prefix, packages: &[&Package]) -> Self {
        let mut hooks = HashSet::new();
        for shell in [Shell::Sh, Shell::Bash, Shell::Zsh] {
            for plan in packages.iter().map(|it| Plan::of_package(tree, &it.name, shell)) {
                let located = plan.scripts().filter_map(|script| places.locate(&script.path));
                hooks.extend(located.map(|(_, path)| path.to_owned()));
            }
        }
        Self { places, hooks }
    }

    /// Rewrites `file`, which is at `path` in the bundle. Returns whether it can do without the
    /// workspace.
    pub fn relocate(&self, file: &Path, path: &Path) -> Result<bool> {
        let Ok(Some(old)) = read::bytes(file, LARGEST) else { return self.is_free_as_it_is(file) };
        if !is_text(&old) {
            return Ok(old.starts_with(STATIC_LIBRARY) || self.places.split(&old).len() == 1);
        }
        let (new, is_free) =
            self.rewritten(self.script_behind(&old)?.as_ref().unwrap_or(&old), path);
        if new != old {
            fs_err::write(file, new)?;
        }
        Ok(is_free)
    }

    /// For a file that is too large to rewrite. The blocks overlap by the longest path.
    fn is_free_as_it_is(&self, file: &Path) -> Result<bool> {
        const OVERLAP: usize = 4096;
        let (mut from, mut block) = (fs_err::File::open(file)?, Vec::new());
        let is_library = read::head(file, 7) == STATIC_LIBRARY;
        while !is_library && from.by_ref().take(1 << 20).read_to_end(&mut block)? > 0 {
            if self.places.split(&block).len() > 1 {
                return Ok(false);
            }
            block.drain(..block.len().saturating_sub(OVERLAP));
        }
        Ok(true)
    }

    /// The script that a stand-in runs from the sources, with the stand-in's interpreter.
    fn script_behind(&self, text: &[u8]) -> Result<Option<Vec<u8>>> {
        let source = text.strip_suffix(RUNS_SOURCE[1]).and_then(|rest| {
            let quoted = &rest[memmem::rfind(rest, RUNS_SOURCE[0])? + RUNS_SOURCE[0].len()..];
            quoted.get(1..quoted.len().checked_sub(1)?).map(places::path)
        });
        let source = source.filter(|it| self.places.stays_behind(it));
        let script = source.map(|it| read::bytes(it, LARGEST)).transpose()?.flatten();
        Ok(script.map(|script| [first_line(text).0, first_line(&script).1].concat()))
    }

    fn rewritten(&self, text: &[u8], path: &Path) -> (Vec<u8>, bool) {
        let (head, body) = if text.starts_with(b"#!") { first_line(text) } else { (&[][..], text) };
        let (language, folder) = (self.language(path, head), path.parent().unwrap_or(path));
        let root_after = |word| way_after(word, folder, "".as_ref());
        let line = self.interpreter_line(head);
        let line = self.places.split(line.as_deref().unwrap_or(head));
        let mut is_free = line.len() == 1;
        let mut new = Vec::from_iter(line.iter().map(Piece::leading_nowhere)).concat();
        let kept = (language == Language::Dsv).then(|| without_live_hook(body));
        let pieces = self.places.split(kept.as_deref().unwrap_or(body));
        if language == Language::Shell && pieces.contains(&Piece::Tree) {
            // In a script that bash sources, `$0` is the caller.
            let root = root_after("$(dirname -- \"$(readlink -f -- \"${BASH_SOURCE:-$0}\")\")");
            new.extend([b"_devros_bundle=$(cd \"", &root[..], b"\" && pwd)\n"].concat());
        }
        // The text so far, with no more than a slash for each path that is replaced.
        let (mut is_relative, mut before) = (false, Vec::new());
        for piece in pieces {
            let word = match (piece, language) {
                (Piece::Text(text), _) => {
                    let rest = text.strip_prefix(b"/").filter(|_| is_relative);
                    is_relative = false;
                    new.extend(rest.unwrap_or(text));
                    before.extend(text);
                    continue;
                }
                (Piece::Workspace(_), _) | (_, Language::Other) => None,
                (_, Language::Cmake) => Some(root_after("${CMAKE_CURRENT_LIST_DIR}")),
                (_, Language::Dsv) => {
                    is_relative = new.ends_with(b";");
                    is_relative.then(Vec::new)
                }
                (_, Language::Hook) => shell_word::of("COLCON_CURRENT_PREFIX", &before),
                (_, Language::ParentPrefixes) => Some(b"{prefix}".into()),
                (_, Language::PkgConfig) => Some(root_after("${pcfiledir}")),
                (_, Language::Shell) => shell_word::of("_devros_bundle", &before),
            };
            before.push(b'/');
            is_free &= word.is_some() || is_comment(&new);
            new.extend(word.unwrap_or_else(|| NOWHERE.into()));
        }
        (new, is_free)
    }

    fn language(&self, path: &Path, interpreter: &[u8]) -> Language {
        let is_among = |name: Option<&OsStr>, names: &[&str]| {
            name.is_some_and(|name| names.iter().any(|it| name == *it))
        };
        let folder = path.parent().and_then(Path::file_name);
        let is_generated_hook = is_among(folder, &["environment", "hook", "profile.d"])
            || is_among(path.file_stem(), &["local_setup", "package"]);
        let mut words = interpreter.split(|it| *it == b'/' || it.is_ascii_whitespace());
        match path.extension().and_then(OsStr::to_str) {
            Some("cmake") => Language::Cmake,
            Some("dsv") => Language::Dsv,
            Some("pc") => Language::PkgConfig,
            Some("bash" | "sh" | "zsh") if is_generated_hook => Language::Hook,
            _ if self.hooks.contains(path) => Language::Hook,
            _ if is_among(folder, &["parent_prefix_path"]) => Language::ParentPrefixes,
            _ if words.any(|it| matches!(it, b"bash" | b"dash" | b"sh" | b"zsh")) => {
                Language::Shell
            }
            _ => Language::Other,
        }
    }

    /// For a `#!` line that leads into the workspace, one that looks for the program on `PATH`.
    fn interpreter_line(&self, line: &[u8]) -> Option<Vec<u8>> {
        let command = line.strip_prefix(b"#!")?.trim_ascii();
        let command = command.strip_prefix(b"/usr/bin/env ").unwrap_or(command);
        // setuptools quotes a path that has a blank.
        let command = Vec::from_iter(command.iter().copied().filter(|&it| it != b'"'));
        let (place, inside) = self.places.locate(places::path(&command))?;
        let mut words = inside.as_os_str().as_bytes().splitn(2, u8::is_ascii_whitespace);
        let program = places::path(words.next()?).file_name()?.as_bytes();
        // Only a venv is sure to have the short name.
        let program = if program == b"python" { b"python3" } else { program };
        let line = match words.next() {
            Some(argument) => [b"#!/usr/bin/env -S ", program, b" ", argument, b"\n"].concat(),
            None => [b"#!/usr/bin/env ", program, b"\n"].concat(),
        };
        (place != Place::Underlay).then_some(line)
    }
}

fn first_line(text: &[u8]) -> (&[u8], &[u8]) {
    text.split_at(memchr::memchr(b'\n', text).map_or(text.len(), |at| at + 1))
}

fn without_live_hook(dsv: &[u8]) -> Vec<u8> {
    let is_live = |line: &&[u8]| {
        line.strip_prefix(b"source;").is_some_and(|it| is_live_hook(places::path(it)))
    };
    dsv.split_inclusive(|&it| it == b'\n').filter(|it| !is_live(it)).flatten().copied().collect()
}

/// Whether the line that `before` ends in is a comment, as when a generator names its input.
fn is_comment(before: &[u8]) -> bool {
    let line = before.rsplit(|&it| it == b'\n').next().unwrap_or_default().trim_ascii_start();
    [&b"# "[..], b"//", b"/*", b"<!--"].iter().any(|start| line.starts_with(start))
        && [&b"*/"[..], b"-->"].iter().all(|end| memmem::find(line, end).is_none())
}

#[cfg(test)]
mod tests {
    use std::process::Command;

    use proptest::prelude::*;

    use super::*;

    fn rewritten(path: &str, text: &str) -> (String, bool) {
        let places = Places::new("/my/ws/install".as_ref(), ["a"], &["/my/ws".into()], []);
        let texts = Texts { places: &places, hooks: HashSet::new() };
        let (new, is_free) = texts.rewritten(text.as_bytes(), path.as_ref());
        (String::from_utf8(new).unwrap(), is_free)
    }

    #[test]
    fn each_language_names_the_bundle_in_its_own_way() {
        for (path, old, new) in [
            ("lib/a.cmake", "/my/ws/install/a/lib", "${CMAKE_CURRENT_LIST_DIR}/../lib"),
            ("lib/pkgconfig/a.pc", "prefix=/my/ws/install/a", "prefix=${pcfiledir}/../.."),
            ("share/a/b.dsv", "set;A;/my/ws/install/a/b\nset;B;/my/ws/install", "set;A;b\nset;B;"),
            ("bin/a", "#!/my/ws/.venv/bin/python\n", "#!/usr/bin/env python3\n"),
            ("bin/a", "#!\"/my/ws/.venv/bin/python3\"\n", "#!/usr/bin/env python3\n"),
            ("bin/a", "#!/usr/bin/env /my/ws/bin/lua\n", "#!/usr/bin/env lua\n"),
            ("bin/a", "#!/my/ws/install/a/bin/lua -W\n", "#!/usr/bin/env -S lua -W\n"),
            ("a.h", "// from /my/ws/src/a.idl", "// from /dev/null/workspace/src/a.idl"),
        ] {
            assert_eq!(rewritten(path, old), (new.into(), true));
        }
    }

    #[test]
    fn a_path_that_cannot_follow_the_bundle_leads_nowhere_and_is_reported() {
        for (path, text) in [
            ("a.yaml", "map: /my/ws/install/a/map"),
            ("bin/a", "#!/usr/bin/perl -I/my/ws/src\n"),
            ("a.xml", "<!-- the map --> <arg default='/my/ws/map'/>"),
            ("a.cmake", "include(/my/ws/src/a.cmake)"),
            ("a.dsv", "set;A;file:///my/ws/install/a"),
            ("hook/a.sh", "cat <<END\n/my/ws/install/a\nEND"),
        ] {
            let (new, is_free) = rewritten(path, text);
            assert!(!is_free && new.contains(NOWHERE) && !new.contains("/my/ws"), "{new}");
        }
    }

    #[test]
    fn a_path_stays_one_word_for_a_second_shell() {
        let place = "/new *'\" $pl\\ace";
        for script in [
            r#"sh -c "printf '<%s>' @/a '@/b' \"@/c\"""#,
            r#"env -i /bin/sh -ec 'printf "<%s>" @/a "@/b"'"#,
            r#"if true; then eval printf "'<%s>'" @/a; fi"#,
            r#"trap 'printf "<%s>" @/a' EXIT"#,
            r#"sh -c 'printf "<%s>" "$0"' @/a; printf '<%s>' -c "@/b""#,
        ] {
            let run = |script: &str| {
                let mut sh = Command::new("sh");
                sh.args(["-ec", script]).env("COLCON_CURRENT_PREFIX", place);
                String::from_utf8(sh.output().unwrap().stdout).unwrap()
            };
            let old = script.replace('@', "/my/ws/install/a");
            let expected = run(&old).replace("/my/ws/install/a", place);
            assert!(expected.starts_with("</new"), "{script}");
            assert_eq!(run(&rewritten("hook/a.sh", &old).0), expected, "{script}");
        }
    }

    proptest! {
        #![proptest_config(crate::system::seeded(48))]

        #[test]
        fn a_hook_has_the_bundle_wherever_it_had_the_tree(
            script in r#"((# it's "\n|: <<'E'\n"\nE\n)?printf '<%s>' (@/|'[" #]=@/"'|"[' #]=@/\\""|\\'=@/|"\$\(echo "\(@/"\)@/"){1,3}\n){1,3}"#,
        ) {
            let run = |script: &str| {
                let mut sh = Command::new("sh");
                sh.args(["-ec", script]).env("COLCON_CURRENT_PREFIX", "/new *'\" $place");
                String::from_utf8(sh.output().unwrap().stdout).unwrap()
            };
            let old = script.replace('@', ":/my/ws/install/a");
            let expected = run(&old).replace("/my/ws/install/a", "/new *'\" $place");
            prop_assert!(expected.contains("/new"));
            prop_assert_eq!(run(&rewritten("hook/a.sh", &old).0), expected);
        }
    }
}
