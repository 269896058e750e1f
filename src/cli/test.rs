//! `devros test`.

use std::num::NonZeroU32;
use std::process::ExitCode;
use std::time::Duration;

use clap::ValueEnum;

use super::build::{RunArgs, as_last_built};
use super::console::Output;
use super::opening::Opening;
use super::packages::{self, Named, PackageArgs};
use super::words::{trimmed, whole};
use super::{Caller, console, coverage, profile};
use crate::build::{Overlay, PythonTool, Request, Retest, TestOptions};
use crate::exec::Lock;
use crate::package::{Graph, PackageId, PackageName};
use crate::report::{self, Result};
use crate::testing::Passes;
use crate::testing::coverage::{Measurement, check_tools};
use crate::workspace::{Layer, Source, Workspace};

/// Build what is out of date, then run the packages' tests
#[derive(clap::Args)]
pub struct Args {
    /// Test these [default: all]
    #[arg(value_name = "PACKAGE")]
    names: Vec<String>,

    /// Pass over the packages whose tests last passed with the same inputs
    #[arg(long)]
    changed: bool,

    /// Test those too, whatever the settings say
    #[arg(long, overrides_with = "changed")]
    all: bool,

    /// Let the tests reach the robot, in the domain and network of the shell and the settings
    #[arg(long)]
    no_isolate: bool,

    /// Keep them from it, whatever the settings say
    #[arg(long, overrides_with = "no_isolate")]
    isolate: bool,

    /// Test the packages as they were last built
    #[arg(long)]
    no_build: bool,

    /// Report the lines that the tests run, in the coverage profile
    #[arg(long, conflicts_with = "changed")]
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
    let workspace =
        if args.coverage { coverage::workspace(caller)? } else { caller.workspace()? };
    let mut typed = Layer::new(Source::Flags);
    args.run.add_to(&mut typed, caller, &workspace.root);
    args.packages.discovery.add_to(&mut typed, caller, &workspace.root);
    if args.changed || args.all {
        typed.set("test.changed", args.changed);
    }
    if args.isolate || args.no_isolate {
        typed.set("test.isolate", args.isolate);
    }
    let (workspace, request) = as_last_built(workspace, typed)?;
    if !workspace.profile().is_default()
        || workspace.install_base() != workspace.root.join("install")
    {
        profile::name_tree(&workspace);
    }
    let mut options = args.options(&workspace);
    let opening = Opening::new(caller, workspace)?;
    let overlay = &opening.overlay;
    let (graph, selected) =
        args.packages.resolve_in(caller, overlay, Named::ToTest(&args.names))?;
    if graph.is_empty() {
        return Err(packages::none_to("test", &overlay.workspace));
    }
    if args.coverage {
        check_tools(&overlay.outline)?;
    }
    let request = (!args.no_build).then_some(request);
    let run = TestRun { overlay, graph: &graph, selected: &selected, options: &options };
    let output = args.run.output();
    if let code @ 1.. = run.prepare(request, &opening, output)? {
        return Ok(code.into());
    }
    if !args.coverage {
        return run.perform(opening.lock, output).map(ExitCode::from);
    }
    // The whole lock is kept, because other tests would add to the counts.
    let measurement = Measurement::begin(overlay, &graph, &selected)?;
    options.python_path = Some(measurement.python_path());
    let code = console::test(overlay, &graph, &selected, &options, &opening.lock, output)?;
    // Failing tests have run lines too. Any higher code is a signal's.
    if code <= 1 {
        coverage::report(measurement, &overlay.workspace)?;
    }
    Ok(code.into())
}

/// The tests of some packages, and the build before them.
pub struct TestRun<'a> {
    pub overlay: &'a Overlay,
    pub graph: &'a Graph,
    pub selected: &'a [PackageId],
    pub options: &'a TestOptions,
}

impl TestRun<'_> {
    /// Waits for other runs of these tests, and builds if there is a `request`. Returns the exit
    /// code.
    pub fn prepare(
        &self,
        request: Option<Request>,
        opening: &Opening,
        output: Output,
    ) -> Result<u8> {
        let Self { graph, selected, options, .. } = *self;
        let (tested, needed) = (self.names(selected), graph.up_to(selected));
        opening.lock.wait_for_tests(|name, is_tested| is_tested && tested.contains(name))?;
        if let Some(request) = request {
            // A package that is restored has no test programs, and needs none if its pass holds.
            let mut due = if options.skips_unchanged { Vec::new() } else { selected.to_vec() };
            loop {
                let (tested, no_store) = (self.names(&due), options.no_store);
                let request = Request { tested, no_store, ..request.clone() };
                if let code @ 1.. = opening.build(graph, &needed, &request, output)? {
                    return Ok(code);
                }
                let others = selected.iter().copied().filter(|id| !due.contains(id));
                let more = self.due_if_restored(&Vec::from_iter(others));
                if more.is_empty() {
                    break;
                }
                due.extend(more);
            }
        }
        Ok(0)
    }

    /// Those of the packages that were restored, and whose tests have to run all the same.
    pub fn due_if_restored(&self, ids: &[PackageId]) -> Vec<PackageId> {
        let Self { overlay, graph, options, .. } = *self;
        let mut restored = ids.to_vec();
        restored.retain(|&id| overlay.db.is_restored(&graph[id].name));
        Passes::new(overlay, graph, options).due(&restored).into_keys().collect()
    }

    /// Lets builds go on meanwhile that touch nothing in use. Returns the exit code.
    pub fn perform(&self, mut lock: Lock, output: Output) -> Result<u8> {
        let Self { overlay, graph, selected, options } = *self;
        lock.narrow(&self.names(selected), &self.names(&graph.up_to(selected)))?;
        console::test(overlay, graph, selected, options, &lock, output)
    }

    fn names(&self, ids: &[PackageId]) -> Vec<PackageName> {
        ids.iter().map(|&id| self.graph[id].name.clone()).collect()
    }
}

/// Those of `devros test --changed`.
pub(super) fn usual_options(workspace: &Workspace) -> Result<TestOptions> {
    let bare =
        <Args as clap::Args>::augment_args(clap::Command::new("test")).get_matches_from(["test"]);
    let args =
        <Args as clap::FromArgMatches>::from_arg_matches(&bare).map_err(report::Error::new)?;
    Ok(TestOptions { skips_unchanged: true, ..args.options(workspace) })
}

impl Args {
    fn options(&self, workspace: &Workspace) -> TestOptions {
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
            skips_unchanged: workspace.settings.test.changed && !self.coverage,
            no_store: self.no_store,
        }
    }
}
