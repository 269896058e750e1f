//! From the elements of a `package.xml` to a manifest, refusing what ament would refuse.

use std::collections::HashMap;
use std::fmt::Display;
use std::ops::RangeInclusive;
use std::path::Path;

use roxmltree::Node;

use super::parsed::{Entry, Manifest};
use crate::package::Category::{self, Build, Run, Test};
use crate::package::bound::Bound;
use crate::package::condition::Condition;
use crate::package::{Description, xml};
use crate::report::{Error, Result, did_you_mean};
use crate::system::Lines;

#[derive(Clone, Copy)]
enum Role {
    /// Facts about the package, with the attributes that the tag may have.
    Fact(&'static [&'static str]),
    Depend(&'static [Category]),
    Group,
}

/// Every tag, with the formats that have it.
static TAGS: [(&str, RangeInclusive<u8>, Role); 21] = [
    ("name", 1..=3, Role::Fact(&[])),
    ("version", 1..=3, Role::Fact(&["compatibility"])),
    ("description", 1..=3, Role::Fact(&[])),
    ("maintainer", 1..=3, Role::Fact(&["email"])),
    ("license", 1..=3, Role::Fact(&["file"])),
    ("url", 1..=3, Role::Fact(&["type"])),
    ("author", 1..=3, Role::Fact(&["email"])),
    ("export", 1..=3, Role::Fact(&[])),
    ("depend", 2..=3, Role::Depend(Category::BUILD_AND_RUN)),
    ("build_depend", 1..=3, Role::Depend(&[Build])),
    ("buildtool_depend", 1..=3, Role::Depend(&[Build])),
    ("run_depend", 1..=1, Role::Depend(&[Run])),
    ("exec_depend", 2..=3, Role::Depend(&[Run])),
    ("build_export_depend", 2..=3, Role::Depend(&[Run])),
    ("buildtool_export_depend", 2..=3, Role::Depend(&[Run])),
    ("test_depend", 1..=3, Role::Depend(&[Test])),
    ("doc_depend", 2..=3, Role::Depend(&[])),
    ("conflict", 1..=3, Role::Depend(&[])),
    ("replace", 1..=3, Role::Depend(&[])),
    ("group_depend", 3..=3, Role::Group),
    ("member_of_group", 3..=3, Role::Group),
];

pub fn read(bytes: &[u8], file: &Path) -> Result<Manifest> {
    let text = xml::decode(bytes, file)?;
    let document = xml::parse(&text, file)?;
    let root = document.root_element();
    let mut reader = Reader {
        lines: Lines::of(&text),
        format: 1,
        manifest: Manifest {
            file: file.into(),
            description: Description::default(),
            entries: Vec::new(),
            warnings: Vec::new(),
            lacks_build_type: false,
        },
    };
    reader.root(root)?;
    for element in root.children().filter(Node::is_element) {
        reader.element(element)?;
    }
    reader.refuse_redundancy(root)?;
    Ok(reader.manifest)
}

struct Reader<'a> {
    lines: Lines<'a>,
    format: u8,
    manifest: Manifest,
}

