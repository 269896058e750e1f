//! `devros run --sudo`, as an ordinary user with the real sudo.

use std::process::Command;

use crate::support::{Run, Shell, Terminal, Workspace, signals, tools};

/// Makes the workspace the user nobody's for as long as it lives.
struct Lent<'a>(&'a Workspace);

impl<'a> Lent<'a> {
    fn new(ws: &'a Workspace, commands: &str) -> Self {
        let log = ws.home.join("sudo.log");
        let rules = format!(
            "Defaults env_reset, use_pty, secure_path=/usr/bin, !syslog, !fqdn, loglinelen=0\n\
             Defaults logfile={}\nnobody ALL=(root) NOPASSWD: {commands}\n",
            log.display()
        );
        ws.write("../sudoers", rules).write(&log, "");
        Shell::Bash.write_startup_file(&ws.home, "");
        // The build's own folder may be closed to that user.
        ws.bash(&format!("mkdir ../bin; cp {} ../bin; chmod a+rx ..", tools::DEVROS)).succeeds();
        ws.bash("sudo chown -R nobody . ../home && sudo chown root: ../sudoers").succeeds();
        Self(ws)
    }

    /// The rules hold only in a mount namespace of the command's own.
    fn as_nobody<'c>(&self, command: &'c mut Command) -> &'c mut Command {
        let start = "mount --bind ../sudoers /etc/sudoers && \
            exec setpriv --reuid=65534 --regid=65534 --clear-groups env -i LANG=C.UTF-8 TERM=dumb \
            HOME=\"${PWD%/*}/home\" PATH=\"${PWD%/*}/bin:/usr/bin\" \"$@\"";
        command.current_dir(&self.0.root).args(["unshare", "--mount", "sh", "-c", start, "-"])
    }

    fn bash(&self, script: &str) -> crate::support::Outcome {
        self.as_nobody(&mut self.0.command("sudo")).args(["bash", "-c", script]).run()
    }
}

impl Drop for Lent<'_> {
    fn drop(&mut self) {
        self.0.bash("sudo chown -R \"$UID\" ..");
    }
}

fn with_script(text: &str) -> Workspace {
    let ws = Workspace::new();
    ws.write("src/driver/node", text);
    ws.cmake("driver", &[], "NONE", "install(PROGRAMS node DESTINATION lib/driver)");
    ws
}

#[test]
fn the_program_finds_its_libraries_and_only_the_user_builds() {
    let ws = Workspace::new();
    ws.core_and_app();
    let lent = Lent::new(&ws, "ALL");
    lent.bash("devros run app --sudo").succeeds().prints("111");
    lent.bash("devros exec sudo install/app/bin/app").fails().says("loading shared libraries");
    assert_eq!(lent.bash("find . ~ -user root").succeeds().stdout, "");
}

#[test]
fn the_variables_arrive_and_no_value_is_on_a_command_line_or_in_the_log() {
    let ws = with_script(
        "#!/bin/sh\necho \"$(id -u) $HOME $ROS_DOMAIN_ID $KEY $TYPED $PWD [$1]\"\n\
         cat /proc/[0-9]*/cmdline >&2\nexit 7\n",
    );
    ws.write("devros.toml", "env = { ROS_DOMAIN_ID = 42, KEY = 'swordfish' }");
    let lent = Lent::new(&ws, "ALL");
    let outcome = lent.bash("TYPED=$(echo tuna)fish devros run driver --sudo -- 'a b'");
    let expected = format!("0 /root 42 swordfish tunafish {} [a b]\n", ws.root.display());
    assert_eq!((outcome.code, &outcome.stdout), (Some(7), &expected), "{outcome}");
    let log = lent.bash("cat ~/sudo.log").stdout;
    for text in [&log, &outcome.stderr] {
        assert!(text.contains("as-root") && text.contains("lib/driver/node"), "{text}");
        assert!(!text.contains("swordfish") && !text.contains("tunafish"), "{text}");
    }
}

#[test]
fn the_program_has_the_terminal_and_gets_each_signal_once() {
    let ws = with_script(signals::PROGRAM);
    let lent = Lent::new(&ws, "ALL");
    let mut command = ws.on_terminal();
    let mut terminal =
        Terminal::start(Shell::Bash, lent.as_nobody(command.arg("sudo")).arg("bash"));
    signals::assert_all_arrives(&mut terminal, "devros run driver --sudo");
}

#[test]
fn a_refusal_of_sudos_is_explained() {
    let ws = with_script("#!/bin/sh\necho it ran\n");
    let lent = Lent::new(&ws, "/usr/bin/true");
    let outcome = lent.bash("mkdir ~/tmp; TMPDIR=~/tmp setsid -w devros run driver --sudo").fails();
    assert_eq!(outcome.says("sudo did not run").stdout + &lent.bash("ls -A ~/tmp").stdout, "");
}
