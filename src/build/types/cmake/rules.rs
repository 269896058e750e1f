//! The rules of a generated build system, whichever generator wrote it. They say both which files
//! a build read and which outputs each of those spoils.

use std::collections::HashMap;
use std::path::{Component, Path, PathBuf};
use std::rc::Rc;

use super::{detection, makefiles, ninja, text_of};
use crate::system::{Environment, paths};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Compile,
    Link,
    /// Anything that the project wrote itself.
    Custom,
}

/// A rule as its file has it. Paths may be relative to the build folder.
#[derive(Debug, PartialEq, Eq)]
pub struct Written {
    pub kind: Kind,
    pub outputs: Vec<String>,
    pub inputs: Vec<String>,
    /// Shell text, a line for each command.
    pub commands: String,
}

/// Whether to read what the compiler found too, which is most of the reading.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Headers {
    With,
    Without,
}

pub struct Rule {
    pub kind: Kind,
    /// Those in the build folder.
    pub outputs: Vec<PathBuf>,
    /// What the build tool knows it to depend on.
    pub inputs: Vec<Rc<Path>>,
    /// Files and folders that only its commands name.
    pub mentions: Vec<Rc<Path>>,
    pub commands: String,
}

fn written(build: &Path, headers: Headers) -> Vec<Written> {
    if build.join("build.ninja").exists() {
        ninja::rules(build, headers)
    } else {
        makefiles::rules(build, headers)
    }
}

/// `environment` finds the programs that commands call by name.
pub fn read(build: &Path, environment: &Environment) -> Vec<Rule> {
    let mut resolver = Resolver { build, environment, known: HashMap::new(), libraries: None };
    let resolve = |rule: Written| {
        let inputs: Vec<_> = rule.inputs.into_iter().map(|input| resolver.path(input)).collect();
        let mut mentions = resolver.mentions(&rule.commands, rule.kind);
        mentions.retain(|mention| !inputs.contains(mention));
        Rule {
            kind: rule.kind,
            outputs: inside(build, &rule.outputs),
            inputs,
            mentions,
            commands: rule.commands,
        }
    };
    written(build, Headers::With).into_iter().map(resolve).collect()
}

pub fn outputs(build: &Path) -> Vec<PathBuf> {
    written(build, Headers::Without).iter().flat_map(|rule| inside(build, &rule.outputs)).collect()
}

fn inside(build: &Path, outputs: &[String]) -> Vec<PathBuf> {
    let absolute = outputs.iter().map(|output| paths::normalize(&build.join(output)));
    absolute.filter(|output| output.starts_with(build)).collect()
}

/// One spelling for each file. What `..` means depends on links, so only the disk can say.
pub fn settle(path: &Path) -> PathBuf {
    let climbs = path.components().any(|part| part == Component::ParentDir);
    let real = || Some(path.parent()?.canonicalize().ok()?.join(path.file_name()?));
    climbs.then(real).flatten().unwrap_or_else(|| paths::normalize(path))
}

struct Resolver<'a> {
    build: &'a Path,
    environment: &'a Environment,
    /// Most headers occur in most rules.
    known: HashMap<String, Rc<Path>>,
    /// Where the linker looks by itself.
    libraries: Option<Vec<PathBuf>>,
}

impl Resolver<'_> {
    fn path(&mut self, written: String) -> Rc<Path> {
        let build = self.build;
        Rc::clone(self.known.entry(written).or_insert_with_key(|it| settle(&build.join(it)).into()))
    }

    fn mentions(&mut self, commands: &str, kind: Kind) -> Vec<Rc<Path>> {
        let mut found = Vec::new();
        for line in commands.lines() {
            let words = shell_words::split(line)
                .unwrap_or_else(|_| line.split(' ').map(Into::into).collect());
            let (mut folder, mut previous) = (self.build.to_owned(), "&&");
            for word in &words {
                if previous == "cd" {
                    folder = folder.join(word);
                } else if kind == Kind::Custom
                    && ["&&", "|", ";"].contains(&previous)
                    && word != "cd"
                {
                    found.extend(self.environment.find_program(word).filter(|it| it.is_absolute()));
                }
                let parts = word.split(['=', ',', ';']).filter(|it| !it.is_empty());
                let parts =
                    parts.map(|it| it.strip_prefix("-I").or(it.strip_prefix("-T")).unwrap_or(it));
                let outside = parts.filter(|it| kind == Kind::Custom || it.starts_with('/'));
                found.extend(outside.map(|part| folder.join(part)).filter(|path| path.exists()));
                previous = word;
            }
            if kind == Kind::Link {
                found.extend(self.libraries(&words, &folder));
            }
        }
        found.iter().map(|path| settle(path).into()).collect()
    }

    /// The files that each `-lNAME` may stand for.
    fn libraries(&mut self, words: &[String], folder: &Path) -> Vec<PathBuf> {
        let build = self.build;
        let implicit = self.libraries.get_or_insert_with(|| {
            let lists = detected(build, "_IMPLICIT_LINK_DIRECTORIES");
            lists.iter().flat_map(|list| list.split(';')).map(PathBuf::from).collect()
        });
        let after = |flag| words.iter().filter_map(move |word| word.strip_prefix(flag));
        let folders: Vec<_> =
            after("-L").map(|it| folder.join(it)).chain(implicit.iter().cloned()).collect();
        let files = after("-l").flat_map(|name| match name.strip_prefix(':') {
            Some(file) => vec![file.to_owned()],
            None => vec![format!("lib{name}.so"), format!("lib{name}.a")],
        });
        files
            .filter_map(|file| folders.iter().map(|it| it.join(&file)).find(|it| it.is_file()))
            .collect()
    }
}

/// The values that compiler detection gave to the variables whose names end in `ending`.
pub fn detected(build: &Path, ending: &str) -> Vec<String> {
    let texts: Vec<String> =
        detection::platform_files(build).iter().map(|file| text_of(file)).collect();
    let value = |line: &str| {
        let (name, value) = line.strip_prefix("set(")?.strip_suffix("\")")?.split_once(" \"")?;
        name.ends_with(ending).then(|| value.to_owned())
    };
    texts.iter().flat_map(|text| text.lines()).filter_map(value).collect()
}
