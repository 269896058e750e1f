//! `devros hook`, and the call that the installed hook makes.

use std::ffi::{OsStr, OsString};
use std::os::unix::ffi::OsStrExt;
use std::process::ExitCode;

use clap::ValueEnum;
use clap::builder::{PossibleValuesParser, TypedValueParser};

use super::Caller;
use crate::hook::{self, Correction, Prompt};
use crate::report::{self, Result};
use crate::shell::{Hook, Shell, Statements, posix};

/// Print the prompt hook, which activates workspaces on cd
#[derive(clap::Args)]
#[command(after_help = "Add one line to your shell's start-up file:
  ~/.bashrc                   eval \"$(devros hook bash)\"
  ~/.zshrc                    eval \"$(devros hook zsh)\"
  ~/.config/fish/config.fish  devros hook fish | source")]
pub struct Args {
    /// The shell that will evaluate it
    #[arg(value_parser = shell_with_hook())]
    shell: Shell,
}

fn shell_with_hook() -> impl TypedValueParser<Value = Shell> {
    let shells = Shell::value_variants().iter().filter(|shell| shell.hook().is_some());
    PossibleValuesParser::new(shells.map(|shell| shell.name()))
        .try_map(|name| Shell::from_str(&name, false))
}

pub fn run(args: Args, caller: &Caller) -> Result<ExitCode> {
    let mut out = Statements::new(args.shell);
    out.set("_devros_program", caller.program()?);
    out.code(args.shell.hook().map(|hook| posix::without_comments(hook.code)).unwrap_or_default());
    report::data(out.as_bytes())?;
    Ok(ExitCode::SUCCESS)
}

/// `devros hook-step SHELL MEMORY LIBRARY_PATH [--before-venv=PATH] [--subshell] [CORRECTION]...`.
///
/// It is not among clap's verbs: no user types it, and it runs on every `cd`. Shells that were
/// opened before an upgrade still send it, so its form may only grow.
pub struct Refresh<'a> {
    shell: Shell,
    hook: Hook,
    memory: &'a str,
    /// The shell's `LD_LIBRARY_PATH`, which the hook keeps from the loader. After a `=` if set.
    library_path: Option<&'a OsStr>,
    before_venv: Option<&'a OsStr>,
    in_subshell: bool,
    corrections: Vec<Correction<'a>>,
}

impl<'a> Refresh<'a> {
    pub fn parse(words: &'a [OsString]) -> Option<Self> {
        let [_, verb, shell, memory, library_path, flags @ ..] = words else { return None };
        let shell = Shell::of_program(shell.to_str()?)?;
        (verb == "hook-step").then_some(Self {
            shell,
            hook: shell.hook()?,
            memory: memory.to_str()?,
            library_path: library_path.as_bytes().strip_prefix(b"=").map(OsStr::from_bytes),
            before_venv: (flags.iter())
                .find_map(|flag| flag.as_bytes().strip_prefix(b"--before-venv="))
                .filter(|path| !path.is_empty())
                .map(OsStr::from_bytes),
            in_subshell: flags.iter().any(|flag| flag == "--subshell"),
            corrections: flags.iter().filter_map(|flag| Correction::parse(flag)).collect(),
        })
    }

    pub fn run(self, mut caller: Caller) -> Result<ExitCode> {
        let Self { shell, hook, memory, library_path, before_venv, in_subshell, ref corrections } =
            self;
        caller.environment.assign("LD_LIBRARY_PATH".as_ref(), library_path);
        let (environment, folder) = (&caller.environment, caller.folder.as_deref());
        let prompt = Prompt {
            shell,
            hook,
            environment,
            folder,
            memory,
            before_venv,
            in_subshell,
            corrections,
        };
        report::data(hook::refresh(&prompt).as_bytes())?;
        Ok(ExitCode::SUCCESS)
    }
}
