//! A CMake package's tests.

use std::ffi::OsStr;
use std::path::Path;
use std::process::Stdio;

use super::read::cache::cached;
use crate::build::Context;
use crate::build::types::suite::{Exit, Retest, Silence, Suite, TestOptions};
use crate::exec::{Invocation, Jobs, Stage};

pub struct Ctest;

impl Ctest {
    pub fn of(context: &Context) -> Option<Self> {
        context.build.join("CTestTestfile.cmake").exists().then_some(Self)
    }
}

impl Suite for Ctest {
    fn tool(&self) -> &'static str {
        "ctest"
    }

    /// One test at a time: those of one package share a domain, and seldom expect company.
    fn invocation(&self, context: &Context, options: &TestOptions) -> Invocation {
        let configuration = cached(&context.build, "CMAKE_BUILD_TYPE").filter(|it| !it.is_empty());
        let repeat = match options.retest {
            Retest::Never => None,
            Retest::UntilPass(more) => Some(format!("until-pass:{}", u32::from(more) + 1)),
            Retest::UntilFail(more) => Some(format!("until-fail:{}", u32::from(more) + 1)),
        };
        let command = Invocation::new(Stage::Test, program(context), &context.build)
            .args(["-C", configuration.as_deref().unwrap_or("Release")])
            .args(["-D", "ExperimentalTest", "--no-compress-output", "-V"])
            .args(["--timeout".into(), options.timeout.as_secs().to_string()])
            .args(repeat.into_iter().flat_map(|mode| ["--repeat".into(), mode]))
            .args(&options.ctest_args)
            .args(&context.package.options.ctest_args);
        Invocation { jobs: Jobs::Fixed, ..command }
    }

    fn retests(&self) -> bool {
        true
    }

    fn exit(&self, code: i32) -> Exit {
        if code == 8 { Exit::Failed } else { Exit::Broken }
    }

    fn silence(&self, _: &str) -> Silence {
        Silence::NoTests
    }

    /// CTest's output is the same whether there are no tests or none was selected, so they are
    /// listed.
    fn has_left_all_out(&self, context: &Context, _: &str) -> bool {
        let mut list = context.environment.command(program(context));
        let listed = list.arg("-N").current_dir(&context.build).stdin(Stdio::null()).output();
        listed.is_ok_and(|it| String::from_utf8_lossy(&it.stdout).contains(" #1: "))
    }
}

fn program<'a>(context: &Context<'a>) -> &'a OsStr {
    context.environment.non_empty("CTEST_COMMAND").unwrap_or("ctest".as_ref())
}

/// The CMake option that kept the package's tests from being built, as it was set.
pub fn switched_off(build: &Path) -> Option<String> {
    ["BUILD_TESTING", "CATKIN_ENABLE_TESTING"].into_iter().find_map(|name| {
        let value = cached(build, name)?;
        let is_off = ["", "0", "OFF", "NO", "FALSE", "N"].contains(&value.to_uppercase().as_str());
        is_off.then(|| format!("{name}={value}"))
    })
}
