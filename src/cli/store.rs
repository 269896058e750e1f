//! `devros store`.

use std::path::PathBuf;
use std::process::ExitCode;
use std::time::{Duration, Instant};

use bytesize::ByteSize;
use rayon::ThreadPoolBuilder;
use rayon::prelude::*;

use super::build::{BaseArgs, as_last_built};
use super::{Caller, Format};
use crate::build::Listing;
use crate::cache::Db;
use crate::report::{self, Error, Result, count, listed, printable, seconds};
use crate::store::{Amount, Local, Pushed, Pusher, SecretKey};
use crate::testing;
use crate::workspace::{Layer, Source};

/// A push spends its time on round trips, so the cores are no measure.
const PUSHES_AT_ONCE: usize = 16;

/// Look after the store of built packages, and share it with a team
#[derive(clap::Args)]
pub struct Args {
    #[command(subcommand)]
    verb: Verb,
}

#[derive(clap::Subcommand)]
enum Verb {
    /// Show the store's size, its hits and the time that they saved
    Status {
        /// How to print it
        #[arg(long, value_enum, default_value = "text")]
        format: Format,
    },
    /// Evict the least recently used entries, down to [store] max_size
    Gc {
        /// Evict every entry
        #[arg(long)]
        all: bool,
    },
    /// Read every entry, and remove the damaged ones
    Verify,
    /// Write a secret key to a new file, and print its public key
    Keygen {
        /// Where the secret goes
        file: PathBuf,
    },
    /// Sign and upload what this workspace has built and the remote lacks
    Push {
        /// The file with the secret key [default: the key in $DEVROS_STORE_KEY]
        #[arg(long, value_name = "FILE")]
        key: Option<PathBuf>,
        #[command(flatten)]
        bases: BaseArgs,
    },
}

pub fn run(args: Args, caller: &Caller) -> Result<ExitCode> {
    let local = || Local::of(&caller.workspace()?.settings.store, &caller.environment);
    match args.verb {
        Verb::Status { format } => status(caller, format)?,
        Verb::Gc { all } => {
            let local = local()?;
            let gone = local.collect(if all { 0 } else { local.max_size })?;
            report::status(
                "Evicted",
                format_args!("{}, {}", entries_of(gone), ByteSize(gone.size)),
            );
        }
        Verb::Verify => return verify(&local()?),
        Verb::Keygen { file } => {
            let key = SecretKey::generate(&file)?;
            report::status(
                "Wrote",
                format_args!(
                    "{}; its public key is for [store.remote] public_keys",
                    file.display()
                ),
            );
            report::data(format!("{}\n", key.public()))?;
        }
        Verb::Push { key, bases } => {
            push(caller, SecretKey::read(key.as_deref(), &caller.environment)?, &bases)?
        }
    }
    Ok(ExitCode::SUCCESS)
}

fn entries(number: usize) -> String {
    format!("{number} {}", if number == 1 { "entry" } else { "entries" })
}

fn entries_of(amount: Amount) -> String {
    match amount.commands {
        0 => entries(amount.entries),
        some => format!("{} and {}", entries(amount.entries), count(some, "command")),
    }
}

fn status(caller: &Caller, format: Format) -> Result<()> {
    let settings = caller.workspace()?.settings.store;
    let local = Local::of(&settings, &caller.environment)?;
    let (amount, usage) = (local.measure(), local.usage());
    let (saved, remote) =
        (Duration::from_millis(usage.saved_milliseconds), settings.remote.url.map(|it| it.0));
    if let Format::Json = format {
        return report::json(&serde_json::json!({
            "path": local.folder.to_string_lossy(),
            "enabled": settings.enabled,
            "entries": amount.entries,
            "commands": amount.commands,
            "size": amount.size,
            "max_size": local.max_size,
            "hits": usage.hits,
            "misses": usage.misses,
            "seconds_saved": saved.as_secs_f64(),
            "remote": remote,
        }));
    }
    let off = if settings.enabled { "" } else { " (turned off)" };
    let rows = [
        ("store", format!("{}{off}", local.folder.display())),
        (
            "size",
            format!(
                "{} of {}, in {}",
                ByteSize(amount.size),
                ByteSize(local.max_size),
                entries_of(amount)
            ),
        ),
        ("hits", format!("{} of {} look-ups", usage.hits, usage.hits.saturating_add(usage.misses))),
        ("time saved", seconds(saved)),
        ("remote", remote.unwrap_or("none".into())),
    ];
    report::data(rows.map(|(name, value)| format!("{name:<10} {}\n", printable(value))).concat())
}

