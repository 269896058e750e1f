use super::*;

const FACTS: &str = "<version>1.2.3</version><description>d</description>\
    <maintainer email=\"z@example.com\">Zoë</maintainer><license>MIT</license>";

fn manifest(format: u8, tags: &str) -> String {
    format!("<package format=\"{format}\">\n<name>p</name>{FACTS}\n{tags}\n</package>\n")
}

fn read(bytes: impl AsRef<[u8]>) -> Result<Evaluated> {
    let environment: Environment = [("ROS_VERSION", "2")].into_iter().collect();
    reader::read(bytes.as_ref(), Path::new("package.xml"))?.evaluate(&&environment)
}

fn refusal(bytes: impl AsRef<[u8]>) -> String {
    read(bytes).unwrap_err().to_string()
}

#[test]
fn conditions_choose_dependencies_and_the_build_type() {
    let read = read(manifest(
        3,
        "<depend condition='$ROS_VERSION == 1'>roscpp</depend>
         <depend condition='$ROS_VERSION == 2'>rclcpp</depend><doc_depend>doxygen</doc_depend>
         <export><build_type condition='$ROS_VERSION == 1'>catkin</build_type>
         <build_type condition='$ROS_VERSION == 2'>ament_cmake</build_type></export>",
    ))
    .unwrap();
    assert_eq!(read.build_type, "ament_cmake");
    let declared: Vec<_> =
        read.description.dependencies.iter().map(Dependency::declaration).collect();
    assert_eq!(declared, ["package.xml:4 declares <depend>rclcpp</depend>"]);
}

#[test]
fn every_way_of_saving_a_manifest_reads_the_same() {
    let clean = manifest(2, "<depend>q</depend>");
    let declared = |label| format!("<?xml version=\"1.0\" encoding=\"{label}\"?>{clean}");
    let utf16 =
        |text: String, order: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(order).collect();
    let saved: [Vec<u8>; 9] = [
        format!("\u{feff}{}", declared("UTF-8")).into(),
        clean.replace('\n', "  \r\n").trim_end().into(),
        utf16(format!("\u{feff}{}", declared("UTF-16")), u16::to_le_bytes),
        utf16(declared("UTF-16"), u16::to_be_bytes),
        declared("ISO-8859-1").chars().map(|c| u8::try_from(c).unwrap()).collect(),
        declared("Latin-1").chars().map(|c| u8::try_from(c).unwrap()).collect(),
        declared("UTF-16").into(),
        format!("  {}", declared("UTF-8")).into(),
        clean
            .replace(">p<", ">\t<![CDATA[p]]> <!-- c --> <")
            .replace(">q<", "><!-- c --> q <")
            .into(),
    ];
    let expected = format!("{:?}", read(&clean).unwrap());
    for bytes in saved {
        assert_eq!(format!("{:?}", read(bytes).unwrap()), expected);
    }
}

#[test]
fn a_fault_is_named_with_its_line() {
    for (format, tags, expected) in [
        (2, "<run_depend>q</run_depend>", ":3: format 2 has no <run_depend>\n  help: write <exec"),
        (3, "<depnd>q</depnd>", ":3: format 3 has no <depnd>\n  help: did you mean \"depend\""),
        (2, "<depend condition='a == b'>q</depend>", "conditions need <package format=\"3\">"),
        (3, "<depend condition='a'>q</depend>", ":3: invalid condition: expected a comparison"),
        (
            3,
            "<depend>q</depend>\n<exec_depend>q</exec_depend>",
            ":4: q is already a <depend> on line 3",
        ),
        (3, "<license> </license>", ":3: <license> is empty"),
        (3, "<name>q</name>", ":3: a second <name>"),
        (3, "<depend>q</dep>", ":3: invalid XML"),
        (
            3,
            "<export><build_type>a</build_type>\n<build_type>b</build_type></export>",
            ":4: a second",
        ),
        (4, "", ":1: unknown format \"4\""),
    ] {
        let said = refusal(manifest(format, tags));
        assert!(said.starts_with("package.xml:") && said.contains(expected), "{said}");
    }
    let good = manifest(3, "");
    assert!(refusal(good.replace(">p<", ">../p<")).contains(":2: \"../p\" is not a valid package"));
    assert!(refusal(good.replace("1.2.3", "1.2")).contains("not a valid version"));
    assert!(refusal(good.replace("<license>MIT</license>", "")).contains("has no <license>"));
    let undeclared: Vec<u8> = good.chars().map(|c| u8::try_from(c).unwrap()).collect();
    assert!(refusal(undeclared).contains(":2: not valid UTF-8"));
}

#[test]
fn a_declaration_may_be_spread_over_lines() {
    let body = manifest(3, "");
    let saved = format!("\n<?xml\n\tversion='1.0'\n\tencoding = 'latin-1'?>{body}");
    let latin: Vec<u8> = saved.chars().map(|c| u8::try_from(c).unwrap()).collect();
    assert_eq!(read(latin).err(), None);
}

#[test]
fn entities_are_refused_before_they_expand() {
    let text = format!("\n<!DOCTYPE package [<!ENTITY a \"aaaa\">]>{}", manifest(3, "&a;&a;"));
    assert!(refusal(text).contains(":2: a manifest may not define entities"));
}

#[test]
fn a_manifest_cut_anywhere_is_refused() {
    let whole = manifest(3, "<depend condition='$A == b'>q</depend>");
    for length in 0..whole.trim_end().len() {
        assert!(refusal(&whole.as_bytes()[..length]).starts_with("package.xml:"));
    }
}
