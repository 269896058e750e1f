//! `devros test`.

use std::num::NonZeroU32;
use std::process::ExitCode;
use std::time::{Duration, Instant};

use clap::ValueEnum;

use super::build::{RunArgs, as_last_built};
use super::packages::{self, Named, PackageArgs};
use super::words::{trimmed, whole};
use super::{Caller, console, coverage, profile};
use crate::build::{BuildPlan, PythonTool, Request, Retest, TestOptions};
use crate::report::{self, Result};
use crate::testing::coverage::{Measurement, check_tools};
use crate::workspace::{Layer, Source};

/// Build what is out of date, then run the packages' tests
#[derive(clap::Args)]
pub struct Args {
    /// Test these [default: all]
    #[arg(value_name = "PACKAGE")]
    names: Vec<String>,

    /// Test the packages as they were last built
    #[arg(long)]
    no_build: bool,

    /// Report the lines that the tests run, in the coverage profile
    #[arg(long)]
    coverage: bool,

    /// Neither restore packages from the store nor keep them there
    #[arg(long)]
    no_store: bool,

    /// For CTest: all the words up to the next devros flag
    #[arg(long, num_args = 0.., value_name = "ARG", value_parser = trimmed)]
    ctest_args: Vec<String>,

    /// The same, for pytest
    #[arg(long, num_args = 0.., value_name = "ARG", value_parser = trimmed)]
    pytest_args: Vec<String>,

    /// What tests Python packages [default: by each one's manifest and files]
    #[arg(long, value_enum, value_name = "TOOL")]
    python_testing: Option<PythonTesting>,

    /// Run failing tests up to N more times
    #[arg(long, value_name = "N", value_parser = whole::<u16>)]
    retest_until_pass: Option<u16>,

    /// Run passing tests up to N more times
    #[arg(long, value_name = "N", value_parser = whole::<u16>, conflicts_with = "retest_until_pass")]
    retest_until_fail: Option<u16>,

    // Not --timeout, which would end --ctest-args and --pytest-args.
    /// Fail a CTest test without a limit of its own, or any other suite, after this long
    #[arg(long, value_name = "SECONDS", default_value = "1500", value_parser = whole::<NonZeroU32>)]
    test_timeout: NonZeroU32,

    /// Stop when a package's tests cannot be run; failing tests stop nothing
    #[arg(long)]
    abort_on_error: bool,

    /// colcon's way to ask for what devros always does
    #[arg(long)]
    return_code_on_test_failure: bool,

    #[command(flatten)]
    pub(super) messages: console::MessageArgs,
    #[command(flatten)]
    run: RunArgs,
    #[command(flatten)]
    packages: PackageArgs,
}

#[derive(Clone, Copy, ValueEnum)]
enum PythonTesting {
    Pytest,
    #[value(alias = "setuppy_test")]
    Unittest,
}

pub fn run(args: Args, caller: &Caller) -> Result<ExitCode> {
    let clock = Instant::now();
    let workspace =
        if args.coverage { coverage::workspace(caller)? } else { caller.workspace()? };
    let mut typed = Layer::new(Source::Flags);
    args.run.add_to(&mut typed, caller, &workspace.root);
    args.packages.discovery.add_to(&mut typed, caller, &workspace.root);
    let mut options = args.options();
    let (workspace, request) = as_last_built(workspace, typed)?;
    profile::name_tree(&workspace);
    let lock = caller.lock(&workspace)?;
    let overlay = caller.overlay(workspace)?;
    overlay.preflight(|it| report::warning(it))?;
    let (graph, selected) =
        args.packages.resolve_in(caller, &overlay, Named::Alone(&args.names))?;
    if graph.is_empty() {
        return Err(packages::none_to("test", &overlay.workspace.root));
    }
    if args.coverage {
        check_tools(&overlay.outline)?;
    }
    if !args.no_build {
        let needed = graph.up_to(&selected);
        let tested = selected.iter().map(|&id| graph[id].name.clone()).collect();
        let request = Request { tested, no_store: args.no_store, ..request };
        let plan = BuildPlan::new(&overlay, &graph, &needed, &request, Some(&lock));
        plan.preflight()?;
        if let code @ 1.. = console::build(&plan, &lock, args.run.output(), clock)? {
            return Ok(code.into());
        }
    }
    let measurement = args.coverage.then(|| Measurement::begin(&overlay, &graph, &selected));
    let measurement = measurement.transpose()?;
    options.python_path = measurement.as_ref().map(Measurement::python_path);
    let code = console::test(&overlay, &graph, &selected, &options, &lock, args.run.output())?;
    // Failing tests have run lines too. Any higher code is a signal's.
    if let Some(measurement) = measurement.filter(|_| code <= 1) {
        coverage::report(measurement, &overlay.workspace)?;
    }
    Ok(code.into())
}

/// Those of a bare `devros test`.
pub(super) fn usual_options() -> Result<TestOptions> {
    let bare =
        <Args as clap::Args>::augment_args(clap::Command::new("test")).get_matches_from(["test"]);
    Ok(<Args as clap::FromArgMatches>::from_arg_matches(&bare)
        .map_err(report::Error::new)?
        .options())
}

impl Args {
    fn options(&self) -> TestOptions {
        TestOptions {
            ctest_args: self.ctest_args.clone(),
            pytest_args: self.pytest_args.clone(),
            python: self.python_testing.map(|tool| match tool {
                PythonTesting::Pytest => PythonTool::Pytest,
                PythonTesting::Unittest => PythonTool::Unittest,
            }),
            retest: match (self.retest_until_pass, self.retest_until_fail) {
                (Some(more @ 1..), _) => Retest::UntilPass(more),
                (_, Some(more @ 1..)) => Retest::UntilFail(more),
                _ => Retest::Never,
            },
            timeout: Duration::from_secs(self.test_timeout.get().into()),
            aborts_on_error: self.abort_on_error,
            python_path: None,
        }
    }
}
