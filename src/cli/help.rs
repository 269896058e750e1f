//! The verbs in groups, since clap lists them under one heading, and the flags that `-h` leaves out.

use clap::{Arg, Command};

/// The first group must fit the first screen.
const GROUPS: &[(&str, &[&str])] = &[
    ("Every day", &["build", "run", "test", "watch", "log", "clean", "sync", "doctor"]),
    ("Setting up", &["demo", "init", "hook", "allow", "deny", "export", "completions"]),
    ("The environment", &["status", "use", "cd", "exec", "env", "pin", "unpin", "reload"]),
    ("Asking", &["list", "graph", "info", "config", "test-result"]),
    ("Sharing and shipping", &["store", "verify", "bundle"]),
];

pub fn grouped(command: Command) -> Command {
    let heading = *command.get_styles().get_header();
    let literal = *command.get_styles().get_literal();
    let width = command.get_subcommands().map(|verb| verb.get_name().len()).max().unwrap_or(0);
    let mut template = String::from("{about}\n\n{usage-heading} {usage}\n");
    for (group, names) in GROUPS {
        template += &format!("\n{heading}{group}:{heading:#}\n");
        for verb in names.iter().filter_map(|name| command.find_subcommand(name)) {
            let (name, about) = (verb.get_name(), verb.get_about().cloned().unwrap_or_default());
            template += &format!("  {literal}{name:width$}{literal:#}  {about}\n");
        }
    }
    template += &format!(
        "\n{heading}Options:{heading:#}\n{{options}}\n\n`devros help COMMAND` lists a command's flags."
    );
    command.help_template(template)
}

/// colcon's flags that few type by hand, and those that undo a setting, by how they start.
const RARE: &str = "abort-on-error ament-cmake-args build-base catkin- cmake-clean cmake-force \
    cmake-target event-handlers executor ignore-user-meta install-base isolate log-base metas mixin \
    no-continue no-merge no-symlink packages- parallel-workers paths python-testing return-code \
    test-result-base";
const DAILY: [&str; 4] = ["packages-above", "packages-select", "packages-skip", "packages-up-to"];

pub fn in_brief(command: Command) -> Command {
    let is_rare = |flag: &Arg| {
        let is_listed = |name: &str| RARE.split(' ').any(|start| name.starts_with(start));
        flag.get_long().is_some_and(|name| is_listed(name) && !DAILY.contains(&name))
    };
    let command = command.mut_subcommands(in_brief);
    if !command.get_arguments().any(is_rare) {
        return command;
    }
    command
        .mut_args(|flag| if is_rare(&flag) { flag.hide(true) } else { flag })
        .after_help("`--help` lists the rest, with colcon's flags.")
}
