//! `devros test-result`.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use super::Caller;
use super::profile::ProfileArgs;
use crate::exec::Masks;
use crate::report::{self, Error, Result, did_you_mean};
use crate::system::{guard, paths};
use crate::testing::results::{self, Counts, ResultFile, Results};
use crate::workspace::Workspace;

/// Sum up the results of the last tests, and fail if any test did
#[derive(clap::Args)]
pub struct Args {
    /// Only the results of these [default: all]
    #[arg(value_name = "PACKAGE")]
    names: Vec<String>,

    /// List the files without failures too
    #[arg(long)]
    all: bool,

    /// Show each failing test with its output
    #[arg(short, long)]
    verbose: bool,

    /// Print only the paths of the files
    #[arg(long)]
    result_files_only: bool,

    /// Where to look for results [default: the build folder]
    #[arg(long, value_name = "DIR")]
    test_result_base: Option<PathBuf>,

    #[command(flatten)]
    profile: ProfileArgs,
}

pub fn run(args: Args, caller: &Caller) -> Result<ExitCode> {
    let base = match &args.test_result_base {
        Some(typed) => typed.clone(),
        None => {
            let workspace = caller.workspace()?;
            let last = workspace.last_flags();
            let workspace = workspace.with(last)?;
            let here = caller.folder.as_deref().unwrap_or(Path::new(""));
            paths::shown(workspace.build_base(), here).to_owned()
        }
    };
    if !base.is_dir() {
        return Err(Error::in_file(&base, "there is no such folder of results")
            .help("run `devros test` first, or name the folder with --test-result-base"));
    }
    let mut results = Results::read(args.files_in(&base)?);
    if args.verbose
        && let Some(root) = caller.find_root()
    {
        // The results do not say in which profile the tests ran.
        let workspace = Workspace::open_or_default(root, &caller.environment)?;
        results.mask(&Masks::of(&workspace.all_env_files()));
    }
    let listed = results.files.iter().filter(|file| args.all || file.counts.has_problems());
    let mut text: String = listed.map(|file| args.entry(file)).collect();
    if !args.result_files_only {
        let gap = if text.is_empty() { "" } else { "\n" };
        text += &format!("{gap}Summary: {}\n", results.counts());
    }
    report::data(text)?;
    results.errors.iter().for_each(report::error);
    let has_failed = results.counts().has_problems() || !results.errors.is_empty();
    Ok(u8::from(has_failed).into())
}

impl Args {
    fn files_in(&self, base: &Path) -> Result<Vec<PathBuf>> {
        if self.names.is_empty() {
            return Ok(results::find(base));
        }
        let folders = guard::entries(base).filter(|it| it.is_dir());
        let known =
            Vec::from_iter(folders.filter_map(|it| Some(it.file_name()?.to_str()?.to_owned())));
        let mut files = Vec::new();
        for name in BTreeSet::from_iter(&self.names) {
            if !known.contains(name) {
                let near = did_you_mean(name, known.iter().map(String::as_str));
                return Err(Error::in_file(
                    base,
                    format_args!("no package {name:?} is built here"),
                )
                .help(near.as_deref().unwrap_or("check the name, or run `devros test` first")));
            }
            files.extend(results::find(&base.join(name)));
        }
        Ok(files)
    }

    fn entry(&self, file: &ResultFile) -> String {
        if self.result_files_only {
            return format!("{}\n", file.path.display());
        }
        // A CTest file whose tests are all counted in JUnit files.
        if file.counts == Counts::default() && file.path.ends_with("Test.xml") {
            return String::new();
        }
        let mut text = format!("{}: {}\n", file.path.display(), file.counts);
        for problem in file.problems.iter().filter(|_| self.verbose) {
            text += &format!("- {}\n", problem.heading());
            text.extend(problem.output.lines().flat_map(|line| ["    ", line, "\n"]));
        }
        text
    }
}
