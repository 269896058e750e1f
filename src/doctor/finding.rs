//! What the checks find, and how that is shown.

use std::fmt::{self, Display};
use std::path::Path;

use anstyle::AnsiColor;
use serde::Serialize;

use crate::report::{Error, count, printable};

/// How many instances of one fault a finding spells out.
pub const SHOWN: usize = 8;

#[derive(Debug, Clone, Copy, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Check {
    Hook,
    Workspace,
    Access,
    Trust,
    Underlays,
    Distribution,
    Daemon,
    Outdated,
    Python,
    Tools,
    Repos,
    Dependencies,
    Versions,
    Overrides,
    Manifests,
    Helpers,
    Links,
    Strays,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Severity {
    /// Something that devros cannot check.
    Note,
    Warning,
    /// A build or a node will fail.
    Error,
}

#[derive(Debug, Serialize)]
pub struct Finding {
    pub severity: Severity,
    #[serde(flatten)]
    pub problem: Error,
}

impl Finding {
    pub fn warning(problem: Error) -> Self {
        Self { severity: Severity::Warning, problem }
    }

    pub fn error(problem: Error) -> Self {
        Self { severity: Severity::Error, problem }
    }
}

/// The outcome of one check.
pub enum Verdict {
    /// With what was seen.
    Fine(String),
    Found(Vec<Finding>),
}

impl Verdict {
    pub fn of(findings: impl IntoIterator<Item = Finding>, if_none: impl Into<String>) -> Self {
        let findings = Vec::from_iter(findings);
        if findings.is_empty() { Self::Fine(if_none.into()) } else { Self::Found(findings) }
    }
}

impl From<Finding> for Verdict {
    fn from(finding: Finding) -> Self {
        Self::Found(vec![finding])
    }
}

pub struct Report {
    root: String,
    verdicts: Vec<(Check, Verdict)>,
}

impl Report {
    pub(super) fn new(root: &Path) -> Self {
        Self { root: root.display().to_string(), verdicts: Vec::new() }
    }

    pub(super) fn add(&mut self, check: Check, verdict: Verdict) {
        self.verdicts.push((check, verdict));
    }

    /// Leaves out the checks that have found nothing.
    pub fn keep_findings(&mut self) {
        self.verdicts.retain(|(_, verdict)| matches!(verdict, Verdict::Found(_)));
    }

    fn findings(&self) -> impl Iterator<Item = (Check, &Finding)> {
        self.verdicts.iter().flat_map(|(check, verdict)| {
            let findings = match verdict {
                Verdict::Fine(_) => &[][..],
                Verdict::Found(findings) => findings,
            };
            findings.iter().map(|finding| (*check, finding))
        })
    }

    fn total(&self, severity: Severity) -> usize {
        self.findings().filter(|(_, finding)| finding.severity == severity).count()
    }

    pub fn has_errors(&self) -> bool {
        self.total(Severity::Error) > 0
    }

    /// For programs.
    pub fn summary(&self) -> impl Serialize {
        #[derive(Serialize)]
        struct Entry<'a> {
            check: Check,
            #[serde(flatten)]
            finding: &'a Finding,
        }
        #[derive(Serialize)]
        struct Whole<'a> {
            root: &'a str,
            findings: Vec<Entry<'a>>,
        }
        let findings = self.findings().map(|(check, finding)| Entry { check, finding }).collect();
        Whole { root: &self.root, findings }
    }
}

/// In colour. What is fine comes first, so that what is not stays on the screen.
impl Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (check, verdict) in &self.verdicts {
            if let Verdict::Fine(seen) = verdict {
                let style = AnsiColor::Green.on_default().bold();
                writeln!(f, "{style}ok{style:#}  {check:<12}  {}", harmless(seen))?;
            }
        }
        let mut gap =
            if self.verdicts.iter().any(|it| matches!(it.1, Verdict::Fine(_))) { "\n" } else { "" };
        for (check, finding) in self.findings() {
            let (label, colour) = match finding.severity {
                Severity::Note => ("note", AnsiColor::Cyan),
                Severity::Warning => ("warning", AnsiColor::Yellow),
                Severity::Error => ("error", AnsiColor::Red),
            };
            let style = colour.on_default().bold();
            writeln!(f, "{gap}{style}{label}[{check}]{style:#}: {}", harmless(&finding.problem))?;
            gap = "\n";
        }
        let errors = count(self.total(Severity::Error), "error");
        writeln!(f, "{gap}{errors}, {}", count(self.total(Severity::Warning), "warning"))
    }
}

impl Display for Check {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&format!("{self:?}").to_lowercase())
    }
}

/// Findings quote file names and manifests, which must not steer the terminal.
fn harmless(text: impl Display) -> String {
    Vec::from_iter(text.to_string().lines().map(printable)).join("\n")
}

/// Adds the first few of `facts` as notes, and says how many more there are.
pub fn with_some(problem: Error, facts: &[impl Display]) -> Error {
    let problem = facts.iter().take(SHOWN).fold(problem, Error::note);
    match facts.len().saturating_sub(SHOWN) {
        0 => problem,
        more => problem.note(format_args!("and {more} more")),
    }
}
