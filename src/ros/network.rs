//! The variables that decide which other nodes a node can see.

use std::collections::BTreeSet;
use std::ffi::OsStr;
use std::path::{Path, PathBuf};

use crate::system::read::{self, Limit};
use crate::system::{Environment, guard, is_variable_name};

pub const DISTRIBUTION: &str = "ROS_DISTRO";
pub const DOMAIN: &str = "ROS_DOMAIN_ID";
pub const MIDDLEWARE: &str = "RMW_IMPLEMENTATION";

/// ROS takes this one if it is installed, and otherwise the first by name.
const USUAL_MIDDLEWARE: &str = "rmw_fastrtps_cpp";

/// Those that every middleware obeys.
const COMMON: [&str; 7] = [
    "ROS_AUTOMATIC_DISCOVERY_RANGE",
    "ROS_LOCALHOST_ONLY",
    "ROS_SECURITY_ENABLE",
    "ROS_SECURITY_ENCLAVE_OVERRIDE",
    "ROS_SECURITY_KEYSTORE",
    "ROS_SECURITY_STRATEGY",
    "ROS_STATIC_PEERS",
];

/// The variables of one kind of middleware.
struct Family {
    /// Part of the name of each implementation.
    word: &'static str,
    /// Those that name its configuration file, the one that wins first.
    files: &'static [&'static str],
    others: &'static [&'static str],
}

const FAMILIES: [Family; 5] = [
    Family { word: "cyclonedds", files: &["CYCLONEDDS_URI"], others: &[] },
    Family {
        word: "fast",
        files: &[
            "FASTDDS_DEFAULT_PROFILES_FILE",
            "FASTRTPS_DEFAULT_PROFILES_FILE",
            "FASTDDS_ENVIRONMENT_FILE",
        ],
        others: &[
            "FASTDDS_BUILTIN_TRANSPORTS",
            "ROS2_EASY_MODE",
            "ROS_DISCOVERY_SERVER",
            "ROS_SUPER_CLIENT",
        ],
    },
    Family {
        word: "zenoh",
        files: &["ZENOH_SESSION_CONFIG_URI"],
        others: &["ZENOH_CONFIG_OVERRIDE"],
    },
    Family {
        word: "connext",
        files: &["NDDS_QOS_PROFILES"],
        others: &["NDDS_DISCOVERY_PEERS", "RMW_CONNEXT_INITIAL_PEERS"],
    },
    Family { word: "gurum", files: &["GURUMDDS_CONFIG"], others: &[] },
];

/// An environment as a node reads it.
#[derive(Clone, Copy)]
pub struct Network<'a>(pub &'a Environment);

