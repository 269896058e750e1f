//! What a restore leaves in a build folder, so that colcon does not take an earlier build's
//! settings and test programs for this one's.

use std::io;
use std::path::{Path, PathBuf};

use super::arguments::{Arguments, definition};
use super::command::command;
use super::read::cache::{CACHE, literal};
use super::state_files;
use crate::build::Context;
use crate::exec::Stage;
use crate::system::read::{self, Limit};
use crate::system::write::{self, Mode};

const TESTS: &str = "CTestTestfile.cmake";
/// If an earlier build has left a makefile, colcon configures only when its arguments differ from
/// the recorded ones. It takes a missing record for an empty list.
const NO_ARGUMENTS_MATCH: &str = r#"["restored by devros, and not configured"]"#;

/// An entry has this file only to show that the package may have tests.
pub fn list_of_tests(build: &Path) -> Option<PathBuf> {
    let file = build.join(TESTS);
    let text = read::lossy(&file, Limit(64));
    ["add_test(", "include(", "subdirs("].iter().any(|it| text.contains(it)).then_some(file)
}

/// Returns the names of the files.
pub fn write(context: &Context, arguments: &Arguments) -> io::Result<Vec<PathBuf>> {
    let build = &context.build;
    let mut files = vec![
        (CACHE, cache(context, arguments)),
        (state_files::ARGUMENTS, NO_ARGUMENTS_MATCH.into()),
    ];
    files.extend(list_of_tests(build).map(|_| (TESTS, tests(context, arguments))));
    let put = |(name, text)| write::replace(&build.join(name), text, Mode::Private).map(|()| name);
    files.into_iter().map(|file| put(file).map(PathBuf::from)).collect()
}

/// With the definitions alone, which a bare `colcon build` keeps.
fn cache(context: &Context, arguments: &Arguments) -> String {
    let defined = arguments.words.iter().filter_map(|word| definition(word));
    let all = defined.chain([("CMAKE_INSTALL_PREFIX".as_ref(), context.prefix.as_os_str())]);
    let lines = all.filter_map(|(name, value)| {
        let value = value.to_str().filter(|it| !it.contains('\n'))?;
        Some(format!("{}:UNINITIALIZED={value}\n", name.to_str()?))
    });
    format!("CMAKE_GENERATOR:INTERNAL={}\n{}", arguments.generator, String::from_iter(lines))
}

/// CTest runs this script, which builds the tests. CMake replaces it with their list meanwhile.
fn tests(context: &Context, arguments: &Arguments) -> String {
    let word = |text: &std::ffi::OsStr| literal(&text.to_string_lossy());
    let cmake = word(command(Stage::Configure, context).program.as_ref());
    let (source, build) = (word(context.package.path.as_ref()), word(context.build.as_ref()));
    let words = Vec::from_iter(arguments.words.iter().map(|it| word(it))).join(" ");
    let configuration = Vec::from_iter(arguments.configuration().iter().map(|it| word(it)));
    let steps = [
        format!("-S {source} -B {build} {words}"),
        format!("--build {build} {}", configuration.join(" ")),
    ];
    let steps = steps.map(|step| {
        format!(
            "execute_process(COMMAND {cmake} {step}\n  \
               RESULT_VARIABLE code OUTPUT_VARIABLE output ERROR_VARIABLE output)\n\
             if(NOT code EQUAL 0)\n  \
               message(FATAL_ERROR \"${{output}}\\nThe tests could not be built. Try `devros test`.\")\n\
             endif()\n"
        )
    });
    format!(
        "# devros restored this package, so its tests are yet to be built.\n\
         {}file(STRINGS {list} own REGEX \"^# devros\")\n\
         if(NOT own)\n  include({list})\nendif()\n",
        steps.concat(),
        list = word(context.build.join(TESTS).as_ref())
    )
}
