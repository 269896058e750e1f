//! colcon's ways with a command line that clap does not have, put into words that it takes.

use std::convert::Infallible;
use std::ffi::OsString;

use clap::Command;

use crate::report::{Error, Result};

/// These take every word that follows, up to the verb's next flag.
const GREEDY: [&str; 6] = [
    "--ament-cmake-args",
    "--catkin-cmake-args",
    "--cmake-args",
    "--ctest-args",
    "--make-flags",
    "--pytest-args",
];

/// Flags of colcon and its usual extensions that a greedy flag must not swallow in silence.
const UNSUPPORTED: [&str; 8] = [
    "--bazel-args",
    "--cargo-args",
    "--catkin-skip-building-tests",
    "--log-level",
    "--meson-args",
    "--pytest-with-coverage",
    "--test-result-base",
    "--unittest-args",
];

pub fn normalize(command: fn() -> Command, mut words: Vec<OsString>) -> Result<Vec<OsString>> {
    let takes_value = |word: &OsString| word == "-C" || word == "--log-base";
    let is_verb = |&at: &usize| {
        !words[at].as_encoded_bytes().starts_with(b"-") && !takes_value(&words[at - 1])
    };
    let Some(mut verb) = (1..words.len()).find(is_verb) else { return Ok(words) };
    if words[verb] != "build" && words[verb] != "test" {
        return Ok(words);
    }
    // colcon has this one before the verb.
    if let Some(at) = words[..verb].iter().position(|word| name_of(word) == "--log-base") {
        let length = if words[at] == "--log-base" { 2 } else { 1 };
        words[at..=verb].rotate_left(length);
        verb -= length;
    }
    let (command, rest) = (command(), words.split_off(verb + 1));
    let arguments =
        command.find_subcommand(&words[verb]).into_iter().flat_map(Command::get_arguments);
    let long = arguments
        .flat_map(|it| it.get_long().into_iter().chain(it.get_all_aliases().unwrap_or_default()));
    let flags: Vec<String> = long.chain(["help"]).map(|name| format!("--{name}")).collect();
    let is_build = words[verb] == "build";
    let mut greedy = None;
    for word in rest {
        let name = name_of(&word);
        let is_flag = flags.contains(&name);
        // After --pytest-args or --ctest-args, a short flag is that tool's.
        let is_short =
            is_build && (name == "-v" || name.starts_with("-j")) && greedy != Some("--make-flags");
        if !is_flag
            && UNSUPPORTED.contains(&name.as_str())
            && (is_build || greedy.is_none() || name != "--log-level")
        {
            return Err(Error::new(format_args!("devros does not support colcon's {name}"))
                .help("leave it out; the manual page from-colcon.md says what takes its place"));
        }
        if is_build && !is_flag {
            refuse_slip(&name, greedy.is_some(), &flags)?;
        }
        match greedy.filter(|_| !is_flag && !is_short) {
            Some(flag) => {
                words.push([flag.as_ref(), "=".as_ref(), word.as_os_str()].into_iter().collect())
            }
            None => {
                greedy = GREEDY.into_iter().find(|flag| word == *flag);
                words.push(word);
            }
        }
    }
    Ok(words)
}

/// Catches a word on the wrong side of `--cmake-args`.
fn refuse_slip(name: &str, is_for_a_tool: bool, flags: &[String]) -> Result<()> {
    let is_near = |flag: &&String| flag.len() > 10 && strsim::osa_distance(name, flag) <= 2;
    let help = match flags.iter().find(is_near) {
        Some(flag) if is_for_a_tool => {
            format!("did you mean {flag}? If not, put a blank before it: \" {name}\"")
        }
        _ if !is_for_a_tool && (name.starts_with("-D") || name.starts_with("-G")) => {
            "CMake's arguments go after --cmake-args".into()
        }
        _ => return Ok(()),
    };
    Err(Error::new(format_args!("devros build has no flag {name}")).help(help))
}

/// Parses a value. colcon's users put a blank before a word to keep it from being taken for a flag.
pub fn trimmed(word: &str) -> Result<String, Infallible> {
    Ok(word.trim_start().to_owned())
}

/// A flag without its `=value`.
fn name_of(word: &OsString) -> String {
    word.to_string_lossy().split('=').next().unwrap_or_default().to_owned()
}
