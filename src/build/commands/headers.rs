//! Precompiling the headers that many generated files begin with, once for a whole workspace.
//!
//! Packages differ in their include folders and in a few definitions, so the headers are compiled
//! without those. GCC itself refuses them if a definition would have mattered. For the folders,
//! an empty one stands first on the path: what is sought in it must be in none of a package's.

use std::collections::HashMap;
use std::ffi::OsString;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

use super::site::Site;
use crate::engine::{Digest, History, Inspector, Phase, Scope, TaskGraph, Variables};
use crate::system::guard::{self, Proof, Proven};
use crate::system::read::{self, Limit};
use crate::system::write::{self, Mode};
use crate::system::{Sealed, locked};
use crate::tools::{self, CommandLine};
use crate::trace::{Account, Aspect, Held, Input, Output, Places, Substitute, Used};
use crate::workspace::Workspace;

const HEADER: &str = "opening.h";
const COMPILED: &str = "opening.h.gch";
const INPUTS: &str = "inputs";
const EMPTY: &str = "empty";

/// The flags that this is tested with, by how they start. With any other, nothing is precompiled.
const FLAGS: [&str; 10] = [
    "-D",
    "-O",
    "-W",
    "-fPIC",
    "-fdiagnostics-color",
    "-ffile-prefix-map=",
    "-fno-omit-frame-pointer",
    "-m",
    "-pthread",
    "-std=",
];

/// What each folder of precompiled headers was made from, as far as this build has asked.
#[derive(Default)]
struct Known(Mutex<HashMap<PathBuf, Arc<Mutex<Option<History>>>>>);

/// A compile's words, sorted.
#[derive(Default)]
struct Flags {
    /// The compiler, and what the headers are compiled with.
    common: Vec<OsString>,
    /// The other include folders.
    folders: Vec<PathBuf>,
}

impl Flags {
    /// `None` unless it is a compile with GCC and known flags. An include folder is common if it
    /// has a header that the `opening` names.
    fn of(line: &CommandLine, opening: &str) -> Option<Self> {
        let named = Vec::from_iter(opening.lines().filter_map(|it| it.strip_prefix("#include ")));
        let mut words = line.words.iter().map(|it| it.to_str());
        let compiler = Path::new(words.next()??);
        let real = compiler.canonicalize().ok().filter(|_| compiler.is_absolute())?;
        real.file_name()?
            .to_str()
            .filter(|it| it.contains("gcc") || (it.contains("g++") && !it.contains("clang")))?;
        let mut this = Self { common: vec![compiler.into()], folders: Vec::new() };
        while let Some(word) = words.next() {
            let (flag, folder) = match word? {
                "-MD" => continue,
                "-MF" | "-MT" | "-c" | "-o" => {
                    words.next();
                    continue;
                }
                "-isystem" => ("-isystem", words.next()??),
                word if word.starts_with("-I/") => ("-I", &word[2..]),
                word if is_the_packages_own(word) => continue,
                word if word == "-g"
                    || (FLAGS.iter().any(|it| word.starts_with(it))
                        && !word.starts_with("-Wp,")) =>
                {
                    this.common.push(word.into());
                    continue;
                }
                _ => return None,
            };
            let folder = line.folder.join(folder);
            if named.iter().any(|it| folder.join(it.trim_matches(['"', '<', '>'])).exists()) {
                this.common.extend([flag.into(), folder.into()]);
            } else {
                this.folders.push(folder);
            }
        }
        Some(this)
    }
}

/// All that builds of the workspace's tree have left.
pub fn files(workspace: &Workspace) -> Vec<Proven> {
    let top = workspace.headers_folder();
    let files =
        guard::entries(&top).flat_map(|it| [HEADER, COMPILED, INPUTS].map(|name| it.join(name)));
    files.filter_map(|it| Proof::StateIn(&top).of(&it)).collect()
}

fn is_the_packages_own(flag: &str) -> bool {
    flag.strip_prefix("-D").is_some_and(|it| it.starts_with("ROS") || it.ends_with("_EXPORTS"))
}

