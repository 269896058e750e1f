//! Asking rosdep what the system lacks.
//!
//! rosdep is shown one made-up manifest for each key, and not the sources. So it is asked about
//! exactly what a build needs, and a key that it does not know cannot hide the package's others.

use std::fmt::{self, Display};
use std::process::Stdio;

use crate::exec::quoted;
use crate::package::PackageName;
use crate::report::{Error, Result, printable};
use crate::system::Environment;
use crate::system::write::{self, Mode};

/// With its number, the name of a made-up package.
const STAND_IN: &str = "devros_key_";

#[derive(Debug, Default)]
pub struct Answer<'a> {
    /// The keys for which rosdep has no rule on this system.
    pub unknown: Vec<&'a PackageName>,
    pub installation: Installation,
}

/// The commands that install what is missing: one, unless it takes several package managers.
#[derive(Debug, Default)]
pub struct Installation(Vec<Vec<String>>);

/// Unless `may_ask`, the commands will not wait for a yes.
pub fn ask<'a>(
    keys: &[&'a PackageName],
    environment: &Environment,
    may_ask: bool,
) -> Result<Answer<'a>> {
    if environment.find_program("rosdep").is_none() {
        return Err(Error::new("rosdep is not installed").help(
            "run `sudo apt install python3-rosdep` (python3-rosdep2 without ROS's apt source), \
             then `sudo rosdep init` and `rosdep update`",
        ));
    }
    let folder = tempfile::tempdir()?;
    for (number, key) in keys.iter().enumerate() {
        let file = folder.path().join(format!("{number}/package.xml"));
        write::replace(&file, manifest(number, key), Mode::Plain)?;
    }
    let mut command = environment.command("rosdep");
    command.args(["install", "--simulate", "-r"]).args((!may_ask).then_some("--default-yes"));
    let output = command.arg("--from-paths").arg(folder.path()).stdin(Stdio::null()).output()?;
    let [printed, said] = [&output.stdout, &output.stderr].map(|it| String::from_utf8_lossy(it));
    if !output.status.success() {
        let lines = said.lines().filter(|line| !line.is_empty()).map(printable);
        return Err(lines
            .fold(Error::new("rosdep failed"), Error::note)
            .help("`rosdep update` fetches its rules"));
    }
    let key = |line: &str| {
        keys.get(line.strip_prefix(STAND_IN)?.split_once(':')?.0.parse::<usize>().ok()?).copied()
    };
    let mut unknown = Vec::from_iter(said.lines().filter_map(key));
    unknown.sort_unstable();
    Ok(Answer { unknown, installation: Installation::of(&printed) })
}

fn manifest(number: usize, key: &PackageName) -> String {
    let key = quick_xml::escape::escape(key.as_str());
    format!(
        "<package format=\"2\"><name>{STAND_IN}{number}</name><version>0.0.0</version>\
         <description>-</description><maintainer email=\"nobody@example.com\">-</maintainer>\
         <license>-</license><depend>{key}</depend></package>"
    )
}

impl Installation {
    /// Under `#[apt] Installation commands:`, rosdep has an indented command for each package.
    fn of(printed: &str) -> Self {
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
