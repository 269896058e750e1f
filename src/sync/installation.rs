//! The commands that install what the system lacks.

use std::fmt::{self, Display};

use crate::exec::quoted;
use crate::report::{Error, Result, printable};
use crate::system::Environment;

/// One command, unless it takes several package managers.
#[derive(Debug, Default)]
pub struct Installation(Vec<Vec<String>>);

impl Installation {
    /// Under `#[apt] Installation commands:`, rosdep has an indented command for each package.
    pub(super) fn of(printed: &str) -> Self {
        let (mut commands, mut takes_many) = (Vec::<Vec<String>>::new(), false);
        let mut lead = Vec::new();
        for line in printed.lines() {
            if let Some(heading) = line.strip_prefix("#[") {
                takes_many = heading.starts_with("apt]") || heading.starts_with("pip]");
            }
            let Some(line) = line.strip_prefix("  ") else { continue };
            // Of the packages that provide a virtual one, the first will do.
            let line = match line.trim_start_matches('\'').split_once("' (alternative ") {
                Some((command, number)) if number.starts_with("1/") => command,
                Some(_) => continue,
                None => line,
            };
            let words = Vec::from_iter(line.split_whitespace());
            let Some((package, before)) = words.split_last() else { continue };
            match commands.last_mut().filter(|_| takes_many && lead == before) {
                Some(command) => {
                    command.push((*package).into());
                    command[before.len()..].sort_unstable();
                }
                None => commands.push(words.iter().map(|&word| word.into()).collect()),
            }
            lead = before.to_vec();
        }
        Self(commands)
    }

    pub fn add(&mut self, command: Vec<String>) {
        self.0.push(command);
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// On the caller's terminal, where sudo and the package manager may have questions.
    pub fn run(&self, environment: &Environment) -> Result<()> {
        for words in &self.0 {
            let cause = match environment.command(&words[0]).args(&words[1..]).status() {
                Ok(status) if status.success() => continue,
                Ok(status) => status.to_string(),
                Err(error) => error.to_string(),
            };
            return Err(Error::new(format_args!("`{}` failed ({cause})", line(words)))
                .help("if apt cannot find a package, run `sudo apt update` first"));
        }
        Ok(())
    }
}

/// As it is typed.
impl Display for Installation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&Vec::from_iter(self.0.iter().map(|words| line(words))).join(" && "))
    }
}

fn line(words: &[String]) -> String {
    printable(Vec::from_iter(words.iter().map(quoted)).join(" "))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_package_manager_that_can_gets_one_command() {
        let printed = "#[apt] Installation commands:\n  apt-get install c\n  \
                       'apt-get install a' (alternative 1/2)\n  'apt-get install b' (alternative 2/2)\n\
                       #[pip] Installation commands:\n  pip3 install d>=1\n\
                       #[source] Installation commands:\n  get e\n  get f\n";
        assert_eq!(
            Installation::of(printed).to_string(),
            "apt-get install a c && pip3 install 'd>=1' && get e && get f"
        );
    }
}
