//! Whether `ros2` answers from this shell's network, and the packages fit what they stand on.

use super::stack::Stack;
use super::{Finding, Verdict};
use crate::hook::{DaemonStatus, HookClient};
use crate::report::Error;
use crate::ros::Network;
use crate::system::Environment;
use crate::workspace::Workspace;

pub fn daemon(client: &HookClient, stack: &Stack, shell: &Environment) -> Verdict {
    let workspace = &stack.overlay.workspace;
    let is_active = client.is_active(&workspace.root) && workspace.is_in_shells_profile();
    let environment = if is_active { shell } else { &stack.activated.environment };
    let daemon = client.daemon(Network(environment));
    if let Some(complaint) = daemon.as_ref().and_then(DaemonStatus::complaint) {
        let problem = Error::new(complaint)
            .note("`ros2 node list` and its kin may answer from another network")
            .help("run `ros2 daemon stop`; the next ros2 command starts another");
        return Finding::warning(problem).into();
    }
    Verdict::Fine(daemon.map_or("none runs in this domain".into(), |daemon| daemon.to_string()))
}

pub fn outdated(client: &HookClient, workspace: &Workspace) -> Verdict {
    let findings = client.outdated(workspace).map(|outdated| {
        let problem = Error::new(outdated).note("a node may fail with \"undefined symbol\"");
        Finding::warning(problem.help("run `devros build`"))
    });
    Verdict::of(findings, "nothing that devros built against has changed")
}
