use proptest::prelude::*;

use super::*;
use crate::system::write::{self, Mode};

const JUNIT: &str = "p/test_results/p/unit.gtest.xml";
const GTEST: &str = r#"<?xml version="1.0" encoding="UTF-8"?>
<testsuites tests="3">
  <testsuite name="Sum" tests="3" failures="0" disabled="1">
    <testcase classname="Sum" name="adds"/>
    <testcase classname="Sum" name="wraps"><system-out><![CDATA[a <b>]]></system-out></testcase>
    <testcase classname="Sum" name="DISABLED_later" status="notrun"/>
  </testsuite>
</testsuites>"#;

fn read(files: &[(&str, &str)]) -> Results {
    let base = tempfile::tempdir().unwrap();
    for (path, text) in files {
        write::replace(&base.path().join(path), text, Mode::Plain).unwrap();
    }
    Results::read(find(base.path()))
}

/// With [`GTEST`] on disk, and one CTest test that ran in a build folder somewhere else.
fn with_ctest(status: &str, completion: &str, written: &str) -> Counts {
    let xml = format!(
        r#"<Site><Testing><Test Status="{status}"><Name>unit</Name>
        <FullCommandLine>run_test.py "/elsewhere/{written}"</FullCommandLine><Results>
        <NamedMeasurement name="Completion Status"><Value>{completion}</Value></NamedMeasurement>
        </Results></Test></Testing></Site>"#
    );
    read(&[(JUNIT, GTEST), ("p/Testing/TAG", "t\nExperimental\n"), ("p/Testing/t/Test.xml", &xml)])
        .counts()
}

const CASES: Counts = Counts { tests: 3, ..Counts::SKIPPED };

#[test]
fn a_ctest_test_with_a_junit_file_counts_once() {
    assert_eq!(with_ctest("passed", "Completed", JUNIT), CASES);
    assert_eq!(with_ctest("passed", "Completed", &format!("{JUNIT}.in")), CASES + Counts::PASSED);
}

#[test]
fn a_crash_after_the_cases_have_passed_is_a_failure() {
    assert_eq!(with_ctest("failed", "Completed", JUNIT), CASES + Counts::FAILURE);
}

#[test]
fn a_missing_executable_is_an_error_and_not_a_skip() {
    assert_eq!(with_ctest("notrun", "Unable to find executable", "x"), CASES + Counts::ERROR);
    assert_eq!(with_ctest("notrun", "SKIP_RETURN_CODE=4", "x"), CASES + Counts::SKIPPED);
    assert_eq!(with_ctest("notrun", "Disabled", "x"), CASES + Counts::SKIPPED);
}

#[test]
fn a_failing_case_counts_whatever_its_suite_states() {
    for stated in ["", r#"tests="1" failures="0""#] {
        let xml = format!("<testsuite {stated}><testcase><failure/></testcase></testsuite>");
        assert_eq!(read(&[("a.xml", &xml)]).counts(), Counts::FAILURE);
    }
}

#[test]
fn a_failing_case_of_a_long_gtest_keeps_what_it_printed() {
    let failed = |name: &str, output: &str| Problem {
        name: name.into(),
        how: "failed".into(),
        output: output.into(),
    };
    let fine = "[ RUN      ] Sum.adds\n[       OK ] Sum.adds\n".repeat(50);
    let output =
        format!("{fine}[ RUN      ] Sum.wraps\ncontext\n1 != 2\n[  FAILED  ] Sum.wraps\n{fine}");
    let shown = failed("unit", &output).with_cases(vec![failed("p.Sum.wraps", "1 != 2")]);
    assert_eq!(shown, [failed("unit: p.Sum.wraps", "context\n1 != 2")]);
}

#[test]
fn a_file_cut_off_anywhere_is_an_error_that_names_it() {
    for length in 0..GTEST.len() {
        let errors = read(&[(JUNIT, &GTEST[..length])]).errors;
        let place = format!("{JUNIT}:{}: ", GTEST[..length].lines().count().max(1));
        assert!(
            errors.len() == 1 && errors[0].to_string().contains(&place),
            "{length}: {errors:?}"
        );
    }
}

#[test]
fn other_xml_is_passed_over_even_if_broken() {
    let results = read(&[("p/package.xml", "<package><name"), ("p/.hidden/a.xml", GTEST)]);
    assert!(results.files.is_empty() && results.errors.is_empty(), "{results:?}");
}

#[test]
fn bad_counts_entities_and_endless_nesting_are_refused() {
    for (xml, cause) in [
        ("\n<testsuite tests='-1'/>".to_owned(), "a.xml:2: tests=\"-1\" is not a count"),
        ("<!DOCTYPE a [<!ENTITY b 'c'>]><testsuite/>".to_owned(), "a.xml:1: invalid XML"),
        ("<testsuite a='/>'>".repeat(100_000), "a.xml:1: elements are nested"),
    ] {
        let errors = read(&[("a.xml", &xml)]).errors;
        assert!(errors[0].to_string().contains(cause), "{errors:?}");
    }
}

proptest! {
    #![proptest_config(crate::system::seeded(256))]

    #[test]
    fn any_output_leaves_the_file_readable(output in any::<Vec<char>>()) {
        let xml = junit::single("p", "t", Some(("crashed", &String::from_iter(output))));
        prop_assert_eq!(read(&[("a.xml", &xml)]).counts(), Counts::ERROR);
    }

    #[test]
    fn markup_in_output_stays_text(output in "x([<>&\"'é ]|]]>|&amp;){0,12}") {
        let xml = junit::single("<p>", "t", Some(("a \"b\"", &output)));
        let expected = Problem { name: "<p>.t".into(), how: "a \"b\"".into(), output };
        prop_assert_eq!(&read(&[("a.xml", &xml)]).files[0].problems, &[expected]);
    }
}
