//! CTest's `Test.xml`.

use std::path::Path;

use roxmltree::Node;

use super::{Counts, Problem};

pub struct Test {
    command: String,
    pub counts: Counts,
    pub problem: Option<Problem>,
}

impl Test {
    /// Whether its command names `file`, a path from the build folder, which may since have moved.
    pub fn writes(&self, file: &Path) -> bool {
        // catkin stands in for a file that a test did not write with one of this name.
        let file = file.to_string_lossy().replace("/MISSING-", "/");
        self.command.match_indices(&file).any(|(at, _)| {
            let (before, after) = (&self.command[..at], &self.command[at + file.len()..]);
            before.ends_with(['/', '"', ' ', ':', '='])
                && (after.is_empty() || after.starts_with(['"', ' ', '\\']))
        })
    }
}

pub fn read(overlay: Node) -> Vec<Test> {
    let runs = overlay.children().filter(|node| node.has_tag_name("Testing"));
    runs.flat_map(|run| run.children()).filter(|node| node.has_tag_name("Test")).map(test).collect()
}

fn child<'a>(node: Node<'a, 'a>, tag: &str) -> Option<Node<'a, 'a>> {
    node.children().find(|child| child.has_tag_name(tag))
}

fn test(node: Node) -> Test {
    let text = |tag| child(node, tag).and_then(|it| it.text()).unwrap_or_default().to_owned();
    let measurements = || child(node, "Results").into_iter().flat_map(|it| it.children());
    let named = |name| {
        let found = measurements().find(|it| it.attribute("name") == Some(name));
        found.and_then(|it| child(it, "Value")?.text()).unwrap_or_default()
    };
    let completion = named("Completion Status");
    let (counts, how) = match (node.attribute("Status"), named("Exit Code")) {
        (Some("passed"), _) => (Counts::PASSED, String::new()),
        (Some("failed"), "Timeout") => (Counts::FAILURE, "timed out".into()),
        (Some("failed"), "" | "Failed" | "Completed") => (Counts::FAILURE, "failed".into()),
        (Some("failed"), signal) => (Counts::FAILURE, format!("crashed: {signal}")),
        _ if completion == "Disabled" || completion.starts_with("SKIP_") => {
            (Counts::SKIPPED, String::new())
        }
        // CTest says "notrun" of a missing executable too, and that is no skip.
        _ => (Counts::ERROR, format!("not run: {completion}")),
    };
    let problem = counts.has_problems().then(|| {
        let value = measurements().find(|it| it.has_tag_name("Measurement"));
        let value = value.and_then(|it| child(it, "Value"));
        let output = match value {
            Some(value) if value.has_attribute("compression") => "[compressed by CTest]",
            _ => value.and_then(|it| it.text()).unwrap_or_default(),
        };
        Problem { name: text("Name"), how, output: plain(output) }
    });
    Test { command: text("FullCommandLine"), counts, problem }
}

/// Without the chatter of ament's and catkin's wrappers, and the colours that CTest has mangled.
fn plain(output: &str) -> String {
    let mut is_wrappers = false;
    let lines = output.lines().filter(|line| {
        let continues = is_wrappers && line.starts_with(" - ");
        is_wrappers = continues || line.starts_with("-- run_test");
        !is_wrappers || line.contains("return code -") || line.contains("invocation failed")
    });
    let text = lines.collect::<Vec<_>>().join("\n").replace("[NON-XML-CHAR-0x1B]", "\x1b");
    anstream::adapter::strip_str(&text).to_string().trim_matches('\n').to_owned()
}
