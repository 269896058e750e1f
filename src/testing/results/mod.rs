//! Result files, read so that each test counts once.

mod counts;
mod ctest;
mod files;
pub mod junit;
mod problem;
mod result_file;
#[cfg(test)]
mod tests;
mod xml;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

pub use counts::Counts;
pub use files::find;
pub use problem::Problem;
pub use result_file::ResultFile;

use crate::exec::Masks;
use crate::report::Error;

#[derive(Debug, Default)]
pub struct Results {
    /// By path.
    pub files: Vec<ResultFile>,
    /// One for each file that cannot be read.
    pub errors: Vec<Error>,
}

impl Results {
    /// Reads what [`find`] found.
    pub fn read(paths: Vec<PathBuf>) -> Self {
        let (mut files, mut errors, mut ctest_runs) = (BTreeMap::new(), Vec::new(), Vec::new());
        for path in paths {
            let read = xml::parse(&path, |root| {
                if root.has_tag_name("Site") {
                    ctest_runs.push((path.clone(), ctest::read(root)));
                } else {
                    files.insert(path.clone(), junit::read(root, &path)?);
                }
                Ok(())
            });
            errors.extend(read.err());
        }
        for (path, tests) in ctest_runs {
            let rest = merge(&path, tests, &mut files);
            files.insert(path, rest);
        }
        Self { files: files.into_values().collect(), errors }
    }

    /// The tools write their files themselves, so those have any secret that a test has printed.
    pub fn mask(&mut self, masks: &Masks) {
        for Problem { name, how, output } in self.files.iter_mut().flat_map(|it| &mut it.problems) {
            for text in [name, how, output] {
                masks.apply(text);
            }
        }
    }

    pub fn counts(&self) -> Counts {
        self.files.iter().map(|file| file.counts).sum()
    }
}

/// A CTest test that wrote a JUnit file is counted there, case by case. Returns the others, and
/// those that failed though their file says nothing of it, as after a crash on the way out.
fn merge(
    path: &Path,
    tests: Vec<ctest::Test>,
    junit: &mut BTreeMap<PathBuf, ResultFile>,
) -> ResultFile {
    // From BUILD/Testing/TAG/Test.xml.
    let build = path.ancestors().nth(3).unwrap_or(path);
    let mut rest = ResultFile { path: path.to_owned(), ..ResultFile::default() };
    for test in tests {
        let own = (junit.range_mut(build.to_owned()..))
            .map_while(|(path, file)| Some((path.strip_prefix(build).ok()?, file)))
            .find_map(|(inside, file)| test.writes(inside).then_some(file));
        match (own, test.problem) {
            (Some(file), None) if file.counts.tests > 0 => {}
            (Some(file), Some(problem)) if file.counts.has_problems() => {
                file.problems = problem.with_cases(std::mem::take(&mut file.problems));
            }
            (_, problem) => {
                rest.counts = rest.counts + test.counts;
                rest.problems.extend(problem);
            }
        }
    }
    rest
}
