//! Which tool runs a package's tests, and with what command.

use std::ffi::OsString;
use std::io;
use std::os::unix::ffi::OsStringExt;
use std::path::{Path, PathBuf};

use super::{Options, PythonTool, Retest};
use crate::build::{Context, cmake_cached, custom_invocation};
use crate::exec::{Invocation, Jobs, Stage};
use crate::package::Package;
use crate::shell::Shell;
use crate::system::read::{self, Limit};
use crate::system::write::{self, Mode};
use crate::workspace::settings::CommandLine;

const STARTER: &str = "start_tests.py";
const PYTEST_OPTIONS: &str = "PYTEST_ADDOPTS";

pub enum Suite<'a> {
    Ctest,
    Python(PythonTool),
    /// The `test` command of a build type from the settings.
    Custom(&'a CommandLine),
}

/// What a tool's exit code says.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Exit {
    Passed,
    NoTests,
    Failed,
    /// The tool itself went wrong.
    Broken,
}

/// The stems of the JUnit files that stand for a whole run: see [`Suite::report`].
pub const TOOLS: [&str; 4] = ["ctest", "pytest", "unittest", COMMAND];
pub const COMMAND: &str = "command";

impl<'a> Suite<'a> {
    /// `None` if the built package has no tests.
    pub fn of(context: &Context<'a>, options: &Options) -> Option<Self> {
        let package = context.package;
        if let Some(custom) = context.workspace.settings.build.types.get(&package.build_type) {
            return custom.test.as_ref().map(Self::Custom);
        }
        match package.build_type.as_str() {
            "ament_python" | "python" => {
                options.python.or_else(|| python_tool(package)).map(Self::Python)
            }
            _ => context.build.join("CTestTestfile.cmake").exists().then_some(Self::Ctest),
        }
    }

    pub fn tool(&self) -> &'static str {
        let [ctest, pytest, unittest, command] = TOOLS;
        match self {
            Self::Ctest => ctest,
            Self::Python(PythonTool::Pytest) => pytest,
            Self::Python(PythonTool::Unittest) => unittest,
            Self::Custom(_) => command,
        }
    }

    /// pytest's JUnit file. For the others, where devros says what they leave unsaid.
    pub fn report(&self, build: &Path) -> PathBuf {
        build.join(self.tool()).with_extension("xml")
    }

    /// The retests that are left to devros. CTest repeats each test by itself.
    pub fn retest(&self, options: &Options) -> Retest {
        if matches!(self, Self::Ctest) { Retest::Never } else { options.retest }
    }

    pub fn exit(&self, code: Option<i32>) -> Exit {
        match (self, code) {
            (_, Some(0)) => Exit::Passed,
            (Self::Python(_), Some(5)) => Exit::NoTests,
            (Self::Ctest, Some(8)) | (Self::Python(_), Some(1)) | (Self::Custom(_), Some(_)) => {
                Exit::Failed
            }
            _ => Exit::Broken,
        }
    }

    /// Writes what [`Self::invocation`] needs in the build folder.
    pub fn prepare(&self, context: &Context) -> io::Result<()> {
        let Self::Python(_) = self else { return Ok(()) };
        write::update(&context.private(STARTER), include_str!("start_tests.py"), Mode::Plain)
    }

    pub fn invocation(&self, context: &Context, options: &Options) -> Invocation {
        let python = |module| Invocation {
            jobs: Jobs::Fixed,
            ..Invocation::new(Stage::Test, "python3", &context.package.path)
                .args([&context.private(STARTER), &context.prefix])
                .arg(module)
        };
        let command = match self {
            Self::Ctest => return ctest(context, options),
            // Not on the command line: tests call `main` functions that parse `sys.argv`.
            Self::Python(PythonTool::Pytest) => python("pytest").env(
                PYTEST_OPTIONS,
                pytest_options(context, options, &self.report(&context.build)),
            ),
            Self::Python(PythonTool::Unittest) => python("unittest").arg("-v"),
            Self::Custom(line) => custom_invocation(Stage::Test, line, context),
        };
        Invocation { timeout: Some(options.timeout), ..command }
    }
}

fn pytest_options(context: &Context, options: &Options, report: &Path) -> OsString {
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

/// One test at a time: those of one package share a domain, and seldom expect company.
fn ctest(context: &Context, options: &Options) -> Invocation {
    let program = context.environment.non_empty("CTEST_COMMAND").unwrap_or("ctest".as_ref());
    let configuration =
        cmake_cached(&context.build, "CMAKE_BUILD_TYPE").filter(|it| !it.is_empty());
    let repeat = match options.retest {
        Retest::Never => None,
        Retest::UntilPass(more) => Some(format!("until-pass:{}", u32::from(more) + 1)),
        Retest::UntilFail(more) => Some(format!("until-fail:{}", u32::from(more) + 1)),
    };
    let command = Invocation::new(Stage::Test, program, &context.build)
        .args(["-C", configuration.as_deref().unwrap_or("Release")])
        .args(["-D", "ExperimentalTest", "--no-compress-output", "-V"])
        .args(["--timeout".into(), options.timeout.as_secs().to_string()])
        .args(repeat.into_iter().flat_map(|mode| ["--repeat".into(), mode]))
        .args(&options.ctest_args)
        .args(&context.package.options.ctest_args);
    Invocation { jobs: Jobs::Fixed, ..command }
}

/// pytest at any sign of it, since it runs unittest's cases too and the reverse is not so.
fn python_tool(package: &Package) -> Option<PythonTool> {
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

/// The CMake option that kept the package's tests from being built, as it was set.
pub fn switched_off(build: &Path) -> Option<String> {
    ["BUILD_TESTING", "CATKIN_ENABLE_TESTING"].into_iter().find_map(|name| {
        let value = cmake_cached(build, name)?;
        let is_off = ["", "0", "OFF", "NO", "FALSE", "N"].contains(&value.to_uppercase().as_str());
        is_off.then(|| format!("{name}={value}"))
    })
}
