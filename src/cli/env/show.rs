//! `devros env show`.

use std::collections::{BTreeMap, BTreeSet};
use std::ffi::OsStr;
use std::process::ExitCode;

use super::request::{Request, ScopeArgs, report_problems};
use crate::cli::Caller;
use crate::env::{self, Step};
use crate::report::{self, Error, Result};

/// Print the variables that activation sets, for editors, debuggers and systemd
#[derive(clap::Args)]
pub struct Args {
    /// How to print them
    #[arg(long, default_value = "dotenv")]
    format: Format,

    #[command(flatten)]
    scope: ScopeArgs,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Format {
    Dotenv,
    Json,
}

pub fn run(args: Args, caller: &Caller) -> Result<ExitCode> {
    let mut request = Request::new(&args.scope, caller)?;
    let applied = request.apply();
    // A variable that this shell happens to have right already is still needed elsewhere.
    let changed = env::diff(&request.start, &applied.environment).into_iter().map(|it| it.name);
    let names: BTreeSet<_> =
        request.plan.steps().filter_map(Step::variable).chain(changed).collect();
    let variables = (applied.environment.iter())
        .filter(|(name, _)| names.contains(name))
        .map(|(name, value)| Ok((text(name, name)?, text(name, value)?)))
        .collect::<Result<BTreeMap<_, _>>>()?;
    match args.format {
        Format::Json => report::json(&variables)?,
        Format::Dotenv => {
            report::data(String::from_iter(variables.iter().map(|(name, it)| dotenv(name, it))))?;
        }
    }
    Ok(report_problems(&applied.problems))
}

fn text<'a>(name: &OsStr, text: &'a OsStr) -> Result<&'a str> {
    text.to_str().ok_or_else(|| {
        Error::new(format_args!("the value of {} is not UTF-8", name.display()))
            .help("use `devros exec` or `devros env shell`, which take any bytes")
    })
}

/// The plainest line that sh and systemd both read back. Docker knows only the unquoted form.
fn dotenv(name: &str, value: &str) -> String {
    if value.chars().all(|c| c.is_alphanumeric() || "_-+.,:/@%=".contains(c)) {
        format!("{name}={value}\n")
    } else if !value.contains(['\'', '\\']) {
        format!("{name}='{value}'\n")
    } else {
        let escape = |text: String, c: char| text.replace(c, &format!("\\{c}"));
        format!("{name}=\"{}\"\n", "\\\"$`".chars().fold(value.to_owned(), escape))
    }
}
