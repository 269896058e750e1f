//! The command line: one thin file per verb. Only this module reads the process's own state.

mod build;
mod bundle;
mod caller;
mod cd;
mod clean;
mod colcon_flags;
mod complete_packages;
mod completions;
mod config;
mod console;
mod container;
mod coverage;
mod defaults;
mod demo;
mod doctor;
mod env;
mod exec;
mod export;
mod format;
mod graph;
mod handover;
mod help;
mod hook;
mod implied;
mod info;
mod init;
mod list;
mod log;
#[cfg(test)]
mod manual;
mod meant;
mod opening;
mod packages;
mod pin;
mod profile;
mod run;
mod status;
mod store;
mod sudo;
mod sync;
mod test;
mod test_result;
mod this;
mod tool_flags;
mod trust;
mod use_profile;
mod verify;
mod watch;
mod words;

use std::ffi::OsString;
use std::path::PathBuf;
use std::process::ExitCode;

use caller::Caller;
use clap::{CommandFactory, FromArgMatches, Parser, Subcommand};
use format::Format;

use crate::hook::ShellId;
use crate::report::{self, Result};
use crate::trace;

/// Activates ROS 2 workspaces on cd, and builds them without repeating work
#[derive(Parser)]
#[command(name = "devros", version, max_term_width = 100)]
struct Cli {
    /// Run as if started in DIR
    #[arg(short = 'C', value_name = "DIR", global = true)]
    directory: Option<PathBuf>,

    /// Where colcon has it. Only `build` and `test` write logs, and they take it as their own.
    #[arg(long, hide = true)]
    log_base: Option<PathBuf>,

    #[command(subcommand)]
    verb: Verb,
}

#[derive(Subcommand)]
enum Verb {
    Build(Box<build::Args>),
    Run(Box<run::Args>),
    Test(Box<test::Args>),
    TestResult(test_result::Args),
    Watch(Box<watch::Args>),
    Log(log::Args),
    Clean(clean::Args),
    Store(store::Args),
    Verify(verify::Args),
    Env(env::Args),
    Exec(exec::Args),
    List(list::Args),
    Graph(graph::Args),
    Info(info::Args),
    Config(config::Args),
    Bundle(Box<bundle::Args>),
    Export(export::Args),
    Doctor(doctor::Args),
    Init(init::Args),
    Sync(sync::Args),
    Demo(demo::Args),
    Hook(hook::Args),
    Allow(trust::Allow),
    Deny(trust::Deny),
    Status(status::Args),
    Use(use_profile::Args),
    Cd(cd::Args),
    Pin(pin::Pin),
    Unpin(pin::Unpin),
    Reload(pin::Reload),
    Completions(completions::Args),
}

impl Verb {
    /// Whether the hook may have work after it.
    fn may_change_the_shell(&self) -> bool {
        use Verb::{Allow, Build, Clean, Deny, Init, Pin, Reload, Run, Test, Unpin, Use, Watch};
        matches!(
            self,
            Build(_)
                | Self::Bundle(_)
                | Self::Cd(_)
                | Run(_)
                | Test(_)
                | Clean(_)
                | Init(_)
                | Allow(_)
                | Deny(_)
                | Pin(_)
                | Unpin(_)
                | Reload(_)
                | Use(_)
                | Watch(_)
        )
    }

    /// If it has events for programs.
    fn messages(&self) -> Option<console::MessageArgs> {
        match self {
            Self::Build(args) => Some(args.messages),
            Self::Test(args) => Some(args.messages),
            Self::Watch(args) => Some(args.messages),
            _ => None,
        }
    }
}

/// Runs the command line of this process.
pub fn run() -> ExitCode {
    dispatch(std::env::args_os().collect()).unwrap_or_else(|error| {
        report::error(error);
        ExitCode::FAILURE
    })
}