impl Reader<'_> {
    fn line(&self, element: Node) -> usize {
        self.lines.at(element.range().start)
    }

    fn error(&self, element: Node, message: impl Display) -> Error {
        Error::at(&self.manifest.file, self.line(element), message)
    }

    fn root(&mut self, root: Node) -> Result<()> {
        if root.tag_name().name() != "package" {
            return Err(self.error(root, "the outermost tag is not <package>").help(
                "if this is not a ROS manifest, leave its folder out with a COLCON_IGNORE file",
            ));
        }
        self.check_attributes(root, &["format"], false)?;
        let format = root.attribute("format").unwrap_or("1");
        self.format =
            format.trim().parse().ok().filter(|n| (1..=3).contains(n)).ok_or_else(|| {
                self.error(root, format_args!("unknown format {format:?}")).help("use 1, 2 or 3")
            })?;
        for tag in ["name", "version", "description", "maintainer", "license", "export"] {
            let mut found = root.children().filter(|child| child.tag_name().name() == tag);
            if found.next().is_none() && tag != "export" {
                return Err(self.error(root, format_args!("the manifest has no <{tag}>")).help(
                    "it needs <name>, <version>, <description>, <maintainer> and <license>",
                ));
            }
            if let Some(second) = found.next().filter(|_| !matches!(tag, "maintainer" | "license"))
            {
                return Err(self.error(second, format_args!("a second <{tag}>")).help("keep one"));
            }
        }
        Ok(())
    }

    fn element(&mut self, element: Node) -> Result<()> {
        let (tag, role) = self.tag(element)?;
        match role {
            Role::Fact(attributes) => {
                self.check_attributes(element, attributes, false)?;
                self.fact(tag, element)
            }
            Role::Depend(categories) => {
                self.check_attributes(element, &Bound::attributes(), self.format >= 3)?;
                self.entry(tag, categories, element)
            }
            Role::Group => {
                self.check_attributes(element, &[], true)?;
                self.entry(tag, Category::BUILD_AND_RUN, element)
            }
        }
    }

    fn tag(&self, element: Node) -> Result<(&'static str, Role)> {
        let (name, format) = (element.tag_name().name(), self.format);
        let help = match TAGS.iter().find(|(tag, ..)| *tag == name) {
            Some((tag, formats, role)) if formats.contains(&format) => return Ok((tag, *role)),
            Some(("run_depend", ..)) => "write <exec_depend> instead".into(),
            Some(("exec_depend", ..)) => {
                "write <run_depend> instead, or move to <package format=\"3\">".into()
            }
            Some((_, formats, _)) => format!("it needs <package format=\"{}\">", formats.start()),
            None => did_you_mean(name, TAGS.iter().map(|(tag, ..)| *tag))
                .unwrap_or_else(|| "tags of your own belong inside <export>".into()),
        };
        Err(self.error(element, format_args!("format {format} has no <{name}>")).help(help))
    }

    fn check_attributes(&self, element: Node, known: &[&str], conditional: bool) -> Result<()> {
        let allowed = |name| known.contains(&name) || (conditional && name == "condition");
        let own = element.attributes().filter(|attribute| attribute.namespace().is_none());
        let Some(name) = own.map(|attribute| attribute.name()).find(|&name| !allowed(name)) else {
            return Ok(());
        };
        let help = match name {
            "condition" if self.format < 3 => "conditions need <package format=\"3\">".into(),
            _ => {
                did_you_mean(name, known.iter().copied().chain(conditional.then_some("condition")))
                    .unwrap_or_else(|| "remove it".into())
            }
        };
        let tag = element.tag_name().name();
        Err(self.error(element, format_args!("<{tag}> has no attribute {name:?}")).help(help))
    }

    fn value(&self, element: Node) -> Result<String> {
        let (tag, value) = (element.tag_name().name(), xml::text(element));
        if let Some(child) = element.first_element_child() {
            return Err(self
                .error(child, format_args!("a tag inside <{tag}>"))
                .help("move it out"));
        }
        if value.is_empty() {
            return Err(self.error(element, format_args!("<{tag}> is empty")).help("fill it in"));
        }
        Ok(value)
    }

    fn fact(&mut self, tag: &str, element: Node) -> Result<()> {
        match tag {
            "name" => {
                let name = self.value(element)?;
                let fits = |c: char| c.is_ascii_alphanumeric() || c == '_' || c == '-';
                if !name.chars().all(fits) || name.starts_with(['_', '-']) {
                    return Err(self
                        .error(element, format_args!("{name:?} is not a valid package name"))
                        .help(
                            "use letters, digits, `_` and `-`, starting with a letter or digit",
                        ));
                }
                self.manifest.description.name = name;
                self.manifest.description.name_line = self.line(element);
            }
            "version" => {
                let version = self.value(element)?;
                let number =
                    |part: &str| !part.is_empty() && part.bytes().all(|b| b.is_ascii_digit());
                if version.split('.').count() != 3 || !version.split('.').all(number) {
                    return Err(self
                        .error(element, format_args!("{version:?} is not a valid version"))
                        .help("write three numbers, as in 1.0.0"));
                }
                self.manifest.description.version = Some(version);
            }
            "maintainer" => {
                let Some(email) = element.attribute("email").filter(|it| it.contains('@')) else {
                    return Err(self
                        .error(element, "<maintainer> has no email address")
                        .help("write <maintainer email=\"name@example.com\">"));
                };
                let maintainer = format!("{} <{email}>", xml::text(element));
                self.manifest.description.maintainers.push(maintainer);
            }
            // A description may be all markup, or a comment.
            "description" if element.children().any(|child| !child.is_text()) => {}
            "description" | "license" => drop(self.value(element)?),
            "export" => {
                for child in element.children().filter(|it| it.tag_name().name() == "build_type") {
                    self.entry("build_type", &[], child)?;
                }
            }
            _ => {}
        }
        Ok(())
    }

    fn entry(
        &mut self,
        tag: &'static str,
        categories: &'static [Category],
        element: Node,
    ) -> Result<()> {
        if xml::text(element).is_empty() && element.first_element_child().is_none() {
            let warning = self.error(element, format_args!("ignoring an empty <{tag}>"));
            self.manifest.warnings.push(warning.help("fill it in, or remove it"));
            self.manifest.lacks_build_type |=
                tag == "build_type" && !element.has_attribute("condition");
            return Ok(());
        }
        let value = self.value(element)?.as_str().into();
        let condition = element.attribute("condition").map(Condition::parse).transpose();
        let condition = condition.map_err(|cause| {
            self.error(element, format_args!("invalid condition: {cause}"))
                .help("a condition looks like `$ROS_VERSION == 2 and $ROS_DISTRO != 'humble'`")
        })?;
        if !categories.is_empty() || tag == "build_type" {
            let line = self.line(element);
            let bounds =
                element.attributes().filter_map(|it| Bound::new(it.name(), it.value())).collect();
            self.manifest.entries.push(Entry { tag, value, categories, bounds, line, condition });
        }
        Ok(())
    }

    /// ament_cmake reads the manifest again while it configures, and refuses this with a traceback.
    fn refuse_redundancy(&self, root: Node) -> Result<()> {
        let tagged = |tags: &'static [&str]| {
            let named = root.children().filter(|child| !xml::text(*child).is_empty());
            named.filter(|child| tags.contains(&child.tag_name().name()))
        };
        let identity = |element: Node| {
            let mut attributes: Vec<_> =
                element.attributes().map(|it| format!("{}={}", it.name(), it.value())).collect();
            attributes.sort_unstable();
            (xml::text(element), attributes)
        };
        let general: HashMap<_, _> = tagged(&["depend"]).map(|it| (identity(it), it)).collect();
        for element in tagged(&["build_depend", "build_export_depend", "exec_depend"]) {
            if let Some(&depend) = general.get(&identity(element)) {
                let (name, line) = (xml::text(element), self.line(depend));
                return Err(self
                    .error(element, format_args!("{name} is already a <depend> on line {line}"))
                    .help("remove this line: <depend> covers building, exporting and running"));
            }
        }
        Ok(())
    }
}
