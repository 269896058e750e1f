//! Whether one folder is a package, and of which kind, by colcon's order of precedence.

use std::ops::Deref;
use std::path::{Path, PathBuf};

use super::crawl::{Listing, Verdict};
use super::manifest::{self, Evaluated, Groups, Manifest};
use super::meta::{self, Metas};
use super::python::{self, Project};
use super::{Description, Location, Options, Package, cmake};
use crate::report::{self, Error, Result};
use crate::system::yaml::{self, Node};
use crate::system::{Environment, read};

/// A package as far as reading files can tell: what needs an environment is still open.
pub struct Candidate {
    location: Location,
    contents: Contents,
    /// The file that the contents come from.
    manifest: PathBuf,
    colcon_pkg: Option<Node>,
    /// The entries of meta files for this folder.
    by_path: Vec<Node>,
    /// The name and the type, where colcon's files fix them.
    name: Option<Node>,
    kind: Option<Node>,
}

enum Contents {
    Ros(Manifest),
    Cmake(Description),
    Python(Project),
    /// Nothing but what colcon's files say.
    Declared,
}

pub fn identify(folder: &Listing, metas: &Metas) -> Result<Verdict<Candidate>> {
    // The two scripts mark install trees of catkin and of ament_tools.
    let markers = ["COLCON_IGNORE", "_setup_util.py", "_order_isolated_packages.py"];
    if markers.iter().any(|marker| folder.has(marker)) {
        return Ok(Verdict::Ignored);
    }
    let location = folder.location;
    let colcon_pkg = if folder.has_file("colcon.pkg") {
        yaml::read(&location.path.join("colcon.pkg"))?
    } else {
        None
    };
    let by_path = metas.at(folder.real);
    let entries = || colcon_pkg.iter().chain(by_path.iter().rev());
    let name = meta::first(entries(), "name")?;
    let by_name = name.as_ref().map(Node::text).transpose()?.map_or(&[][..], |it| metas.named(it));
    let kind = meta::first(entries().chain(by_name.iter().rev()), "type")?;

    let wanted = kind.as_ref().map(Node::text).transpose()?;
    let declared = name.as_ref().filter(|_| wanted.is_some_and(|kind| kind != "ros"));
    let verdict = match (contents(folder, wanted, declared.is_some())?, declared) {
        (Verdict::Plain, Some(name)) => {
            Verdict::Package((name.file.to_path_buf(), Contents::Declared))
        }
        (verdict, _) => verdict,
    };
    let candidate = |(manifest, contents)| {
        let (location, by_path) = (location.clone(), by_path.to_vec());
        Candidate { location, contents, manifest, colcon_pkg, by_path, name, kind }
    };
    Ok(match verdict {
        Verdict::Package(found) => Verdict::Package(candidate(found)),
        Verdict::Fallback(found) => Verdict::Fallback(candidate(found)),
        Verdict::Ignored => Verdict::Ignored,
        Verdict::Plain => Verdict::Plain,
    })
}

/// Reads the files of the `wanted` type, or of any. A folder that colcon's files have `declared`
/// a package stays one whatever else it holds.
fn contents(
    folder: &Listing,
    wanted: Option<&str>,
    declared: bool,
) -> Result<Verdict<(PathBuf, Contents)>> {
    let location = folder.location;
    let may_be = |family| wanted.is_none_or(|kind| kind.split('.').next() == Some(family));
    let found = |file, contents| (location.path.join(file), contents);
    if may_be("ros") {
        if !declared && (folder.has("AMENT_IGNORE") || folder.has("CATKIN_IGNORE")) {
            return Ok(Verdict::Ignored);
        }
        if folder.has_file("package.xml") {
            let file = location.join("package.xml");
            let bytes = read::bytes(&file.path, manifest::LIMIT)?.unwrap_or_default();
            if let Some(manifest) = Manifest::parse(&bytes, &file.shown)? {
                return Ok(Verdict::Package((file.path, Contents::Ros(manifest))));
            }
        }
        // A package of rosbuild, which nothing builds any more.
        if !declared && folder.has("manifest.xml") {
            return Ok(Verdict::Ignored);
        }
    }
    let has_setup_py = may_be("python") && folder.has_file("setup.py");
    if may_be("cmake")
        && !declared
        && folder.has_file("CMakeLists.txt")
        && let Some(description) = cmake::describe(location)?
    {
        if has_setup_py && python::is_declarative(location)? {
            report::warning(
                Error::in_file(&location.shown, "ignored: both a CMake and a Python package")
                    .help("choose with `type: cmake` or `type: python` in a colcon.pkg file there"),
            );
            return Ok(Verdict::Ignored);
        }
        return Ok(Verdict::Package(found("CMakeLists.txt", Contents::Cmake(description))));
    }
    if has_setup_py {
        let project = Project::of_setup_py(location)?;
        return Ok(Verdict::Package(found("setup.py", Contents::Python(project))));
    }
    if may_be("python") && folder.has_file("pyproject.toml") {
        // colcon reads no such file, so one that is broken, or that sits above other packages to
        // configure their tools, must not get in the way.
        match Project::of_pyproject(location) {
            Ok(Some(project)) => {
                let package = found("pyproject.toml", Contents::Python(project));
                return Ok(if declared {
                    Verdict::Package(package)
                } else {
                    Verdict::Fallback(package)
                });
            }
            Ok(None) => {}
            Err(error) => report::warning(error),
        }
    }
    Ok(Verdict::Plain)
}

