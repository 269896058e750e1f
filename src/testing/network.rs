//! The variables that keep a test's nodes away from real robots.

use std::ffi::OsStr;
use std::path::Path;
use std::sync::LazyLock;

use regex_lite::Regex;

use super::domains::DOMAIN;
use crate::system::Environment;
use crate::system::read::{self, Limit};

const RANGE: &str = "ROS_AUTOMATIC_DISCOVERY_RANGE";

/// These are there to name other machines, or the interface by which to reach them.
const WAYS_OUT: [&str; 14] = [
    "ROS_STATIC_PEERS",
    // Fast DDS
    "FASTDDS_ENVIRONMENT_FILE",
    "ROS2_EASY_MODE",
    "ROS_DISCOVERY_SERVER",
    "ROS_SUPER_CLIENT",
    // Connext and Gurum
    "GURUMDDS_CONFIG",
    "NDDS_DISCOVERY_PEERS",
    "RMW_CONNEXT_INITIAL_PEERS",
    // zenoh
    "ZENOH_CONFIG",
    "ZENOH_CONFIG_OVERRIDE",
    "ZENOH_ROUTER_CONFIG_URI",
    "ZENOH_SESSION_CONFIG_URI",
    // ROS 1
    "ROS_HOSTNAME",
    "ROS_IP",
];

/// These hold or name a middleware's XML, which may only size its buffers, or may lead to a robot.
const PROFILES: [&str; 4] = [
    "CYCLONEDDS_URI",
    "FASTDDS_DEFAULT_PROFILES_FILE",
    "FASTRTPS_DEFAULT_PROFILES_FILE",
    "NDDS_QOS_PROFILES",
];

/// A ROS 1 master for domain 1 is on the next port. The usual 11311 may be a robot's own.
const MASTER_PORTS: u16 = 21311;

/// Puts the nodes into `domain`, on this machine.
pub fn confine(environment: &mut Environment, domain: u8) {
    environment.set(DOMAIN, domain.to_string());
    if environment.get(RANGE).is_none_or(|range| range != "OFF") {
        environment.set(RANGE, "LOCALHOST");
    }
    let has_ranges = environment.get("ROS_VERSION").is_some_and(|version| version == "2")
        && environment.get("ROS_DISTRO").is_some_and(|name| name >= OsStr::new("iron"));
    // From Iron on, every node would print a warning about it.
    environment.assign("ROS_LOCALHOST_ONLY".as_ref(), (!has_ranges).then_some("1".as_ref()));
    for name in WAYS_OUT {
        environment.remove(name);
    }
    for name in PROFILES {
        if environment.get(name).is_some_and(|value| !stays_at_home(value)) {
            environment.remove(name);
        }
    }
    if environment.get("ROS_MASTER_URI").is_some() {
        let port = MASTER_PORTS + u16::from(domain);
        environment.set("ROS_MASTER_URI", format!("http://localhost:{port}"));
    }
}

/// Whether all the XML in a list of files and fragments can be read, and none of it has a word with
/// which a middleware sets its domain or chooses whom to talk to.
fn stays_at_home(list: &OsStr) -> bool {
    static OF_THE_NETWORK: LazyLock<Option<Regex>> = LazyLock::new(|| {
        let words = "addr|client|domain_?id|interface|locator|multicast|peer|port|server|tcp";
        Regex::new(&format!(r#"(?i){words}|\bid\s*=\s*["']\s*\d|\$[({{]"#)).ok()
    });
    let is_harmless = |xml: &str| OF_THE_NETWORK.as_ref().is_some_and(|it| !it.is_match(xml));
    let is_at_home = |entry: &str| {
        let file = Path::new(entry.strip_prefix("file://").unwrap_or(entry));
        if file.is_absolute() {
            read::text(file, Limit(1)).is_ok_and(|xml| xml.is_some_and(|it| is_harmless(&it)))
        } else {
            entry.starts_with('<') && is_harmless(entry)
        }
    };
    list.to_str().is_some_and(|list| list.split(',').map(str::trim).all(is_at_home))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_distribution_is_kept_local_in_its_own_words() {
        for (distro, old_switch) in [("humble", Some("1")), ("iron", None), ("rolling", None)] {
            let mut environment = Environment::from_iter([
                ("ROS_VERSION", "2"),
                ("ROS_DISTRO", distro),
                ("ROS_LOCALHOST_ONLY", "0"),
                (DOMAIN, "42"),
                (RANGE, "SUBNET"),
            ]);
            confine(&mut environment, 7);
            let value = |name| environment.get(name).and_then(|value| value.to_str());
            assert_eq!(value("ROS_LOCALHOST_ONLY"), old_switch, "{distro}");
            assert_eq!([DOMAIN, RANGE].map(value), [Some("7"), Some("LOCALHOST")]);
        }
    }

    #[test]
    fn a_profile_stays_only_if_it_says_nothing_of_the_network() {
        let file = tempfile::NamedTempFile::new().unwrap();
        let path = file.path().display();
        for (xml, stays) in [
            ("<Domain id='any'><Internal><SocketReceiveBufferSize min='10MB'/>", true),
            ("<Discovery><MaxAutoParticipantIndex>99</MaxAutoParticipantIndex>", true),
            ("<data_writer><historyMemoryPolicy>DYNAMIC</historyMemoryPolicy>", true),
            ("<Domain Id = \"42\"/>", false),
            ("<Discovery><ExternalDomainId>42</ExternalDomainId>", false),
            ("<Peers><Peer address='robot'/></Peers>", false),
            ("<NetworkInterface name='eth0'/>", false),
            ("<participant><domainId>42</domainId>", false),
            ("<discoveryProtocol>SUPER_CLIENT</discoveryProtocol>", false),
            ("<transport_descriptor><type>UDPv4</type>", false),
            ("<General>${MORE}</General>", false),
        ] {
            std::fs::write(file.path(), xml).unwrap();
            for list in [xml.into(), path.to_string(), format!("<General/>, file://{path}")] {
                assert_eq!(stays_at_home(list.as_ref()), stays, "{xml} as {list}");
            }
        }
        assert!(!stays_at_home("relative.xml".as_ref()) && !stays_at_home("/absent.xml".as_ref()));
    }
}
