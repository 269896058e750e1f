//! colcon's defaults files and mixins, as flags that the command line did not give.
//!
//! They are added as words and the line is parsed again, so each flag of each verb works there
//! without knowing of them.

use std::collections::HashSet;
use std::ffi::OsString;
use std::path::{Path, PathBuf};

use clap::parser::ValueSource;
use clap::{Arg, ArgMatches, Args, Command, FromArgMatches, ValueHint};

use super::{Caller, colcon_flags};
use crate::report::{self, Error, Result, did_you_mean};
use crate::system::yaml::{Node, Value};
use crate::workspace::Layer;
use crate::workspace::colcon::{self, Defaults, Flags};

/// The verbs that colcon has too.
pub const VERBS: [&str; 6] = ["build", "test", "test-result", "list", "graph", "info"];

#[derive(Args, Default)]
#[command(next_help_heading = "Mixins")]
pub struct MixinArgs {
    /// Add the flags of these colcon mixins, standard or installed
    #[arg(long, num_args = 0.., value_name = "NAME")]
    mixin: Option<Vec<String>>,

    /// Take mixins from these files too
    #[arg(long, num_args = 0.., value_name = "FILE")]
    mixin_files: Option<Vec<PathBuf>>,
}

/// Parses `words` again with what colcon's files add, and leaves their settings with the caller.
pub fn complete(
    command: fn() -> Command,
    mut words: Vec<OsString>,
    matches: ArgMatches,
    caller: &mut Caller,
) -> Result<ArgMatches> {
    let verb = matches.subcommand().filter(|(verb, _)| VERBS.contains(verb));
    let (Some((verb, typed)), Some(root)) = (verb, caller.find_root()) else { return Ok(matches) };
    let sources = Sources::read(verb, typed, root, caller)?;
    let base = if Some(root) == caller.folder.as_deref() { Path::new("") } else { root };
    let added = if sources.is_empty() {
        Vec::new()
    } else {
        sources.words(&command(), verb, typed, base)?
    };
    caller.colcon_layers = Some(sources.layers);
    if added.is_empty() {
        return Ok(matches);
    }
    // Right after the verb, so that a mixin's list comes before a typed one.
    let is_value = |at: usize| words[at - 1] == "-C" || words[at - 1] == "--log-base";
    let at = (1..words.len()).find(|&at| words[at] == verb && !is_value(at)).unwrap_or(0) + 1;
    // One flag at a time, so that a refusal has its file and line.
    let mut completed = matches.clone();
    for (node, flag) in added {
        let longer = [&words[..at], &flag, &words[at..]].concat();
        let refusal = match command().try_get_matches_from(&longer) {
            Ok(matches) => {
                (words, completed) = (longer, matches);
                continue;
            }
            Err(refusal) => refusal.to_string(),
        };
        let cause = refusal.lines().next().unwrap_or_default().trim_start_matches("error: ");
        let error =
            node.error(cause).help(format_args!("`devros {verb} --help` says what it takes"));
        // colcon passes over a single value of the wrong kind, but a faulty list stops it.
        if matches!(node.value, Value::List(_)) {
            return Err(error);
        }
        report::warning(error.note("so it is ignored"));
    }
    Ok(completed)
}

/// What colcon's files hold for one run of one verb.
struct Sources {
    /// What they set that devros has settings for.
    layers: Vec<Layer>,
    global: Flags,
    defaults: Flags,
    mixed: Flags,
    /// Mixins that were typed count as typed flags, and so beat devros's settings.
    mixins_are_typed: bool,
}

