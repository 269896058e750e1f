//! colcon's ways with a command line that clap does not have, put into words that it takes.

use std::convert::Infallible;
use std::ffi::{OsStr, OsString};
use std::num::{IntErrorKind, ParseIntError};
use std::os::unix::ffi::OsStrExt;
use std::str::FromStr;

use clap::Command;

use super::defaults::VERBS;
use super::tool_flags::{Stray, Tool};
use super::{colcon_flags, this};
use crate::report::{Error, Result};

pub struct Line {
    /// For clap.
    pub words: Vec<OsString>,
    pub strays: Vec<Stray>,
}

pub fn normalize(command: fn() -> Command, typed: Vec<OsString>) -> Result<Line> {
    let (mut words, mut log_base) = (Vec::from_iter(typed.first().cloned()), Vec::new());
    let mut at = 1;
    while let Some(word) = typed.get(at).filter(|word| word.as_bytes().starts_with(b"-")) {
        let word = written_out("", word)?;
        refuse_unsupported("", &name_of(&word))?;
        let has_value = word == "-C" || word == "--log-base";
        let into = if name_of(&word) == "--log-base" { &mut log_base } else { &mut words };
        into.extend([word].into_iter().chain(typed.get(at + 1).filter(|_| has_value).cloned()));
        at += 1 + usize::from(has_value);
    }
    let verb = typed.get(at).and_then(|verb| verb.to_str()).filter(|verb| VERBS.contains(verb));
    let Some(verb) = verb else {
        words.extend(log_base.into_iter().chain(typed.into_iter().skip(at)));
        return Ok(Line { words, strays: Vec::new() });
    };
    // colcon has it before the verb, and the verbs that write logs have it as their own.
    let verb_at = if matches!(verb, "build" | "test") { 0 } else { log_base.len() };
    log_base.insert(verb_at, verb.into());
    words.append(&mut log_base);
    let rest = after_verb(&command(), &typed, at)?;
    words.extend(this::in_place_of_names(rest.words));
    Ok(Line { words, ..rest })
}

/// What follows a verb that colcon has too.
fn after_verb(command: &Command, typed: &[OsString], verb_at: usize) -> Result<Line> {
    let verb = &*typed[verb_at].to_string_lossy();
    let arguments = command.find_subcommand(verb).into_iter().flat_map(Command::get_arguments);
    let long = arguments
        .flat_map(|it| it.get_long().into_iter().chain(it.get_all_aliases().unwrap_or_default()));
    let flags: Vec<String> = long.chain(["help"]).map(|name| format!("--{name}")).collect();
    let (mut words, mut strays) = (Vec::new(), Vec::new());
    // The flag that takes every word up to the verb's next one.
    let mut greedy: Option<(&'static str, Tool)> = None;
    for (at, word) in typed.iter().enumerate().skip(verb_at + 1) {
        let tool = greedy.map(|(_, tool)| tool);
        if word == "--" && tool.is_none() {
            words.extend_from_slice(&typed[at..]);
            break;
        }
        let name = name_of(word);
        let is_as_typed = flags.contains(&name) || tool.is_some_and(|tool| tool.may_have(&name));
        let word = if is_as_typed { word.clone() } else { written_out(verb, word)? };
        let name = name_of(&word);
        if !is_as_typed && !flags.contains(&name) {
            refuse_unsupported(verb, &name)?;
        }
        if verb == "build" && !flags.contains(&name) {
            refuse_slip(&name, tool.is_some(), &flags)?;
        }
        // Every other tool has these two itself.
        let is_short = tool == Some(Tool::Cmake) && (name == "-v" || name.starts_with("-j"));
        match greedy.filter(|(_, tool)| tool.claims(&name) || !(flags.contains(&name) || is_short))
        {
            Some((flag, tool)) => {
                strays.extend(Stray::at(typed, at, verb_at, flag, tool));
                words.push([flag.as_ref(), "=".as_ref(), word.as_os_str()].into_iter().collect());
            }
            None => {
                greedy = Tool::of_flag(&word).filter(|_| flags.contains(&name));
                words.push(word);
            }
        }
    }
    Ok(Line { words, strays })
}

/// The word, with the flag's whole name if it is one of colcon's cut short.
fn written_out(verb: &str, word: &OsStr) -> Result<OsString> {
    let name = name_of(word);
    Ok(match colcon_flags::in_full(verb, &name)? {
        Some(flag) => {
            [flag.as_ref(), OsStr::from_bytes(&word.as_bytes()[name.len()..])].into_iter().collect()
        }
        None => word.to_owned(),
    })
}

fn refuse_unsupported(verb: &str, flag: &str) -> Result<()> {
    colcon_flags::replacement(verb, flag).map_or(Ok(()), |help| {
        Err(Error::new(format_args!("devros does not support colcon's {flag}")).help(help))
    })
}

/// Catches a word on the wrong side of `--cmake-args`.
fn refuse_slip(name: &str, is_for_a_tool: bool, flags: &[String]) -> Result<()> {
    let is_near = |flag: &&String| flag.len() > 10 && strsim::osa_distance(name, flag) <= 2;
    let help = match flags.iter().find(is_near) {
        // A blank before a word is how the user says that it is no slip.
        Some(flag) if is_for_a_tool && name.starts_with('-') => {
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

/// Parses a value that counts something.
pub fn whole<T: FromStr<Err = ParseIntError>>(word: &str) -> Result<T, &'static str> {
    word.parse().map_err(|error: ParseIntError| match error.kind() {
        IntErrorKind::Zero => "it must be at least 1",
        IntErrorKind::PosOverflow => "that is too large",
        _ => "write a whole number, such as 4",
    })
}

/// A flag without its `=value`.
fn name_of(word: &OsStr) -> String {
    word.to_string_lossy().split('=').next().unwrap_or_default().to_owned()
}