/// The compile with its `opening` precompiled, and all that it then uses unseen.
pub fn precompiled(
    site: &Site,
    held: &Held,
    line: &CommandLine,
    opening: &str,
) -> io::Result<Option<(Substitute, Account)>> {
    let Some(Flags { common, folders }) = Flags::of(line, opening) else { return Ok(None) };
    let words = common.iter().map(|it| site.overlay.roots.portable(it));
    let name = Digest::of(words.chain([opening.into()])).to_string();
    let folder = site.context.workspace.headers_folder().join(name);
    let slot = Arc::clone(
        locked(&site.context.shared.get::<Known>().0).entry(folder.clone()).or_default(),
    );
    let mut known = locked(&slot);
    let variables = Variables::of(&held.environment, &site.overlay.roots);
    let headers = Headers { site, held, folder: &folder, variables: &variables };
    let saved = || History::unseal(&read::or_empty(&folder.join(INPUTS), Limit(16)));
    let history =
        known.take().or_else(saved).filter(History::is_sound).and_then(|it| headers.current(it));
    *known = if history.is_some() { history } else { headers.compile(line, common, opening)? };
    let Some(history) = &*known else { return Ok(None) };

    let mut account = history[Phase::Build].account(Vec::new());
    let own =
        Vec::from_iter(account.inputs.extract_if(.., |it| it.input.path.starts_with(&folder)));
    drop(known);
    for Used { input, program, .. } in own.iter().filter(|it| it.is_missing) {
        let Ok(name) = input.path.strip_prefix(folder.join(EMPTY)) else { continue };
        for path in folders.iter().map(|it| it.join(name)) {
            if path.exists() {
                return Ok(None);
            }
            let input = Input::new(Aspect::Kind, path);
            account.inputs.push(Used { input, program: program.clone(), is_missing: true });
        }
    }
    let mut words = line.words.clone();
    words.splice(1..1, ["-include".into(), folder.join(HEADER).into()]);
    Ok(Some((line.substitute(words, &held.environment), account)))
}

struct Headers<'a> {
    site: &'a Site<'a>,
    held: &'a Held,
    folder: &'a Path,
    variables: &'a Variables,
}

impl Headers<'_> {
    fn scope<'s>(&'s self, inspector: &'s Inspector) -> Scope<'s> {
        let general = self.site.overlay.scope(&self.site.bare_places, inspector);
        Scope { caller: self.variables, build: Some(self.variables), ..general }
    }

    fn current(&self, mut history: History) -> Option<History> {
        let is_current = history.check(&self.scope(&Inspector::new())).is_empty();
        (is_current && self.folder.join(COMPILED).exists()).then_some(history)
    }

    /// The held command's supervisor runs the compiler. `None` if that has not gone well.
    fn compile(
        &self,
        line: &CommandLine,
        mut words: Vec<OsString>,
        opening: &str,
    ) -> io::Result<Option<History>> {
        let Self { site, held, folder, .. } = *self;
        for file in [INPUTS, COMPILED] {
            guard::remove(&folder.join(file), Proof::StateIn(folder))?;
        }
        fs_err::create_dir_all(folder.join(EMPTY))?;
        write::update(&folder.join(HEADER), opening, Mode::Plain)?;
        site.clock.end()?;
        let is_c =
            line.after("-c").is_some_and(|it| Path::new(it).extension() == Some("c".as_ref()));
        words.splice(1..1, ["-I".into(), folder.join(EMPTY).into()]);
        words.extend(["-x", if is_c { "c-header" } else { "c++-header" }].map(Into::into));
        words.extend([folder.join(HEADER).into(), "-o".into(), folder.join(COMPILED).into()]);
        let began = site.clock.begin()?;
        let ran =
            held.run(Some(&line.substitute(words, &held.environment)), Output::Withheld, || true)?;
        held.take_back()?;
        // A warning belongs to each file that includes them.
        let log = held.log(began).filter(|_| ran.status.success() && ran.printed[1].is_empty());
        let places = Places { build: folder.into(), private: Vec::new(), ..site.places.clone() };
        let conduct = log.and_then(|it| tools::conduct(&it, &places, &held.environment).ok());
        // Other packages take these inputs for theirs.
        let conduct = conduct.map(|it| {
            it.without(|path| {
                line.folder.starts_with(path) && path.starts_with(&site.context.build)
            })
        });
        let inspector = Inspector::new();
        let graph = conduct
            .and_then(|it| TaskGraph::of_command(&it, began.into(), &self.scope(&inspector)).ok());
        let Some(history) = graph.map(History::from) else { return Ok(None) };
        write::replace(&folder.join(INPUTS), history.seal()?, Mode::Private).map(|()| Some(history))
    }
}
