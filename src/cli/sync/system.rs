//! Saying what the system lacks, or installing it.

use std::io::IsTerminal;

use crate::build::Overlay;
use crate::package::{Graph, PackageName};
use crate::report::{self, Error, Result, count, listed, printable};
use crate::sync::{self, System, rosdep};

pub fn check(overlay: &Overlay, graph: &Graph, install: bool) -> Result<()> {
    let installed = overlay.underlay_packages();
    let needs =
        sync::outside(graph, |name| installed.contains(name) || System::ships(name.as_str()));
    if needs.is_empty() {
        return Ok(());
    }
    let keys = Vec::from_iter(needs.keys().copied());
    let rosdep::Answer { unknown, installation } =
        rosdep::ask(&keys, &overlay.outline, std::io::stdin().is_terminal())?;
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
    if installation.is_empty() {
        let known = keys.len() - unknown.len();
        if known > 0 {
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
    Ok(())
}
