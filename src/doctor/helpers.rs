//! The machines that the launcher sends compiles to.

use super::finding::{Finding, Verdict};
use crate::build::Overlay;
use crate::exec::Helpers;
use crate::report::{Error, count, printable};

/// `None` unless the launcher is distcc or icecream, and is there.
pub fn check(overlay: &Overlay) -> Option<Verdict> {
    let (launcher, environment) = (&overlay.workspace.settings.build.launcher, &overlay.outline);
    let helpers = Helpers::of(launcher.as_deref(), environment)?;
    environment.find_program(helpers.engine.program())?;
    let hosts = helpers.hosts();
    if hosts.is_empty() {
        let problem = Error::new("distcc has no hosts, so every compile runs here");
        return Some(
            Finding::warning(problem.help("list them in DISTCC_HOSTS, as in `desk/8`")).into(),
        );
    }
    let mut faults = vec![None; hosts.len()];
    for (variable, usual) in [("CC", "cc"), ("CXX", "c++")] {
        let compiler =
            environment.find_program(environment.non_empty(variable).unwrap_or(usual.as_ref()));
        // A helper with a fault is not asked again.
        faults = compiler.map_or(faults, |it| helpers.check(it.as_os_str()));
    }
    let findings = hosts.iter().zip(faults).filter_map(|(host, fault)| {
        let problem = Error::new(printable(format!("{} gets no compiles: {}", host.name, fault?)));
        Some(Finding::warning(
            problem.help("start its server, with the compilers that are used here"),
        ))
    });
    let (machines, slots) = (count(hosts.len(), "helper"), count(helpers.slots(), "slot"));
    Some(Verdict::of(findings, format!("{machines} with {slots}, and the same compilers")))
}
