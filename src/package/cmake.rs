//! A plain CMake project as a package. Its files are matched by pattern, as colcon matches them,
//! so that both tools see one graph.

use std::path::Path;
use std::sync::Arc;

use walkdir::WalkDir;

use super::dependency::Form;
use super::{Category, Dependency, Description, Location};
use crate::report::Result;
use crate::system::Lines;
use crate::system::read::{self, Limit};

const LIMIT: Limit = Limit(64);
const LISTS: &str = "CMakeLists.txt";

/// `None` for the file that catkin_make links into `src/`, which is not a package.
pub fn describe(folder: &Location) -> Result<Option<Description>> {
    let top = Script::read(&folder.path.join(LISTS))?;
    let project = top.calls("project").find_map(|(line, words)| Some((line, literal(words)?)));
    let folder_name = folder.path.file_name().unwrap_or_default().to_string_lossy();
    let (name_line, name) = project.unwrap_or((1, &folder_name));
    if name == "Project" && top.text.lines().any(|line| line == "catkin_workspace()") {
        return Ok(None);
    }
    let mut dependencies = Vec::new();
    let walk = WalkDir::new(&folder.path).min_depth(1).sort_by_file_name().into_iter();
    let entered = walk.filter_entry(|entry| {
        let hidden = entry.file_name().as_encoded_bytes().starts_with(b".");
        // A workspace that is one package has its outputs inside, and what CMake generates there
        // must not become dependencies.
        !entry.file_type().is_dir() || !(hidden || entry.path().join("COLCON_IGNORE").exists())
    });
    for entry in entered.flatten() {
        let path = entry.path();
        let is_script =
            entry.file_name() == LISTS || path.extension().is_some_and(|it| it == "cmake");
        if is_script && path.is_file() {
            let shown = folder.join(path.strip_prefix(&folder.path).unwrap_or(path)).shown;
            dependencies.extend(Script::read(path)?.dependencies(&shown.into()));
        }
    }
    dependencies.retain(|dependency| dependency.name.as_str() != name);
    Ok(Some(Description { name: name.into(), name_line, dependencies, ..Description::default() }))
}

/// A CMake file without its comments.
struct Script {
    text: String,
    lowercase: String,
}

impl Script {
    fn read(path: &Path) -> Result<Self> {
        Ok(Self::new(&String::from_utf8_lossy(&read::bytes(path, LIMIT)?.unwrap_or_default())))
    }

    fn new(source: &str) -> Self {
        let mut text = String::with_capacity(source.len());
        for line in source.lines() {
            let mut quoted = false;
            let comment = line.bytes().position(|byte| {
                quoted ^= byte == b'"';
                byte == b'#' && !quoted
            });
            text.extend([&line[..comment.unwrap_or(line.len())], "\n"]);
        }
        Self { lowercase: text.to_ascii_lowercase(), text }
    }

    /// The line and the arguments of each call.
    fn calls(&self, command: &'static str) -> impl Iterator<Item = (usize, &str)> {
        let lines = Lines::of(&self.text);
        let mut consumed = 0;
        self.lowercase.match_indices(command).filter_map(move |(start, _)| {
            let after = self.text[start + command.len()..].trim_start();
            let inside = after.strip_prefix('(').filter(|_| start >= consumed)?;
            let end = inside.find(')');
            consumed = self.text.len() - inside.len() + end.unwrap_or(inside.len());
            Some((lines.at(start), &inside[..end?]))
        })
    }

    fn dependencies(&self, file: &Arc<Path>) -> Vec<Dependency> {
        let mut found = Vec::new();
        let mut add = |command, line, name: &str| {
            let (categories, form) = (Category::BUILD_AND_RUN, Form::Key(command));
            found.push(Dependency {
                name: name.into(),
                categories,
                file: file.clone(),
                line,
                form,
            });
        };
        for (line, arguments) in self.calls("find_package") {
            literal(arguments).into_iter().for_each(|name| add("find_package", line, name));
        }
        for command in ["pkg_check_modules", "pkg_search_module"] {
            for (line, arguments) in self.calls(command).filter(|call| literal(call.1).is_some()) {
                let options = ["REQUIRED", "QUIET", "NO_CMAKE_PATH", "NO_CMAKE_ENVIRONMENT_PATH"];
                let words = arguments.split_whitespace().skip(1);
                let modules = words.skip_while(|word| options.contains(word));
                let names = modules.filter_map(|module| module.split(['<', '=', '>']).next());
                names.filter(|name| !name.is_empty()).for_each(|name| add(command, line, name));
            }
        }
        found
    }
}

/// The first argument, if it is a name written out.
fn literal(arguments: &str) -> Option<&str> {
    let word = arguments.split_whitespace().next()?;
    let word = word.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')).unwrap_or(word);
    let fits = |c: char| c.is_ascii_alphanumeric() || c == '_' || c == '-';
    (!word.is_empty() && word.chars().all(fits)).then_some(word)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_names_that_are_written_out_count() {
        let script = Script::new(
            "# find_package(commented)\nFIND_PACKAGE ( \"a\" REQUIRED)\nfind_package(${x})\n\
             set(s \"#\") find_package(b)\npkg_check_modules(P REQUIRED c>=1.0\n d)\nfind_package(e",
        );
        let found = script.dependencies(&Path::new(LISTS).into());
        let found: Vec<_> = found.iter().map(|it| (it.name.as_str(), it.line)).collect();
        assert_eq!(found, [("a", 2), ("b", 4), ("c", 5), ("d", 5)]);
    }
}
