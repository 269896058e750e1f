//! What the hook tells a shell about ROS when it has entered a workspace or changed within one.

use super::daemons::{self, DaemonStatus};
use super::notices::{self, Notices};
use super::outdated::Outdated;
use super::pointer::POINTER;
use super::ros_status::RosView;
use super::target::Target;
use super::user_state::UserState;
use crate::report::{self, printable};
use crate::ros::{DOMAIN, MIDDLEWARE, Network};
use crate::system::Environment;

pub struct Briefing<'a> {
    pub target: &'a Target,
    pub user_state: &'a UserState,
    /// The shell's variables before this refresh, if the workspace was active in it already.
    pub before: Option<&'a Environment>,
    pub after: &'a Environment,
    /// Whether `use` or `reload` has asked for this refresh.
    pub is_asked: bool,
}

impl Briefing<'_> {
    pub fn give(&self, notices: &mut Notices<'_>) {
        let Some(activation) = self.after.get(POINTER) else { return };
        let is_same = self.before.is_some_and(|before| before.get(POINTER) == Some(activation));
        if is_same && !self.is_asked {
            return;
        }
        let (workspace, network) = (&self.target.workspace, Network(self.after));
        if let Some(before) =
            self.before.filter(|_| self.is_asked || !workspace.settings.hook.quiet)
        {
            let after = RosView::of_shell(self.after).with_sources(self.target);
            after.changes_since(&RosView::of_shell(before)).iter().for_each(notices::say);
            if self.is_asked {
                let kept = after.overridden.iter();
                for name in kept.filter(|name| is_of_network(name, network)) {
                    let name = printable(name);
                    notices::say(format_args!("{name} stays as you set it, until `devros reload`"));
                }
            }
        }
        if self.is_asked {
            match daemons::stop_if_different(network, self.user_state) {
                Ok(done) => done.iter().for_each(notices::say),
                Err(error) => report::warning(error),
            }
        } else if let Some(daemon) = DaemonStatus::of(network, self.user_state)
            && let Some(complaint) = daemon.complaint()
        {
            notices.tell(format_args!("{complaint}; `ros2 daemon stop` mends that"));
        }
        if let Some(outdated) = Outdated::of(workspace, &self.user_state.outdated()) {
            notices.tell(format_args!("{outdated}; `devros build` mends that"));
        }
    }
}

fn is_of_network(name: &str, network: Network<'_>) -> bool {
    [DOMAIN, MIDDLEWARE].contains(&name) || network.options(None).contains(name)
}
