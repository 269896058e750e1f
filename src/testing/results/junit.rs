//! JUnit files, in the dialects of gtest, pytest and ament's linters.

use std::path::Path;

use roxmltree::Node;

use super::xml::{advised, is_xml_char};
use super::{Counts, Problem, ResultFile};
use crate::report::{Error, Result};

pub(super) fn read(root: Node, path: &Path) -> Result<ResultFile> {
    let suites = match root.tag_name().name() {
        "testsuite" => vec![root],
        "testsuites" => root.children().filter(|node| node.has_tag_name("testsuite")).collect(),
        other => return Err(fault(root, path, format!("<{other}> does not hold test results"))),
    };
    let mut file = ResultFile { path: path.to_owned(), ..ResultFile::default() };
    for suite in suites {
        let cases = || suite.descendants().filter(|node| node.has_tag_name("testcase"));
        let (seen, stated) = (cases().map(counts_of).sum::<Counts>(), stated(suite, path)?);
        // Linters state more than they list, and some writers state nothing.
        let is_credible = stated.tests > 0 && (stated.has_problems() || !seen.has_problems());
        let counts = if is_credible || seen.tests == 0 { stated } else { seen };
        file.counts = file.counts + Counts { skipped: counts.skipped.max(seen.skipped), ..counts };
        file.problems.extend(cases().filter(|&case| counts_of(case).has_problems()).map(problem));
    }
    Ok(file)
}

fn fault(node: Node, path: &Path, message: String) -> Error {
    advised(Error::at(path, node.document().text_pos_at(node.range().start).row as usize, message))
}

fn stated(suite: Node, path: &Path) -> Result<Counts> {
    let number = |name: &str| {
        let text = suite.attribute(name).unwrap_or("0");
        let number = text.trim().parse::<u32>().map(|number| number as usize);
        number.map_err(|_| fault(suite, path, format!("{name}={text:?} is not a count")))
    };
    Ok(Counts {
        tests: number("tests")?,
        errors: number("errors")?,
        failures: number("failures")?,
        skipped: number("skip")? + number("skipped")? + number("disabled")?,
    })
}

fn counts_of(case: Node) -> Counts {
    let has = |tag| case.children().any(|child| child.has_tag_name(tag));
    if has("failure") {
        Counts::FAILURE
    } else if has("error") {
        Counts::ERROR
    } else if has("skipped") || case.attribute("result") == Some("skipped") {
        Counts::SKIPPED
    } else {
        Counts::PASSED
    }
}

fn problem(case: Node) -> Problem {
    let name = ["classname", "name"].into_iter().filter_map(|it| case.attribute(it));
    let is_output = |node: &Node| {
        ["failure", "error", "system-out", "system-err"].contains(&node.tag_name().name())
    };
    let pieces = case.children().filter(is_output).filter_map(|node| {
        node.text().filter(|text| !text.trim().is_empty()).or(node.attribute("message"))
    });
    let error = case.children().find(|node| node.has_tag_name("error"));
    let message = error.and_then(|it| it.attribute("message")?.lines().next());
    Problem {
        name: name.filter(|part| !part.is_empty()).collect::<Vec<_>>().join("."),
        how: message.unwrap_or("failed").to_owned(),
        output: pieces.map(|piece| piece.trim_matches('\n')).collect::<Vec<_>>().join("\n"),
    }
}

/// A file with one case, which passed unless there is a `problem`: how it ended, and its output.
pub fn single(package: &str, name: &str, problem: Option<(&str, &str)>) -> String {
    let (package, errors) = (escaped(package), u8::from(problem.is_some()));
    let error = problem.map(|(how, output)| {
        let output = anstream::adapter::strip_str(output).to_string();
        format!(r#"<error message="{}">{}</error>"#, escaped(how), escaped(&output))
    });
    format!(
        r#"<?xml version="1.0" encoding="UTF-8"?>
<testsuite name="{package}" tests="1" failures="0" errors="{errors}" skipped="0">
  <testcase classname="{package}" name="{name}">{}</testcase>
</testsuite>
"#,
        error.unwrap_or_default()
    )
}

fn escaped(text: &str) -> String {
    quick_xml::escape::escape(text.replace(|c| !is_xml_char(c), "\u{fffd}")).into_owned()
}
