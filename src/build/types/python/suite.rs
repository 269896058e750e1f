//! A Python package's tests.

use std::ffi::OsString;
use std::io;
use std::os::unix::ffi::OsStringExt;
use std::path::Path;

use crate::build::Context;
use crate::build::types::suite::{Exit, PythonTool, Silence, Suite, TestOptions};
use crate::exec::{Invocation, Jobs, Stage};
use crate::package::Package;
use crate::report::Error;
use crate::shell::Shell;
use crate::system::read::{self, Limit};
use crate::system::write::{self, Mode};

const STARTER: &str = "start_tests.py";
const PYTEST_OPTIONS: &str = "PYTEST_ADDOPTS";

impl Suite for PythonTool {
    fn tool(&self) -> &'static str {
        match self {
            Self::Pytest => "pytest",
            Self::Unittest => "unittest",
        }
    }

    fn prepare(&self, context: &Context) -> io::Result<()> {
        write::update(&context.private(STARTER), include_str!("start_tests.py"), Mode::Plain)
    }

    fn invocation(&self, context: &Context, options: &TestOptions) -> Invocation {
        let command = Invocation::new(Stage::Test, "python3", &context.package.path)
            .args([&context.private(STARTER), &context.prefix, &context.build])
            .arg(self.tool());
        let command = match self {
            // Not on the command line: tests call `main` functions that parse `sys.argv`.
            Self::Pytest => command.env(
                PYTEST_OPTIONS,
                pytest_options(context, options, &self.report(&context.build)),
            ),
            Self::Unittest => command.arg("-v"),
        };
        Invocation { jobs: Jobs::Fixed, timeout: Some(options.timeout), ..command }
    }

    fn exit(&self, code: i32) -> Exit {
        match code {
            1 => Exit::Failed,
            5 => Exit::NoTests,
            _ => Exit::Broken,
        }
    }

    fn silence(&self, output: &str) -> Silence {
        match self {
            Self::Pytest => Silence::Failed,
            Self::Unittest if output.contains("\nRan 0 tests ") => Silence::NoTests,
            Self::Unittest => Silence::Passed,
        }
    }

    fn has_left_all_out(&self, _: &Context, output: &str) -> bool {
        output.contains(" deselected")
    }

    fn absence(&self, output: &str) -> Option<Error> {
        let is_absent = output.trim_end().ends_with(": No module named 'pytest'");
        (*self == Self::Pytest && is_absent).then(|| {
            Error::new("the python3 on PATH has no pytest")
                .help("install it, for example with `sudo apt install python3-pytest`")
        })
    }
}

fn pytest_options(context: &Context, options: &TestOptions, report: &Path) -> OsString {
    let Context { package, build, environment, .. } = context;
    let joined = |flag: &str, value: &Path| OsString::from_iter([flag.as_ref(), value.as_os_str()]);
    let own = [
        // The output then names the test that a crash or a hang cuts short.
        "-v".into(),
        "--tb=short".into(),
        joined("--junit-xml=", report),
        joined("--junit-prefix=", package.name.as_ref()),
        joined("--override-ini=cache_dir=", &build.join(".pytest_cache")),
    ];
    let given = options.pytest_args.iter().chain(&package.options.pytest_args).map(Into::into);
    let quoted = own.into_iter().chain(given).map(|word| OsString::from_vec(Shell::Sh.quote(word)));
    let inherited = environment.non_empty(PYTEST_OPTIONS).map(Into::into);
    Vec::from_iter(inherited.into_iter().chain(quoted)).join(" ".as_ref())
}

/// pytest at any sign of it, since it runs unittest's cases too and the reverse is not so.
pub fn tool_for(package: &Package) -> Option<PythonTool> {
    let files = package.contents(&[]);
    let modules = files.iter().filter_map(|file| file.file_name()?.to_str()?.strip_suffix(".py"));
    let is_pytests = |name: &str| name.starts_with("test_") || name.ends_with("_test");
    let mentions_it = |file: &&str| {
        let text = read::text(&package.path.join(file), Limit(1)).ok().flatten();
        text.is_some_and(|text| text.contains("pytest"))
    };
    let settings = ["setup.py", "setup.cfg", "pyproject.toml", "tox.ini"];
    if package.dependencies.iter().any(|it| it.name.as_str().contains("pytest"))
        || modules.clone().any(is_pytests)
        || package.path.join("pytest.ini").exists()
        || settings.iter().any(mentions_it)
    {
        Some(PythonTool::Pytest)
    } else {
        modules
            .into_iter()
            .any(|name| name == "test" || name == "tests")
            .then_some(PythonTool::Unittest)
    }
}
