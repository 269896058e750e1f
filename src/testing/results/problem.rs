//! A test that did not pass, and what to show of it.

use crate::report::listed;

const FIRST_LINES: usize = 20;
const LAST_LINES: usize = 40;

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Problem {
    pub name: String,
    /// In a few words: `failed`, `timed out`.
    pub how: String,
    pub output: String,
}

impl Problem {
    pub fn heading(&self) -> String {
        format!("{} ({})", self.name, self.how)
    }

    fn is_long(&self) -> bool {
        self.output.lines().count() > FIRST_LINES + LAST_LINES
    }

    /// The output, without its middle if it is long.
    pub fn excerpt(&self) -> String {
        if !self.is_long() {
            return self.output.clone();
        }
        let mut lines: Vec<_> = self.output.lines().collect();
        let middle = FIRST_LINES..lines.len() - LAST_LINES;
        let gap = format!("[{} more lines in `devros test-result --verbose`]", middle.len());
        lines.splice(middle, [gap.as_str()]);
        lines.join("\n")
    }

    /// Joins a CTest test's failure with those of its JUnit `cases`. Its own output has all that
    /// they printed, but where it is long their messages would be lost in it.
    pub(super) fn with_cases(mut self, mut cases: Vec<Self>) -> Vec<Self> {
        // What ament and catkin write for a test that wrote nothing.
        cases.retain(|case| {
            !["missing_result", "test_ran"].iter().any(|it| case.name.ends_with(it))
        });
        if cases.is_empty() {
            return vec![self];
        }
        if self.is_long() {
            for case in &mut cases {
                if let Some(section) = gtest_section(&self.output, &case.name) {
                    case.output = section.to_owned();
                }
                case.name = format!("{}: {}", self.name, case.name);
            }
            return cases;
        }
        let names: Vec<_> = cases.iter().map(|case| &case.name).collect();
        self.name = format!("{}: {}", self.name, listed(&names));
        let unseen = cases.iter().flat_map(|case| case.output.lines());
        let unseen: Vec<_> = unseen.filter(|line| !self.output.contains(line.trim())).collect();
        self.output = [&[self.output.as_str()], &unseen[..]].concat().join("\n");
        vec![self]
    }
}

/// All that one failing case printed. gtest's JUnit has only the assertions.
fn gtest_section<'a>(output: &'a str, case: &str) -> Option<&'a str> {
    output.split("[ RUN      ] ").find_map(|section| {
        let (name, rest) = section.split_once('\n')?;
        // ament puts the package's name in front.
        case.strip_suffix(name).filter(|front| front.is_empty() || front.ends_with('.'))?;
        Some(rest.split_once("[  FAILED  ] ")?.0.trim_end())
    })
}
