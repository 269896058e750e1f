//! One package's need for another, and where it is declared.

use std::fmt::{self, Display};
use std::path::Path;
use std::sync::Arc;

use super::PackageName;
use super::bound::Bound;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Category {
    Build,
    Run,
    Test,
}

impl Category {
    pub const ALL: &[Self] = &[Self::Build, Self::Run, Self::Test];
    pub(super) const BUILD_AND_RUN: &[Self] = &[Self::Build, Self::Run];
}

impl Display for Category {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Build => "build",
            Self::Run => "run",
            Self::Test => "test",
        })
    }
}

#[derive(Debug, Clone)]
pub struct Dependency {
    pub name: PackageName,
    pub categories: &'static [Category],
    /// As it is shown to the user.
    pub file: Arc<Path>,
    pub line: usize,
    pub(super) form: Form,
}

/// How a dependency is spelled.
#[derive(Debug, Clone)]
pub(super) enum Form {
    /// A tag of `package.xml`, with the bounds among its attributes.
    Tag(&'static str, Vec<Bound>),
    /// Through this group, of which the dependency is a member.
    Group(PackageName),
    /// A CMake command, or a key in Python's or colcon's files.
    Key(&'static str),
}

impl Dependency {
    /// colcon also counts what a package only passes on to the builds of others.
    pub fn is_needed_to_run(&self) -> bool {
        self.categories.contains(&Category::Run)
            && !matches!(self.form, Form::Tag("build_export_depend" | "buildtool_export_depend", _))
    }

    pub fn tag(&self) -> Option<&'static str> {
        if let Form::Tag(tag, _) = self.form { Some(tag) } else { None }
    }

    pub fn bounds(&self) -> &[Bound] {
        match &self.form {
            Form::Tag(_, bounds) => bounds,
            Form::Group(_) | Form::Key(_) => &[],
        }
    }

    /// `src/costmap/package.xml:14 declares <depend>planner</depend>`
    pub fn declaration(&self) -> String {
        let name = &self.name;
        let what = match &self.form {
            Form::Tag(tag, _) => format!("<{tag}>{name}</{tag}>"),
            Form::Group(group) => {
                format!("<group_depend>{group}</group_depend>, which includes {name}")
            }
            Form::Key(key) => format!("{name} in {key}"),
        };
        format!("{}:{} declares {what}", self.file.display(), self.line)
    }
}
