//! Asking rosdep what the system lacks.
//!
//! rosdep is shown one made-up manifest for each key, and not the sources. So it is asked about
//! exactly what a build needs, and a key that it does not know cannot hide the package's others.

use super::{Children, Installation};
use crate::package::PackageName;
use crate::report::{Error, Result, printable};
use crate::system::Environment;
use crate::system::write::{self, Mode};

/// With its number, the name of a made-up package.
const STAND_IN: &str = "devros_key_";
/// rosdep says this, and then a reason for each package manager, after the others' commands.
const REFUSAL: &str = "ERROR: the following rosdeps failed to install";
/// When more keys than this make rosdep fail, the fault is not theirs.
const MOST_BROKEN: usize = 8;

pub struct Question<'a> {
    pub environment: &'a Environment,
    pub children: &'a Children,
    /// Unless it is set, the commands will not wait for a yes.
    pub may_ask: bool,
    /// Whether pip's packages are to be named, and not installed into the system.
    pub has_venv: bool,
}

#[derive(Debug, Default)]
pub struct Answer<'a> {
    /// The keys for which rosdep has no rule on this system.
    pub unknown: Vec<&'a PackageName>,
    /// Why `installation` leaves out some keys that have a rule.
    pub refusals: Vec<Error>,
    pub installation: Installation,
    /// For a venv: all that the keys want from pip, whether it is installed or not.
    pub pip_packages: Vec<String>,
}

impl Question<'_> {
    pub fn ask<'a>(&self, keys: &[&'a PackageName]) -> Result<Answer<'a>> {
        if self.environment.find_program("rosdep").is_none() {
            return Err(Error::new("rosdep is not installed").help(
                "run `sudo apt install python3-rosdep` (python3-rosdep2 without ROS's apt source), \
                 then `sudo rosdep init` and `rosdep update`",
            ));
        }
        let failure = match self.simulate(keys) {
            Ok(answer) => return Ok(answer),
            Err(failure) => failure,
        };
        // One malformed rule ends rosdep before it has printed anything. So does a missing database.
        self.simulate(&[])?;
        let mut broken = Vec::new();
        self.find_broken(keys, failure.clone(), &mut broken);
        if broken.len() > MOST_BROKEN {
            return Err(failure);
        }
        let rest = keys.iter().copied().filter(|key| broken.iter().all(|(it, _)| it != key));
        let mut answer = self.simulate(&Vec::from_iter(rest))?;
        for (key, error) in broken {
            let refusal =
                Error::new(format_args!("{} is left out: {error}", printable(key.as_str())));
            answer
                .refusals
                .push(refusal.help("mend its rule, or name it in [workspace] skip_keys"));
        }
        Ok(answer)
    }

    /// Halves `keys`, which together give `failure`, down to those that fail alone.
    fn find_broken<'a>(
        &self,
        keys: &[&'a PackageName],
        failure: Error,
        broken: &mut Vec<(&'a PackageName, Error)>,
    ) {
        if let [key] = keys {
            return broken.push((key, failure.without_help()));
        }
        for half in keys.chunks(keys.len().div_ceil(2).max(1)) {
            if broken.len() <= MOST_BROKEN
                && let Err(failure) = self.simulate(half)
            {
                self.find_broken(half, failure, broken);
            }
        }
    }

    fn simulate<'a>(&self, keys: &[&'a PackageName]) -> Result<Answer<'a>> {
        let folder = tempfile::tempdir()?;
        // With one more that needs nothing, rosdep has a package even if there is no key.
        for number in 0..=keys.len() {
            let file = folder.path().join(format!("{number}/package.xml"));
            write::replace(&file, manifest(number, keys.get(number).copied()), Mode::Plain)?;
        }
        let mut environment = self.environment.clone();
        if self.has_venv {
            // rosdep would ask the system's pip what it has, and refuse without one or under PEP 668.
            // Shown a pip that has nothing, it names every package. It installs none here.
            write::replace(&folder.path().join("bin/pip3"), "#!/bin/sh\n", Mode::Executable)?;
            let first = folder.path().join("bin");
            let path = [&*first].into_iter().chain(self.environment.entries("PATH"));
            environment.set_entries("PATH", &Vec::from_iter(path));
            environment.set("PIP_BREAK_SYSTEM_PACKAGES", "1");
        }
        let mut command = environment.command("rosdep");
        command
            .args(["install", "--simulate", "-r"])
            .args((!self.may_ask).then_some("--default-yes"));
        command.arg("--from-paths").arg(folder.path());
        let unstarted = |error| Error::new(format_args!("cannot run rosdep: {error}"));
        let output = self.children.output(&mut command, unstarted)?;
        let [printed, said] =
            [&output.stdout, &output.stderr].map(|it| String::from_utf8_lossy(it));
        let refused = said.split_once(REFUSAL).map(|(_, reasons)| refusal(reasons));
        if !output.status.success() && refused.is_none() {
            let said = said.split("Please go to the rosdep page").next().unwrap_or_default();
            return Err(with_lines("rosdep failed", said).help("`rosdep update` fetches its rules"));
        }
        let key = |line: &str| {
            keys.get(line.strip_prefix(STAND_IN)?.split_once(':')?.0.parse::<usize>().ok()?)
                .copied()
        };
        let mut unknown = Vec::from_iter(said.lines().filter_map(key));
        unknown.sort_unstable();
        let (commands, pip_packages) =
            if self.has_venv { without_pip(&printed) } else { (printed.into(), Vec::new()) };
        let (installation, refusals) = (Installation::of(&commands), Vec::from_iter(refused));
        Ok(Answer { unknown, refusals, installation, pip_packages })
    }
}

/// What rosdep has printed less the commands of pip, and the packages of those.
fn without_pip(printed: &str) -> (String, Vec<String>) {
    let (mut rest, mut packages, mut is_pips) = (String::new(), Vec::new(), false);
    for line in printed.split_inclusive('\n') {
        if line.starts_with("#[") {
            is_pips = line.starts_with("#[pip]");
        }
        match line.split_once(" install -U ") {
            Some((_, package)) if is_pips => packages.push(package.trim().into()),
            _ => rest += line,
        }
    }
    (rest, packages)
}

fn refusal(reasons: &str) -> Error {
    let help = if reasons.contains("\n  pip: ") {
        "set `requirements = []` in [workspace], and pip's packages go into a venv"
    } else {
        "install them by hand, and name their keys in [workspace] skip_keys"
    };
    with_lines("rosdep refuses to install some packages", reasons).help(help)
}

fn with_lines(message: &str, text: &str) -> Error {
    let lines = text.lines().map(str::trim).filter(|line| !line.is_empty());
    lines.map(printable).fold(Error::new(message), Error::note)
}

fn manifest(number: usize, key: Option<&PackageName>) -> String {
    let tag =
        |key: &PackageName| format!("<depend>{}</depend>", quick_xml::escape::escape(key.as_str()));
    let depend = key.map(tag).unwrap_or_default();
    format!(
        "<package format=\"2\"><name>{STAND_IN}{number}</name><version>0.0.0</version>\
         <description>-</description><maintainer email=\"nobody@example.com\">-</maintainer>\
         <license>-</license>{depend}</package>"
    )
}
