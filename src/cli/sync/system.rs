//! Saying what the system lacks, or installing it.

use std::io::IsTerminal;

use super::venv::{self, PipPackages};
use crate::build::Overlay;
use crate::package::{Graph, PackageName};
use crate::report::{self, Error, Result, count, listed, printable};
use crate::sync::rosdep::{Answer, Question};
use crate::sync::{self, Children, System};

/// `skipped` are the keys of the flag. `pip` is filled in even if the installation fails.
pub fn check(
    overlay: &Overlay,
    graph: &Graph,
    children: &Children,
    skipped: &[String],
    install: bool,
    pip: &mut PipPackages,
) -> Result<()> {
    let (settings, installed) =
        (&overlay.workspace.settings.workspace, overlay.underlay_packages());
    let is_installed =
        |name: &PackageName| installed.contains(name) || System::ships(name.as_str());
    let needs = sync::outside(graph, &[&settings.skip_keys, skipped].concat(), is_installed);
    pip.are_all = needs.is_empty() && skipped.is_empty();
    if needs.is_empty() {
        return Ok(());
    }
    let keys = Vec::from_iter(needs.keys().copied());
    let question = Question {
        environment: &overlay.outline,
        children,
        may_ask: std::io::stdin().is_terminal(),
        has_venv: settings.venv.is_some(),
    };
    let Answer { unknown, mut refusals, mut installation, pip_packages } = question.ask(&keys)?;
    let is_whole = refusals.is_empty() && pip_packages.is_empty();
    if settings.requirements.is_some() {
        *pip =
            PipPackages { names: pip_packages, are_all: refusals.is_empty() && skipped.is_empty() };
    } else if let Some(venv) = venv::of(overlay, children).filter(|_| !pip_packages.is_empty()) {
        match venv.command_for(&pip_packages) {
            Ok(Some(command)) => installation.add(command),
            Ok(None) => {}
            Err(error) => refusals.push(
                error
                    .note(format_args!("so {} cannot go there", printable(listed(&pip_packages))))
                    .help(
                        "set `requirements = []` in [workspace], and `devros sync` makes the venv",
                    ),
            ),
        }
    }
    if let Some(first) = unknown.first() {
        let lacks_ros = overlay.underlays.is_empty()
            && unknown.iter().any(|name| PackageName::is_surely_of_ros(name.as_str()));
        let help = if lacks_ros {
            "name your distribution in devros.toml, as in [workspace] underlays = [\"/opt/ros/jazzy\"]"
        } else {
            "check the spelling, list the sources in a .repos file, or run `rosdep update`"
        };
        let warning =
            Error::new(format_args!("rosdep has no rule for {}", printable(listed(&unknown))));
        report::warning(warning.note(printable(needs[first][0].1.declaration())).help(help));
    }
    refusals.iter().for_each(report::warning);
    if installation.is_empty() {
        let known = keys.len() - unknown.len();
        if known > 0 && is_whole {
            report::status(
                "Checked",
                format_args!("{}: all installed", count(known, "rosdep key")),
            );
        }
    } else if install {
        report::status("Running", &installation);
        installation.run(&overlay.outline)?;
    } else {
        report::setback("Missing", "packages of the system. Add --install, or run:");
        report::data(format!("{installation}\n"))?;
    }
    if install && !refusals.is_empty() {
        return Err(Error::new("some dependencies are not installed, for the reasons above"));
    }
    Ok(())
}
