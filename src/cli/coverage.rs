//! `devros test --coverage`: its profile and its table.

use super::Caller;
use crate::report::{self, Error, Result, listed};
use crate::testing::coverage::{Lines, Measurement, Report, Row};
use crate::workspace::{Choice, Instrument, Workspace};

/// The profile in effect if it builds for coverage, and otherwise `coverage` as its build.
pub fn workspace(caller: &Caller) -> Result<Workspace> {
    let counts = |it: &Workspace| it.settings.build.instrument.has(Instrument::Coverage);
    let mut workspace = caller.workspace()?;
    if !counts(&workspace) && caller.profile.is_none() {
        workspace = workspace.choose(&Choice::Build("coverage".parse().map_err(Error::new)?))?;
    }
    if counts(&workspace) {
        return Ok(workspace);
    }
    let name = workspace.profile();
    Err(Error::new(format_args!("the profile {name} does not build for coverage"))
        .help("leave out the profile, or give it build.instrument = \"coverage\""))
}

pub fn report(measurement: Measurement, workspace: &Workspace) -> Result<()> {
    report::status("Measuring", "coverage");
    let Report { rows, html, lcov } = measurement.report()?;
    if rows.is_empty() {
        report::warning("the selected packages have no lines of C, C++ or Python to count");
    } else {
        report::plain(format_args!("\n{}", table(&rows)));
    }
    let unmeasured =
        Vec::from_iter(rows.iter().filter(|it| it.is_unmeasured).map(|it| &it.package));
    if !unmeasured.is_empty() {
        let message =
            format!("the C and C++ of these is not in the total: {}", listed(&unmeasured));
        report::warning(
            Error::new(message)
                .note("none of it was compiled for coverage, as with headers that nothing uses")
                .help("add a test that uses it, or select a package that does"),
        );
    }
    report::status("HTML", workspace.shown(&html));
    report::status("LCOV", workspace.shown(&lcov));
    Ok(())
}

fn table(rows: &[Row]) -> String {
    let line = |name: &str, compiled: Lines, python: Lines, is_partial: bool| {
        let both = compiled + python;
        let lines = format!("{}/{}", both.run, both.all);
        // With code left out, nobody knows that all of it has run.
        let known = |it: Lines| if is_partial && it.run == it.all { "?".into() } else { share(it) };
        [name.to_owned(), known(compiled), share(python), known(both), lines]
    };
    let sum = |of: fn(&Row) -> Lines| rows.iter().fold(Lines::default(), |sum, it| sum + of(it));
    let mut lines = vec![["Package", "C/C++", "Python", "All", "Lines"].map(String::from)];
    lines.extend(
        rows.iter()
            .map(|row| line(row.package.as_str(), row.compiled, row.python, row.is_unmeasured)),
    );
    let is_partial = rows.iter().any(|row| row.is_unmeasured);
    lines.push(line("Total", sum(|row| row.compiled), sum(|row| row.python), is_partial));
    let widest = |at: usize| lines.iter().map(|it| it[at].chars().count()).max().unwrap_or(0);
    let (first, last) = (widest(0), widest(4));
    let text = |[name, compiled, python, both, lines]: &[String; 5]| {
        format!("{name:first$}  {compiled:>6}  {python:>6}  {both:>6}  {lines:>last$}\n")
    };
    lines.iter().map(text).collect()
}

/// Rounded down, so that only all of the lines make 100%.
fn share(Lines { run, all }: Lines) -> String {
    let thousandths = (run * 1000).checked_div(all);
    thousandths.map_or("-".into(), |it| format!("{}.{}%", it / 10, it % 10))
}