fn verify(local: &Local) -> Result<ExitCode> {
    let (sound, damaged) = local.verify()?;
    for (name, fault) in &damaged {
        let package = name.split('/').next().unwrap_or_default();
        report::setback("Removed", printable(format!("an entry of {package}: {fault}")));
    }
    report::status(
        "Verified",
        format_args!(
            "{}: {sound} sound, {} damaged",
            entries(sound + damaged.len()),
            damaged.len()
        ),
    );
    Ok(ExitCode::from(u8::from(!damaged.is_empty())))
}

fn push(caller: &Caller, key: SecretKey, bases: &BaseArgs) -> Result<()> {
    let (clock, workspace) = (Instant::now(), caller.workspace()?);
    let mut typed = Layer::new(Source::Flags);
    bases.add_to(&mut typed, caller, &workspace.root);
    let (workspace, _) = as_last_built(workspace, typed)?;
    let (public, db) = (key.public(), Db::of(&workspace));
    let (pusher, packages) = (Pusher::new(&workspace, &caller.environment, key)?, db.packages());
    if packages.is_empty() {
        return Err(
            Error::new("this workspace has built nothing to push").help("run `devros build` first")
        );
    }
    if !workspace.settings.store.remote.public_keys.contains(&public) {
        let warning = Error::new(
            "this workspace does not trust the key, so its builds will not use what is pushed",
        );
        report::warning(
            warning.help(format_args!("add \"{public}\" to [store.remote] public_keys")),
        );
    }
    let push = |package| {
        let pushed = db.receipt(package).map_or(Ok(Pushed::Lost), |it| pusher.push(&it.name))?;
        let pass = testing::stored_pass(&workspace.build_base().join(package));
        let pass = pass.map_or(Ok(Pushed::Lost), |name| pusher.push(&name))?;
        let commands = Listing::of(&workspace.build_base().join(package)).map(|listing| {
            let entry = db.receipt(package).map(|it| it.name);
            pusher.push_commands(listing.label.clone(), entry.as_deref(), &listing.names())
        });
        let commands = commands.unwrap_or(Ok(Pushed::Lost))?;
        for (what, pushed) in [("", pushed), ("the pass of ", pass), ("the commands of ", commands)]
        {
            if let Pushed::Sent(size) = pushed {
                report::status("Pushed", format_args!("{what}{package} ({})", ByteSize(size)));
            }
        }
        Ok((package, pushed))
    };
    let pool = ThreadPoolBuilder::new().num_threads(PUSHES_AT_ONCE).build().map_err(Error::new)?;
    let all: Vec<_> =
        pool.install(|| packages.par_iter().with_max_len(1).map(push).collect::<Result<_>>())?;
    let with = |wanted| Vec::from_iter(all.iter().filter(|it| it.1 == wanted).map(|it| it.0));
    let (present, lost) = (with(Pushed::Present).len(), with(Pushed::Lost));
    if !lost.is_empty() {
        let note = Error::new(format_args!(
            "the store has no entry of these as they are built: {}",
            listed(&lost)
        ));
        report::note(
            note.help("`devros build --force --explain NAME` keeps one, or says why it cannot"),
        );
    }
    let (total, sent) = (count(all.len(), "package"), all.len() - present - lost.len());
    report::status(
        "Finished",
        format_args!(
            "{total} in {}: {sent} pushed, {present} there already",
            seconds(clock.elapsed())
        ),
    );
    Ok(())
}
