//! What `devros use` and the flags ask for: some profiles, or a change to those in effect.

use std::str::FromStr;

use super::profile_name::{ProfileName, Profiles};

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Choice {
    /// `rover1,debug`
    Exactly(Vec<ProfileName>),
    /// `-debug,+asan`
    Changes(Vec<Change>),
    /// In place of the profiles that change the build, and beside the others. So `--release` does
    /// not take a command off its robot.
    Build(ProfileName),
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Change {
    Add(ProfileName),
    Drop(ProfileName),
}

impl Choice {
    /// Whether it comes to the same whatever profiles are in effect.
    pub fn is_exact(&self) -> bool {
        matches!(self, Self::Exactly(_))
    }

    pub fn is_default(&self) -> bool {
        matches!(self, Self::Exactly(names) if names.iter().all(ProfileName::is_default))
    }

    /// The same, with one more profile at the end.
    pub fn and(mut self, name: ProfileName) -> Self {
        match &mut self {
            Self::Exactly(names) => names.push(name),
            Self::Changes(changes) => changes.push(Change::Add(name)),
            Self::Build(build) => *build = name,
        }
        self
    }

    /// The profiles that it leads to from `current`.
    pub(super) fn applied_to(
        &self,
        current: &Profiles,
        changes_build: impl Fn(&ProfileName) -> bool,
    ) -> Result<Profiles, String> {
        let mut names = current.names().to_vec();
        match self {
            Self::Exactly(chosen) => names.clone_from(chosen),
            Self::Build(name) => {
                names.retain(|name| !changes_build(name));
                names.push(name.clone());
            }
            Self::Changes(changes) => {
                for change in changes {
                    match change {
                        Change::Add(name) => names.push(name.clone()),
                        Change::Drop(name) if names.contains(name) => names.retain(|it| it != name),
                        Change::Drop(name) => {
                            return Err(format!("cannot drop {name}, as the profile is {current}"));
                        }
                    }
                }
            }
        }
        Profiles::new(names)
    }
}

impl FromStr for Choice {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        if !text.split(',').any(|word| word.starts_with(['+', '-'])) {
            return text.split(',').map(str::parse).collect::<Result<_, _>>().map(Self::Exactly);
        }
        let change = |word: &str| match word.split_at_checked(1) {
            Some(("+", name)) => name.parse().map(Change::Add),
            Some(("-", name)) => name.parse().map(Change::Drop),
            _ => Err("put + or - before every name, as in -debug,+asan, or before none".into()),
        };
        text.split(',').map(change).collect::<Result<_, _>>().map(Self::Changes)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn after(current: &str, choice: &str) -> Result<String, String> {
        let profiles = choice.parse::<Choice>()?.applied_to(&current.parse()?, |_| false)?;
        Ok(profiles.to_string())
    }

    #[test]
    fn a_choice_replaces_adds_and_drops() {
        for (current, choice, expected) in [
            ("a,b", "c", "c"),
            ("a", "default,b,c,b", "c,b"),
            ("default", "+a", "a"),
            ("a,b", "+a", "b,a"),
            ("a,b", "-a,+c-d", "b,c-d"),
            ("a", "-a", "default"),
        ] {
            assert_eq!(after(current, choice).as_deref(), Ok(expected), "{current} {choice}");
        }
    }

    #[test]
    fn a_slip_is_refused() {
        for choice in ["", "a,", ",a", "+", "a,+b", "+a,b", "+a,", "-b", "--a", "a b", "a.b", "é"]
        {
            assert!(after("a", choice).is_err(), "{choice}");
        }
        assert!(after("a,b,c,d,e,f,g,h", "+i").unwrap_err().contains("limit of 8"));
    }
}
