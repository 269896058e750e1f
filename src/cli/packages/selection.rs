//! colcon's flags for choosing among packages.

use std::path::Path;

use clap::Args;

use crate::cli::words::trimmed;
use crate::package::{Filter, Names, Pattern, Previous};
use crate::report::{Error, Result};
use crate::since::Revision;

#[derive(Args, Default)]
#[command(next_help_heading = "Selection")]
pub struct SelectionArgs {
    /// The package of the current folder, alone or in place of a flag's names
    #[arg(long)]
    pub this: bool,

    /// Only what differs from the git merge base with REV, and what needs that. A second REV is for
    /// the repositories that lack the first
    #[arg(long, value_name = "REV")]
    pub since: Vec<Revision>,

    /// Only these
    #[arg(long, num_args = 0.., value_name = "PACKAGE", value_parser = trimmed)]
    packages_select: Option<Vec<String>>,

    /// Only names that start with a match
    #[arg(long, num_args = 0.., value_name = "REGEX")]
    packages_select_regex: Option<Vec<Pattern>>,

    /// Not these
    #[arg(long, num_args = 0.., value_name = "PACKAGE", value_parser = trimmed)]
    packages_skip: Vec<String>,

    /// No name that starts with a match
    #[arg(long, num_args = 0.., value_name = "REGEX")]
    packages_skip_regex: Vec<Pattern>,

    /// Only these and what they need
    #[arg(long, num_args = 0.., value_name = "PACKAGE", value_parser = trimmed)]
    packages_up_to: Vec<String>,

    /// Only names that start with a match, and what they need
    #[arg(long, num_args = 0.., value_name = "REGEX")]
    packages_up_to_regex: Vec<Pattern>,

    /// Neither these nor what they need
    #[arg(long, num_args = 0.., value_name = "PACKAGE", value_parser = trimmed)]
    packages_skip_up_to: Vec<String>,

    /// Only these and what needs them
    #[arg(long, num_args = 0.., value_name = "PACKAGE", value_parser = trimmed)]
    packages_above: Vec<String>,

    /// Only these and what needs them within DEPTH steps
    #[arg(long, num_args = 1.., value_name = "DEPTH PACKAGE", value_parser = trimmed)]
    packages_above_depth: Vec<String>,

    /// Only these, what needs them, and what all of those need
    #[arg(long, num_args = 0.., value_name = "PACKAGE", value_parser = trimmed)]
    packages_above_and_dependencies: Vec<String>,

    /// Only what needs these
    #[arg(long, num_args = 0.., value_name = "PACKAGE", value_parser = trimmed)]
    packages_select_by_dep: Vec<String>,

    /// Nothing that needs these
    #[arg(long, num_args = 0.., value_name = "PACKAGE", value_parser = trimmed)]
    packages_skip_by_dep: Vec<String>,

    /// Nothing before this one in the build order
    #[arg(long, value_name = "PACKAGE", value_parser = trimmed)]
    packages_start: Option<String>,

    /// Nothing after this one in the build order
    #[arg(long, value_name = "PACKAGE", value_parser = trimmed)]
    packages_end: Option<String>,

    /// Only those whose last build failed
    #[arg(long)]
    packages_select_build_failed: bool,

    /// Not those whose last build succeeded
    #[arg(long)]
    packages_skip_build_finished: bool,

    /// Only those whose last tests failed
    #[arg(long)]
    packages_select_test_failures: bool,

    /// Not those whose last tests passed
    #[arg(long)]
    packages_skip_test_passed: bool,
}

impl SelectionArgs {
    pub fn filters(&self, build_base: &Path) -> Result<Vec<Filter>> {
        let names = |exact: &[String], patterns: &[Pattern]| Names {
            exact: exact.to_vec(),
            patterns: patterns.to_vec(),
        };
        let mut filters = Vec::new();
        // Unlike the other flags, these two select nothing when a script gives them no names.
        if self.packages_select.is_some() || self.packages_select_regex.is_some() {
            filters.push(Filter::Select(names(
                self.packages_select.as_deref().unwrap_or_default(),
                self.packages_select_regex.as_deref().unwrap_or_default(),
            )));
        }
        let mut add = |filter: &dyn Fn(Names) -> Filter, exact: &[String], patterns: &[Pattern]| {
            filters.extend(Some(names(exact, patterns)).filter(|it| !it.is_empty()).map(filter));
        };
        add(&Filter::Skip, &self.packages_skip, &self.packages_skip_regex);
        add(&Filter::UpTo, &self.packages_up_to, &[]);
        add(&Filter::UpTo, &[], &self.packages_up_to_regex);
        add(&Filter::SkipUpTo, &self.packages_skip_up_to, &[]);
        add(&|names| Filter::Above(names, usize::MAX), &self.packages_above, &[]);
        add(&Filter::AboveAndDependencies, &self.packages_above_and_dependencies, &[]);
        add(&Filter::SelectByDependency, &self.packages_select_by_dep, &[]);
        add(&Filter::SkipByDependency, &self.packages_skip_by_dep, &[]);
        if let Some((depth, exact)) = self.packages_above_depth.split_first() {
            let depth = depth.parse().map_err(|_| {
                Error::new(format_args!("--packages-above-depth: {depth:?} is not a depth"))
                    .help("give a number first, as in --packages-above-depth 1 rclcpp")
            })?;
            add(&|names| Filter::Above(names, depth), exact, &[]);
        }
        let (start, end) = (self.packages_start.clone(), self.packages_end.clone());
        filters.push(Filter::Between { start, end });
        for (given, outcome) in [
            (self.packages_select_build_failed, Previous::BuildFailed),
            (self.packages_skip_build_finished, Previous::BuildUnfinished),
            (self.packages_select_test_failures, Previous::TestsFailed),
            (self.packages_skip_test_passed, Previous::TestsNotPassed),
        ] {
            let filter = || Filter::Previous { outcome, build_base: build_base.to_owned() };
            filters.extend(given.then(filter));
        }
        Ok(filters)
    }
}
