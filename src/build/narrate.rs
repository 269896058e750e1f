//! Saying why a package is built, and what was noticed on the way.

use std::collections::BTreeSet;
use std::path::Path;

use super::job::{Job, Remarks};
use super::{Survey, remove};
use crate::cache::{Part, Reason, Role};
use crate::package::Package;
use crate::prefix::Layout;
use crate::report::{self, Error, listed};

pub fn announce(survey: &Survey, job: &Job, verb: &str) {
    let package = job.context.package;
    match brief(survey, job) {
        Some(reason) => report::status(verb, format_args!("{} ({reason})", package.name)),
        None => report::status(verb, &package.name),
    }
    for reason in job.reasons().iter().filter(|_| survey.request.explain) {
        report::plain(format_args!("{:13}{}", "", reason.full(&survey.site.workspace.root)));
    }
}

/// Why, in a few words. A first build needs no excuse.
pub fn brief(survey: &Survey, job: &Job) -> Option<String> {
    let (reasons, tree) = (job.reasons(), &survey.site.prefix);
    let is_dependency =
        |reason: &&Reason| reason.concerns(Part::Interface) || reason.concerns(Part::Code);
    let published = |reason: &Reason| match reason {
        Reason::File { role, path, .. } if *role != Role::Installed => {
            path.strip_prefix(tree.root()).ok().map(Path::to_owned)
        }
        _ => None,
    };
    let own = reasons.iter().find(|reason| !is_dependency(reason) && published(reason).is_none());
    if let Some(reason) = own {
        return (*reason != Reason::NeverBuilt)
            .then(|| reason.brief(&job.context.package.path, &survey.site.workspace.root));
    }
    let file = reasons.iter().find_map(published).unwrap_or_default();
    let mut parts = file.iter();
    let owner = if tree.layout() == Layout::Isolated {
        parts.next().map(|it| it.to_string_lossy().into_owned())
    } else {
        None
    };
    let named = reasons.iter().find(is_dependency).and_then(Reason::subject);
    let who = owner.or(named.map(str::to_owned)).unwrap_or_else(|| "a dependency".into());
    Some(format!("{who} changed {}", parts.as_path().display()).trim_end().to_owned())
}

/// The flags of the last build whose absence from this one is a reason for it.
pub fn dropped_flags(job: &Job) -> Vec<String> {
    let parts = [Part::Arguments, Part::InstallMode, Part::Location, Part::Options];
    let has_other_options =
        job.reasons().iter().any(|reason| parts.iter().any(|&part| reason.concerns(part)));
    let flags =
        job.assessment.record.flags.iter().filter(|flag| !job.context.request.flags.contains(flag));
    flags.filter(|_| has_other_options).cloned().collect()
}

pub fn mention_dropped(flags: &BTreeSet<String>) {
    if !flags.is_empty() {
        let flags = Vec::from_iter(flags.iter().map(String::as_str)).join(" and ");
        report::note(
            Error::new(format_args!(
                "leaving out {flags}, which the last build had, caused a rebuild"
            ))
            .help("flags last for one run; add --save to keep them in devros.local.toml"),
        );
    }
}

pub fn mention(survey: &Survey, package: &Package, remarks: &Remarks) {
    remove::mention_left(survey.site, &package.name, &remarks.left);
    if !remarks.written.is_empty() {
        let files: Vec<_> = remarks
            .written
            .iter()
            .map(|file| package.shown.join(file).display().to_string())
            .collect();
        let message =
            format!("sources of {} were written while it built: {}", package.name, listed(&files));
        report::warning(Error::new(message).help(
            "the next build takes them in; if the package's own scripts wrote them, have those write to the build folder",
        ));
    }
}