impl Candidate {
    /// The name, if no `setup.py` has to run to tell it.
    pub fn known_name(&self) -> Option<&str> {
        match (&self.name, &self.contents) {
            (Some(node), _) => node.text().ok(),
            (None, Contents::Ros(manifest)) => Some(manifest.name()),
            (None, Contents::Cmake(description)) => Some(&description.name),
            (None, Contents::Python(_) | Contents::Declared) => None,
        }
    }

    pub fn location(&self) -> &Location {
        &self.location
    }

    /// Evaluates conditions, asks `setup.py` if it must, and adds what colcon's files say.
    /// `None` if `setup.py` turns out to describe no package.
    pub fn settle(
        self,
        metas: &Metas,
        state_dir: &Path,
        environment: &impl Deref<Target = Environment>,
    ) -> Result<Option<(Package, Groups)>> {
        let mut is_ros = matches!(self.contents, Contents::Ros(_));
        let plain = |build_type: &str, description| Evaluated {
            description,
            build_type: build_type.into(),
            groups: Groups::default(),
        };
        let Evaluated { description, mut build_type, groups } = match self.contents {
            Contents::Ros(manifest) => manifest.evaluate(environment)?,
            Contents::Cmake(description) => plain("cmake", description),
            Contents::Python(project) => {
                match project.describe(&self.location, state_dir, environment) {
                    Ok(description) => plain("python", description),
                    Err(error) => {
                        report::warning(error.note("its folder does not count as a package"));
                        return Ok(None);
                    }
                }
            }
            Contents::Declared => plain("", Description::default()),
        };
        if let Some(kind) =
            self.kind.as_ref().map(Node::text).transpose()?.filter(|it| *it != "ros")
        {
            is_ros = kind.starts_with("ros.");
            build_type = kind.strip_prefix("ros.").unwrap_or(kind).into();
        }
        let name = match &self.name {
            Some(node) => checked(node.text()?, &node.file, node.line)?,
            None => checked(&description.name, &self.manifest, description.name_line)?,
        };
        let Location { path, shown } = self.location;
        let mut package = Package {
            name: name.into(),
            path,
            shown: if shown.as_os_str().is_empty() { ".".into() } else { shown },
            build_type,
            is_ros,
            version: description.version,
            manifest: self.manifest,
            maintainers: description.maintainers,
            dependencies: description.dependencies,
            options: Options::default(),
        };
        for entry in self.colcon_pkg.iter().chain(metas.named(name)).chain(&self.by_path) {
            meta::apply(entry, &mut package)?;
        }
        Ok(Some((package, groups)))
    }
}

/// A name becomes a folder under `build/` and `install/`, and an entry in `:` and `;` lists.
fn checked<'a>(name: &'a str, file: &Path, line: usize) -> Result<&'a str> {
    let breaks = |c: char| c.is_control() || matches!(c, '/' | ':' | ';');
    let reserved = name.starts_with('.') || name == "COLCON_IGNORE";
    if name.is_empty() || name.len() > 255 || reserved || name.contains(breaks) {
        return Err(Error::at(file, line, format_args!("{name:?} cannot be a package's name"))
            .help("a name is one folder's name, without `:`, `;` or a leading `.`"));
    }
    Ok(name)
}
