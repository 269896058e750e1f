//! Whose a `package.xml` is when it does not read as a manifest. PHP, Qt's installer, Salesforce,
//! Android and FreeCAD all have a file of that name.

use crate::system::xml_limits;

#[derive(Debug, PartialEq, Eq)]
pub enum Kind {
    /// So its faults are errors.
    Ros,
    Foreign,
    Unclear,
}

impl Kind {
    /// Goes by the tags alone, since the file may not be well formed.
    pub fn of(bytes: &[u8]) -> Self {
        // The tags that tell are ASCII, in whatever encoding.
        let ascii = bytes.iter().filter(|byte| (1..128).contains(*byte));
        let text: String = ascii.map(|&byte| char::from(byte)).collect();
        let opening = || {
            let tags = xml_limits::tags(&text).map(|(_, tag)| tag);
            tags.filter(|tag| !tag.starts_with(['!', '?', '/']))
        };
        let is_only_in_ros = |name: &str| name == "build_type" || name.ends_with("_depend");
        if text.contains("ros.org/schema") || opening().map(name).any(is_only_in_ros) {
            return Self::Ros;
        }
        let Some(root) = opening().next() else { return Self::Unclear };
        let is_foreign = name(root) != "package"
            || has_attribute(root, "xmlns")
            || (has_attribute(root, "version") && !has_attribute(root, "format"))
            // FreeCAD's is ROS's format with this tag added.
            || opening().any(|tag| name(tag) == "content");
        let is_ros = has_attribute(root, "format")
            || opening().any(|tag| matches!(name(tag), "maintainer" | "depend" | "export"));
        match (is_foreign, is_ros) {
            (true, _) => Self::Foreign,
            (_, true) => Self::Ros,
            _ => Self::Unclear,
        }
    }
}

fn name(tag: &str) -> &str {
    tag.split(|c: char| c.is_whitespace() || c == '/').next().unwrap_or_default()
}

fn has_attribute(tag: &str, name: &str) -> bool {
    tag.split('=').rev().skip(1).any(|before| before.split_whitespace().last() == Some(name))
}
