//! `package.xml`, formats 1 to 3 (REP 127, 140 and 149).

mod kind;
mod parsed;
mod reader;

use std::ops::Deref;
use std::path::Path;
use std::sync::Arc;

use kind::Kind;
use parsed::Entry;
pub use parsed::Manifest;

use super::dependency::Form;
use super::{Dependency, Description, PackageName, xml};
use crate::report::{self, Error, Result};
use crate::system::Environment;
use crate::system::read::{self, Limit};

pub const LIMIT: Limit = Limit(4);

/// What a manifest says in one environment.
#[derive(Debug)]
pub struct Evaluated {
    pub description: Description,
    pub build_type: String,
    pub groups: Groups,
}

#[derive(Debug, Default)]
pub struct Groups {
    pub member_of: Vec<PackageName>,
    /// Each named after its group.
    pub needed: Vec<Dependency>,
}

impl Manifest {
    pub fn name(&self) -> &str {
        &self.description.name
    }

    /// `None` if the folder's other files decide what it is, as they do in colcon.
    pub fn parse(bytes: &[u8], file: &Path) -> Result<Option<Self>> {
        match reader::read(bytes, file) {
            Ok(manifest) if manifest.lacks_build_type => {
                manifest.warnings.iter().for_each(report::warning);
                report::note(format_args!("{} is not used without a build type", file.display()));
                Ok(None)
            }
            Ok(manifest) => Ok(Some(manifest)),
            Err(error) => match Kind::of(bytes) {
                Kind::Foreign => Ok(None),
                Kind::Unclear if is_xml(bytes, file) => {
                    report::warning(error.note("devros takes it for another ecosystem's file"));
                    Ok(None)
                }
                // What is cut short may have been anything.
                Kind::Ros | Kind::Unclear => Err(error),
            },
        }
    }

    pub fn evaluate(self, environment: &impl Deref<Target = Environment>) -> Result<Evaluated> {
        let Self { file, mut description, entries, warnings, .. } = self;
        warnings.iter().for_each(report::warning);
        let (mut build_type, mut groups) = (None, Groups::default());
        for Entry { tag, value, categories, bounds, line, condition } in entries {
            if condition.is_some_and(|condition| !condition.holds(environment)) {
                continue;
            }
            let (file, form) = (Arc::clone(&file), Form::Tag(tag, bounds));
            let declared = Dependency { name: value, categories, file, line, form };
            match tag {
                "build_type" if build_type.is_some() => {
                    return Err(Error::at(&declared.file, line, "a second <build_type> applies")
                        .help("keep one, or give them conditions that exclude each other"));
                }
                "build_type" => build_type = Some(declared.name.to_string()),
                "member_of_group" => groups.member_of.push(declared.name),
                "group_depend" => groups.needed.push(declared),
                _ => description.dependencies.push(declared),
            }
        }
        let build_type = build_type.unwrap_or_else(|| "catkin".into());
        Ok(Evaluated { description, build_type, groups })
    }
}

/// The version in an installed manifest, if that can be read.
pub fn version_in(file: &Path) -> Option<String> {
    reader::read(&read::or_empty(file, LIMIT), file).ok()?.description.version
}

/// What a package brings with it, under any condition.
#[derive(Default)]
pub struct Needs {
    /// Other than for its own build, its tests and its documents.
    pub packages: Vec<PackageName>,
    pub groups: Vec<PackageName>,
    pub member_of: Vec<PackageName>,
}

/// `None` if the manifest cannot be read.
pub fn needs_in(file: &Path) -> Option<Needs> {
    let mut needs = Needs::default();
    for Entry { tag, value, .. } in reader::read(&read::or_empty(file, LIMIT), file).ok()?.entries {
        match tag {
            "member_of_group" => needs.member_of.push(value),
            "group_depend" => needs.groups.push(value),
            "build_depend" | "build_type" | "buildtool_depend" | "doc_depend" | "test_depend" => {}
            _ => needs.packages.push(value),
        }
    }
    Some(needs)
}

fn is_xml(bytes: &[u8], file: &Path) -> bool {
    xml::decode(bytes, file).is_ok_and(|text| xml::parse(&text, file).is_ok())
}

#[cfg(test)]
mod tests;
