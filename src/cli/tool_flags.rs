//! The flags that hand every word after them to another tool.

use std::ffi::{OsStr, OsString};

use crate::exec::quoted;
use crate::package::Graph;
use crate::report::{self, Error, Result};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Tool {
    Cargo,
    Cmake,
    Ctest,
    Make,
    Pytest,
}

const FLAGS: [(&str, Tool); 7] = [
    ("--ament-cmake-args", Tool::Cmake),
    ("--cargo-args", Tool::Cargo),
    ("--catkin-cmake-args", Tool::Cmake),
    ("--cmake-args", Tool::Cmake),
    ("--ctest-args", Tool::Ctest),
    ("--make-flags", Tool::Make),
    ("--pytest-args", Tool::Pytest),
];

impl Tool {
    pub fn of_flag(word: &OsStr) -> Option<(&'static str, Self)> {
        FLAGS.into_iter().find(|(flag, _)| word == *flag)
    }

    /// Whether `name` is left to the tool, even if a flag of colcon's starts with it.
    pub fn may_have(self, name: &str) -> bool {
        let is_one_word = !name.trim_start_matches('-').contains('-');
        name == "--log-level"
            || match self {
                Self::Cargo | Self::Cmake => false,
                Self::Ctest => name == "--parallel",
                // make takes any start of its own options, and a project can give pytest new ones.
                Self::Make | Self::Pytest => is_one_word,
            }
    }

    /// Whether `name` is the tool's, although devros has such a flag too.
    pub fn claims(self, name: &str) -> bool {
        self == Self::Cargo && ["--profile", "--release"].contains(&name)
    }

    /// Whether the word after `option` may be its value.
    fn reads_on_after(self, option: &str) -> bool {
        let among = |options: &str| options.split(' ').any(|it| it == option);
        let is_bare =
            !option.contains('=') && (option.starts_with("--") || option.len() == "-x".len());
        let switches = match self {
            Self::Cmake => {
                return among(
                    "-A -B -C -D -G -S -T -U --debug-find-pkg --debug-find-var --graphviz \
                     --install-prefix --log-level --preset --profiling-format --profiling-output \
                     --toolchain --trace-format --trace-redirect --trace-source",
                );
            }
            Self::Cargo => "-r --all-features --frozen --locked --offline --release",
            Self::Ctest => "-N -Q -V --output-on-failure --rerun-failed --stop-on-failure",
            Self::Make => "-B -k -n -s -v --keep-going",
            Self::Pytest => "-q -s -v -x --exitfirst --lf",
        };
        option.starts_with('-') && is_bare && !among(switches)
    }

    fn name(self) -> &'static str {
        match self {
            Self::Cargo => "cargo",
            Self::Cmake => "CMake",
            Self::Ctest => "CTest",
            Self::Make => "make or ninja",
            Self::Pytest => "pytest",
        }
    }
}

/// A word for a tool that is neither an option nor an option's value, so it may be a package's name.
#[derive(Clone)]
pub struct Stray {
    word: String,
    flag: &'static str,
    tool: Tool,
    /// The place of the word in the command line, and that of the verb.
    at: usize,
    verb_at: usize,
}

impl Stray {
    pub fn at(
        typed: &[OsString],
        at: usize,
        verb_at: usize,
        flag: &'static str,
        tool: Tool,
    ) -> Option<Self> {
        let word = typed[at].to_str().filter(|word| !word.starts_with('-'))?;
        let before = typed[at - 1].to_string_lossy();
        // The flag itself may have been cut short.
        let is_first = before.len() > "--".len() && flag.starts_with(&*before);
        let is_value = !is_first && tool.reads_on_after(before.trim_start());
        (!is_value).then(|| Self { word: word.into(), flag, tool, at, verb_at })
    }
}

/// Speaks up if a package's name went to a tool. CMake has no use for one, but to the other tools
/// it may be a target or a folder.
pub fn check(strays: &[Stray], graph: &Graph) -> Result<()> {
    let named: Vec<_> = strays.iter().filter(|it| graph.find(&it.word).is_some()).collect();
    let worst = named.iter().find(|it| it.tool == Tool::Cmake).or(named.first());
    let Some(Stray { word, flag, tool, verb_at, .. }) = worst else { return Ok(()) };
    let mut line: Vec<_> = std::env::args_os().map(quoted).collect();
    for (moved, stray) in named.iter().enumerate() {
        line[verb_at + 1 + moved..=stray.at].rotate_right(1);
    }
    let message = format!("{flag} hands the package's name {word:?} to {}", tool.name());
    let problem = Error::new(message).help(format_args!(
        "to select the package, name it first: `devros {}`",
        line[1..].join(" ")
    ));
    if *tool == Tool::Cmake {
        return Err(problem);
    }
    report::warning(problem);
    Ok(())
}
