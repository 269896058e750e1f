//! The top of `devros --help`. clap can only list verbs under one heading.

use clap::Command;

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
