//! Counting during one run of tests, and the report after it.

use std::path::{Path, PathBuf};
use std::process::Command;

use tempfile::TempDir;

use super::subject::{self, Subject};
use super::summary::{self, Row};
use super::{headers, tools};
use crate::build::Overlay;
use crate::exec::Logs;
use crate::package::{Graph, PackageId};
use crate::report::Result;
use crate::system::guard;
use crate::system::read::{self, Limit};
use crate::system::write::{self, Mode};
use crate::workspace::real;

const HTML: &str = "index.html";
const LCOV: &str = "lcov.info";

pub struct Measurement<'a> {
    overlay: &'a Overlay,
    subjects: Vec<Subject>,
    /// The tools run in here, so that what they drop lands in no source folder.
    scratch: TempDir,
}

pub struct Report {
    pub rows: Vec<Row>,
    pub html: PathBuf,
    pub lcov: PathBuf,
}

impl<'a> Measurement<'a> {
    /// Forgets what earlier runs have counted in the `selected` packages, which are built.
    pub fn begin(overlay: &'a Overlay, graph: &Graph, selected: &[PackageId]) -> Result<Self> {
        let workspace = &overlay.workspace;
        let subjects =
            Vec::from_iter(selected.iter().map(|&id| Subject::of(&graph[id], workspace)));
        subjects.iter().flat_map(Subject::counts).try_for_each(|it| guard::remove_built(&it))?;

        let text = |path: &PathBuf| path.to_string_lossy().into_owned();
        let outputs = [workspace.build_base(), workspace.install_base()].map(real);
        let folders = subjects.iter().map(|it| &it.source).chain(&outputs);
        let request = serde_json::json!({
            "folders": Vec::from_iter(folders.map(text)),
            "outputs": Vec::from_iter(outputs.iter().map(text)),
            "sources": Vec::from_iter(subjects.iter().flat_map(|it| &it.python).map(text)),
        });
        let scratch = tempfile::Builder::new().prefix("devros-coverage-").tempdir()?;
        for (name, contents) in [
            ("request.json", &*request.to_string()),
            ("sitecustomize.py", include_str!("sitecustomize.py")),
            ("python_lines.py", include_str!("python_lines.py")),
            // In place of the workspace's own, which may ask for files among the sources.
            ("gcovr.cfg", ""),
        ] {
            write::replace(&scratch.path().join(name), contents, Mode::Plain)?;
        }
        Ok(Self { overlay, subjects, scratch })
    }

    /// With this first on its path, a Python counts its lines.
    pub fn python_path(&self) -> PathBuf {
        self.scratch.path().to_owned()
    }

    /// Writes the files into a folder of their own among the logs.
    pub fn report(self) -> Result<Report> {
        let traces = [self.trace_compiled()?, self.trace_python()?].concat();
        let workspace = &self.overlay.workspace;
        let folder = Logs::new(workspace, "coverage", &[]).fill(|folder| {
            tools::run(
                (self.gcovr().args(self.without_outputs()).args(traces))
                    .args(["--json-summary=summary.json", "--lcov", LCOV])
                    // Its nested form names each C++ package after its one folder, `src`.
                    .args(["--html-title=Coverage", "--html-details"])
                    .arg(folder.join(HTML)),
            )?;
            Ok(write::replace(&folder.join(LCOV), self.lcov()?, Mode::Plain)?)
        })?;
        let summary = self.scratch.path().join("summary.json");
        let rows = summary::rows(&summary, &workspace.root, &self.subjects)?;
        Ok(Report { rows, html: folder.join(HTML), lcov: folder.join(LCOV) })
    }

    /// Returns gcovr's flag for reading the trace, as does the next.
    fn trace_compiled(&self) -> Result<Vec<&'static str>> {
        let folders = self.subjects.iter().map(|it| &it.build).filter(|it| it.is_dir());
        let workspace = &self.overlay.workspace;
        let installed = format!("--filter={}", subject::pattern(&real(workspace.install_base())));
        tools::run(
            (self
                .gcovr()
                .arg(installed)
                .arg("--json=compiled.json")
                .arg("--gcov-object-directory"))
            .arg(self.scratch.path())
            // CMake's probes and setuptools' extensions name sources that are not to be found.
            .args(["--gcov-ignore-errors=source_not_found", "--exclude-throw-branches"])
            // Threads race for the counters, and a busy loop overruns gcovr's idea of them.
            .arg("--gcov-ignore-parse-errors=negative_hits.warn_once_per_file")
            .arg("--gcov-suspicious-hits-threshold=0")
            .arg("--")
            // Without any folder to search, it would take the whole workspace.
            .arg(self.scratch.path())
            .args(folders),
        )?;
        headers::trace_back(&self.scratch.path().join("compiled.json"), workspace, &self.subjects)?;
        Ok(vec!["--json-add-tracefile=compiled.json"])
    }

    fn trace_python(&self) -> Result<Vec<&'static str>> {
        if self.subjects.iter().all(|it| it.python.is_empty()) {
            return Ok(Vec::new());
        }
        let is_counts = |file: &PathBuf| file.file_prefix().is_some_and(|it| it == "counts");
        let own = guard::entries(self.scratch.path()).filter(is_counts);
        // While pytest-cov counts, the counter that was started before it rests.
        let plugins = self.subjects.iter().flat_map(Subject::counts);
        let counts = own.chain(plugins.filter(|it| it.ends_with(".coverage")));
        let arguments = ["python_lines.py", "request.json", "python.xml"];
        tools::run(self.command("python3").args(arguments).args(counts))?;
        // gcovr refuses a trace without a file, as that of a lone empty `__init__.py`.
        let trace = read::lossy(&self.scratch.path().join("python.xml"), Limit(1024));
        let has_files = trace.contains("<class ");
        Ok(Vec::from_iter(has_files.then_some("--cobertura-add-tracefile=python.xml")))
    }

    fn gcovr(&self) -> Command {
        let workspace = &self.overlay.workspace;
        let mut command = self.command("gcovr");
        (command.args(["--config=gcovr.cfg", "--merge-mode-functions=merge-use-line-min"]))
            .arg("--root")
            .arg(&workspace.root)
            .args(self.subjects.iter().flat_map(Subject::filters));
        command
    }

    /// gcovr's flags for leaving out what builds have generated.
    fn without_outputs(&self) -> [String; 4] {
        let exclude = |folder: &Path| format!("--exclude={}", subject::pattern(&real(folder)));
        self.overlay.workspace.output_folders().map(exclude)
    }

    fn command(&self, program: &str) -> Command {
        let mut command = self.overlay.outline.command(program);
        command.current_dir(self.scratch.path());
        command
    }

    /// Without the optional checksums: for a line of Python, gcovr writes the word `None`.
    fn lcov(&self) -> Result<String> {
        let text = read::bytes(&self.scratch.path().join(LCOV), Limit(1024))?.unwrap_or_default();
        let text = String::from_utf8_lossy(&text);
        let lines = text.lines().filter(|line| !line.starts_with("VER:")).map(|line| {
            let end = line.match_indices(',').nth(1).filter(|_| line.starts_with("DA:"));
            end.map_or(line, |(at, _)| &line[..at])
        });
        Ok(lines.flat_map(|line| [line, "\n"]).collect())
    }
}