impl<'a> Network<'a> {
    /// `None` if the variable is unset, or has a value that means the same.
    pub fn value(self, name: &str) -> Option<&'a OsStr> {
        let is_off =
            |value: &&OsStr| [DOMAIN, "ROS_LOCALHOST_ONLY"].contains(&name) && *value == "0";
        self.0.non_empty(name).filter(|value| !is_off(value))
    }

    /// `None` if the variable is no number.
    pub fn domain(self) -> Option<u16> {
        self.value(DOMAIN).map_or(Some(0), |domain| domain.to_str()?.trim().parse().ok())
    }

    /// The one that is named, or else the default among those that are installed.
    pub fn middleware(self) -> Option<String> {
        if let Some(named) = self.value(MIDDLEWARE) {
            return Some(named.to_string_lossy().into());
        }
        let index = |prefix: &Path| prefix.join("share/ament_index/resource_index/rmw_typesupport");
        let folders = Vec::from_iter(self.0.entries("AMENT_PREFIX_PATH").map(index));
        let files = folders.iter().flat_map(|folder| guard::entries(folder));
        let mut installed: BTreeSet<String> =
            files.filter_map(|file| Some(file.file_name()?.to_str()?.into())).collect();
        installed.take(USUAL_MIDDLEWARE).or_else(|| installed.pop_first())
    }

    /// The variable that names the configuration file of `middleware`, or of any if it is unknown.
    pub fn configuration(self, middleware: Option<&str>) -> Option<&'static str> {
        let mut names = families(middleware).flat_map(|family| family.files);
        names.find(|name| self.value(name).is_some()).copied()
    }

    /// The files in the value of such a variable. That may be a list, and may hold XML itself.
    pub fn files_in(self, variable: &str) -> Vec<PathBuf> {
        let list = self.value(variable).unwrap_or_default().to_string_lossy();
        let entries = list.split('<').next().unwrap_or_default().split([',', ';']).map(str::trim);
        let paths = entries.map(|entry| entry.strip_prefix("file://").unwrap_or(entry));
        paths.filter(|path| !path.is_empty()).map(PathBuf::from).collect()
    }

    /// All the configuration files of `middleware`.
    pub fn files(self, middleware: Option<&str>) -> Vec<PathBuf> {
        let names = families(middleware).flat_map(|family| family.files);
        names.flat_map(|name| self.files_in(name)).collect()
    }

    /// The variables that configure `middleware`, with those that its XML uses as `${NAME}`.
    pub fn options(self, middleware: Option<&str>) -> BTreeSet<String> {
        let own = families(middleware).flat_map(|family| family.files.iter().chain(family.others));
        let mut names: BTreeSet<String> = own.chain(&COMMON).map(|&name| name.into()).collect();
        let values = names.iter().filter_map(|name| self.value(name));
        let mut texts: Vec<String> = values.map(|value| value.to_string_lossy().into()).collect();
        texts.extend(self.files(middleware).iter().map(|file| read::lossy(file, Limit(1))));
        for reference in texts.iter().flat_map(|text| text.split("${").skip(1)) {
            let name = reference.split(['}', ':']).next().unwrap_or_default();
            if is_variable_name(name) && ![DOMAIN, MIDDLEWARE].contains(&name) {
                names.insert(name.into());
            }
        }
        names
    }

    /// Those of its [options](Self::options) that `other` has otherwise.
    pub fn differences(self, other: Network<'_>, middleware: Option<&str>) -> Vec<String> {
        let options = self.options(middleware).into_iter();
        options.filter(|name| self.value(name) != other.value(name)).collect()
    }
}

/// That of `middleware`, or all if devros does not know it.
fn families(middleware: Option<&str>) -> impl Iterator<Item = &'static Family> {
    let is_its = |family: &&Family| middleware.is_some_and(|name| name.contains(family.word));
    FAMILIES.iter().find(is_its).map_or(&FAMILIES[..], std::slice::from_ref).iter()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_configuration_may_be_a_list_of_files_and_xml() {
        for (value, files) in [
            ("file:///a b.xml", &["/a b.xml"][..]),
            ("/a.xml, file://b.xml,<General>1,2</General>", &["/a.xml", "b.xml"]),
            ("<General/>", &[]),
        ] {
            let environment = Environment::from_iter([("CYCLONEDDS_URI", value)]);
            assert_eq!(
                Network(&environment).files(None),
                Vec::from_iter(files.iter().map(Path::new))
            );
        }
    }

    #[test]
    fn only_what_the_middleware_reads_makes_a_difference() {
        let shared = ("CYCLONEDDS_URI", "<Peer address='${ROBOT:-none}'/>");
        let one = [shared, ("ROBOT", "a"), ("ROS_LOCALHOST_ONLY", "0"), ("ROS_STATIC_PEERS", "")];
        let other = [shared, ("ROBOT", "b"), ("ROS_DISCOVERY_SERVER", "b"), ("EDITOR", "vi")];
        let [one, other] = [one, other].map(Environment::from_iter);
        let differences = |middleware| Network(&one).differences(Network(&other), middleware);
        assert_eq!(differences(Some("rmw_cyclonedds_cpp")), ["ROBOT"]);
        assert_eq!(differences(Some("rmw_fastrtps_cpp")), ["ROS_DISCOVERY_SERVER"]);
        assert_eq!(differences(None), ["ROBOT", "ROS_DISCOVERY_SERVER"]);
    }
}
