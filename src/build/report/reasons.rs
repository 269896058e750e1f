//! Saying why a package is built, and what was noticed on the way.

use std::collections::BTreeSet;
use std::path::Path;

use super::remarks::Remarks;
use crate::build::BuildPlan;
use crate::build::install::remove;
use crate::build::job::Job;
use crate::cache::{Clash, Part, Reason};
use crate::engine::InputChange;
use crate::package::Package;
use crate::prefix::Layout;
use crate::report::{Diagnostic, Error, listed};
use crate::trace::Aspect;

/// Why, in a few words. A first build needs no excuse.
pub fn brief(plan: &BuildPlan, job: &Job) -> Option<String> {
    let (reasons, tree) = (job.reasons(), &plan.overlay.prefix);
    let root = &plan.overlay.workspace.root;
    let in_tree = |reason: &'_ Reason| match reason {
        Reason::Input(InputChange { path, aspect, .. }) if *aspect != Aspect::Output => {
            path.strip_prefix(tree.root()).ok().map(Path::to_owned)
        }
        _ => None,
    };
    let is_own = |reason: &&Reason| !reason.concerns(Part::Hooks) && in_tree(reason).is_none();
    let (Some(file), None) = (reasons.iter().find_map(in_tree), reasons.iter().find(is_own)) else {
        let reason = reasons
            .iter()
            .find(is_own)
            .or(reasons.first())
            .filter(|it| **it != Reason::NeverBuilt)?;
        return Some(reason.brief(&job.context.package.path, root));
    };
    let mut parts = file.iter();
    let owner = match tree.layout() {
        Layout::Isolated => parts.next().map(|it| it.to_string_lossy().into_owned()),
        _ => {
            plan.overlay.db.claimants(std::slice::from_ref(&file)).first().map(ToString::to_string)
        }
    };
    let who = owner.unwrap_or_else(|| "a dependency".into());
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

pub fn about_dropped(flags: &BTreeSet<String>) -> Option<Diagnostic> {
    (!flags.is_empty()).then(|| {
        let flags = Vec::from_iter(flags.iter().map(String::as_str)).join(" and ");
        Diagnostic::Note(
            Error::new(format_args!(
                "leaving out {flags}, which the last build had, caused a rebuild"
            ))
            .help("flags last for one run; add --save to keep them in devros.local.toml"),
        )
    })
}

/// Under `--explain`, why the package is never fresh.
fn about_gaps(plan: &BuildPlan, package: &Package, gaps: &[String]) -> Option<Diagnostic> {
    (plan.request.explain && !gaps.is_empty()).then(|| {
        let message = format!("{} is only partly watched: {}", package.name, listed(gaps));
        Diagnostic::Note(Error::new(message).note(
            "so each build has its build tool look again, as colcon's does, and it is not stored",
        ))
    })
}

pub fn about_remarks(plan: &BuildPlan, package: &Package, remarks: &Remarks) -> Vec<Diagnostic> {
    let mut all = Vec::from_iter(remove::left_behind(plan.overlay, &package.name, &remarks.left));
    all.extend(about_gaps(plan, package, &remarks.gaps));
    let not_kept = remarks.not_kept.iter().filter(|_| plan.request.explain);
    all.extend(not_kept.map(|why| {
        Diagnostic::Note(Error::new(format_args!(
            "the store does not keep {}: {why}",
            package.name
        )))
    }));
    for Clash { other, files } in &remarks.clashes {
        let base = plan.overlay.prefix.root();
        let files = Vec::from_iter(
            files.iter().map(|it| plan.overlay.workspace.shown(&base.join(it)).to_string()),
        );
        let message = format!(
            "{other} and {} install different files at one path: {}",
            package.name,
            listed(&files)
        );
        all.push(Diagnostic::Warning(
            Error::new(message)
                .help("the one that was built last wins; have one of them install elsewhere"),
        ));
    }
    if !remarks.written.is_empty() {
        let files: Vec<_> = remarks
            .written
            .iter()
            .map(|file| package.shown.join(file).display().to_string())
            .collect();
        let message = format!(
            "the build of {} has written into its sources: {}",
            package.name,
            listed(&files)
        );
        let help = if files.iter().all(|file| file.ends_with("Cargo.lock")) {
            "cargo keeps its choice of versions there; commit the file"
        } else {
            "have its scripts write to the build folder instead"
        };
        all.push(Diagnostic::Warning(Error::new(message).help(help)));
    }
    all
}