fn dispatch(words: Vec<OsString>) -> Result<ExitCode> {
    if let Some(refresh) = hook::Refresh::parse(&words) {
        return refresh.run(Caller::of_process(None)?);
    }
    if words.get(1).is_some_and(|word| word == trace::PASS_ON) {
        trace::pass_on();
        return Ok(ExitCode::SUCCESS);
    }
    if let Some(line) = complete_packages::line(&words) {
        return complete_packages::run(line, &Cli::command());
    }
    if let Some((meeting, command)) = sudo::line(&words) {
        return sudo::run_as_root(meeting, command, Caller::of_process(None)?);
    }
    if let Some(arrival) = container::Arrival::parse(&words) {
        return arrival.run(Caller::of_process(None)?);
    }
    let as_typed = words.clone();
    let words::Line { words, strays } = words::normalize(Cli::command, words)?;
    let command = help::grouped(Cli::command());
    let is_brief = words.iter().any(|it| it == "-h");
    let typed = if is_brief { help::in_brief(command) } else { command }.get_matches_from(&words);
    let directory = typed.get_one::<PathBuf>("directory").cloned();
    let mut caller = Caller::of_process(directory.as_deref())?;
    caller.strays = strays;
    caller.profile = profile::typed(&typed);
    caller.meant = meant::of(&typed, caller.folder.as_deref(), &caller.environment)?;
    if let Some(workspace) = container::needed_for(&typed, &caller) {
        return container::enter(&workspace, &as_typed[1..], directory.as_deref(), &caller);
    }
    let completed = defaults::complete(Cli::command, words, typed, &mut caller)?;
    let cli = Cli::from_arg_matches(&completed).unwrap_or_else(|error| error.exit());
    let may_change_the_shell = cli.verb.may_change_the_shell();
    let (messages, verb) = (cli.verb.messages(), || run_verb(cli.verb, &caller));
    let outcome = match messages {
        Some(messages) => Ok(console::feed::around(messages, &caller.environment, verb)),
        None => verb(),
    };
    if may_change_the_shell && let Some(shell) = ShellId::of(&caller.environment) {
        shell.wake();
    }
    outcome
}

fn run_verb(verb: Verb, caller: &Caller) -> Result<ExitCode> {
    match verb {
        Verb::Build(args) => build::run(*args, caller),
        Verb::Run(args) => run::run(*args, caller),
        Verb::Test(args) => test::run(*args, caller),
        Verb::TestResult(args) => test_result::run(args, caller),
        Verb::Watch(args) => watch::run(*args, caller),
        Verb::Log(args) => log::run(args, caller),
        Verb::Clean(args) => clean::run(args, caller),
        Verb::Store(args) => store::run(args, caller),
        Verb::Verify(args) => verify::run(args, caller),
        Verb::Env(args) => env::run(args, caller),
        Verb::Exec(args) => exec::run(args, caller),
        Verb::List(args) => list::run(args, caller),
        Verb::Graph(args) => graph::run(args, caller),
        Verb::Info(args) => info::run(args, caller),
        Verb::Config(args) => config::run(&args, caller, &Cli::command()),
        Verb::Bundle(args) => bundle::run(*args, caller),
        Verb::Export(args) => export::run(args, caller),
        Verb::Doctor(args) => doctor::run(args, caller),
        Verb::Init(init::Args {}) => init::run(caller),
        Verb::Sync(args) => sync::run(args, caller),
        Verb::Demo(demo::Args {}) => demo::run(caller),
        Verb::Hook(args) => hook::run(args, caller),
        Verb::Allow(trust::Allow {}) => trust::allow(caller),
        Verb::Deny(trust::Deny {}) => trust::deny(caller),
        Verb::Status(args) => status::run(args, caller),
        Verb::Use(args) => use_profile::run(args, caller),
        Verb::Cd(args) => cd::run(args, caller),
        Verb::Pin(pin::Pin {}) => pin::pin(caller),
        Verb::Unpin(pin::Unpin {}) => pin::unpin(caller),
        Verb::Reload(pin::Reload {}) => pin::reload(caller),
        Verb::Completions(args) => completions::run(args, Cli::command),
    }
}