impl Sources {
    fn read(verb: &str, typed: &ArgMatches, root: &Path, caller: &Caller) -> Result<Self> {
        let environment = &caller.environment;
        let files = Defaults::read(root, environment)?;
        files.warnings.iter().cloned().for_each(report::warning);
        let takes_mixins = typed.try_contains_id("mixin").is_ok() && verb != "test-result";
        let mixins = if takes_mixins {
            MixinArgs::from_arg_matches(typed).map_err(Error::new)?
        } else {
            MixinArgs::default()
        };
        let mut defaults = files.of_verb(verb);
        let mixins_are_typed = mixins.mixin.is_some();
        let mixed = colcon::mix_in(
            verb,
            &mut defaults,
            mixins.mixin,
            mixins.mixin_files,
            root,
            environment,
        )?;

        let global = files.of_verb(colcon::GLOBAL);
        let mut layers = match verb {
            "build" => colcon::layers(&global)?,
            _ => files.layers(root, environment)?.0,
        };
        layers.extend(colcon::layers(&defaults)?);
        layers.extend(colcon::layers(&mixed)?);
        Ok(Self { layers, global, defaults, mixed, mixins_are_typed })
    }

    fn is_empty(&self) -> bool {
        self.global.is_empty() && self.defaults.is_empty() && self.mixed.is_empty()
    }

    /// The words of each flag to add. Relative paths start at `base`.
    fn words(
        &self,
        devros: &Command,
        verb: &str,
        typed: &ArgMatches,
        base: &Path,
    ) -> Result<Vec<(Node, Vec<OsString>)>> {
        for (key, node) in self.global.iter().filter(|(key, _)| !colcon::is_setting(key)) {
            report::warning(unsupported(key, node, colcon::GLOBAL, std::iter::empty()));
        }
        let arguments =
            || devros.find_subcommand(verb).into_iter().flat_map(Command::get_arguments);
        let (mut added, mut given) = (Vec::new(), HashSet::new());
        let defaults = self.defaults.iter().filter(|(key, _)| !self.mixed.contains_key(*key));
        for (key, node) in defaults.chain(&self.mixed) {
            let Some(argument) = arguments().find(|argument| has_name(argument, key)) else {
                if !colcon::is_setting(key) {
                    let known = arguments().filter_map(Arg::get_long);
                    report::warning(unsupported(key, node, verb, known));
                }
                continue;
            };
            let is_mixed = self.mixed.contains_key(key);
            let applies = if typed.value_source(argument.get_id().as_str())
                == Some(ValueSource::CommandLine)
            {
                is_mixed && matches!(node.value, Value::List(_))
            } else {
                !colcon::is_setting(key) || (is_mixed && self.mixins_are_typed)
            };
            let words = match applies.then(|| flag(argument, key, node, base)) {
                Some(Err(error)) if !is_mixed => {
                    report::warning(colcon::ignored(key, error));
                    continue;
                }
                words => words.transpose()?.unwrap_or_default(),
            };
            // Two of colcon's flags may be one here, and clap refuses a flag given twice.
            if !words.is_empty() && given.insert(argument.get_id()) {
                added.push((node.clone(), words));
            }
        }
        Ok(added)
    }
}

pub fn has_name(argument: &Arg, name: &str) -> bool {
    argument.get_long() == Some(name)
        || argument.get_all_aliases().is_some_and(|it| it.contains(&name))
}

fn unsupported<'a>(
    key: &str,
    node: &Node,
    verb: &str,
    known: impl Iterator<Item = &'a str>,
) -> Error {
    let help =
        colcon_flags::replacement(verb, &format!("--{key}")).or_else(|| did_you_mean(key, known));
    let command = format!("devros {verb}");
    node.error(format_args!("ignoring {key:?}: `{}` has no --{key}", command.trim_end()))
        .help(help.as_deref().unwrap_or("remove it, unless colcon still needs it"))
}

fn flag(argument: &Arg, key: &str, node: &Node, base: &Path) -> Result<Vec<OsString>> {
    if !argument.get_action().takes_values() {
        return Ok(Vec::from_iter(node.boolean()?.then(|| format!("--{key}").into())));
    }
    let values = match node.value {
        Value::List(_) | Value::Null => node.words()?,
        _ => vec![node.text()?.to_owned()],
    };
    let is_path = argument.get_value_hint() == ValueHint::AnyPath;
    let word = |value: String| {
        let value = if is_path { base.join(value).into_os_string() } else { value.into() };
        OsString::from_iter([format!("--{key}=").into(), value])
    };
    Ok(values.into_iter().map(word).collect())
}
