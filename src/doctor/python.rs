//! Whether `python3` is the Python that the installed packages were built for.

use std::path::{Path, PathBuf};

use serde::Deserialize;

use super::stack::{Stack, Tree};
use super::{Finding, Verdict};
use crate::env::ScriptRunner;
use crate::exec::quoted;
use crate::package::Graph;
use crate::prefix::python::{interpreters, version_in};
use crate::report::Error;
use crate::shell::{Shell, Statements};

/// The `python3` of the activated workspace, as `python.py` describes it.
#[derive(Deserialize)]
struct Interpreter {
    path: PathBuf,
    /// The real file behind any virtual environment.
    base: PathBuf,
    /// `3.12`
    version: String,
    has_setuptools: bool,
}

pub fn check(stack: &Stack, graph: Option<&Graph>) -> Verdict {
    let Some(program) = stack.activated.environment.find_program("python3") else {
        // The check of the tools says so if a package needs it.
        return Verdict::Found(Vec::new());
    };
    let python = match ask(stack, &program) {
        Ok(python) => python,
        Err(error) => {
            let problem = Error::in_file(&program, "this Python does not run").note(error);
            return Finding::error(problem.help("repair it, or put another python3 first on PATH"))
                .into();
        }
    };
    let mut findings: Vec<_> =
        stack.trees().filter_map(|it| mismatch(stack, it, &python)).collect();
    let is_python = |graph: &Graph| graph.ids().any(|id| graph[id].build_type.ends_with("python"));
    if !python.has_setuptools && graph.is_some_and(is_python) {
        let problem =
            Error::in_file(&python.path, "has no setuptools to build Python packages with");
        findings.push(Finding::error(problem.help(
            // Debian's own Python refuses pip, and any other does not see Debian's modules.
            if python.path.starts_with("/usr/bin") {
                "install it with `sudo apt install python3-setuptools`".into()
            } else {
                format!("install it with `{} -m pip install setuptools`", quoted(&python.path))
            },
        )));
    }
    Verdict::of(findings, format!("{} at {}", python.version, python.path.display()))
}

fn ask(stack: &Stack, program: &Path) -> Result<Interpreter, Error> {
    let mut code = Statements::new(Shell::Sh);
    code.quoted(program).code(" -c ").quoted(include_str!("python.py")).code(" >&9").end();
    let mut runner = ScriptRunner::new(Shell::Sh, &stack.overlay.workspace.settings.hook);
    let answer = runner.ask(code.as_bytes(), &stack.activated.environment)?;
    // A sitecustomize module may have printed first.
    let line = answer.trim_ascii_end().rsplit(|&byte| byte == b'\n').next().unwrap_or_default();
    serde_json::from_slice(line).map_err(|_| Error::new("it gave no answer when asked its version"))
}

/// The gravest way in which the tree was built for another Python.
fn mismatch(stack: &Stack, tree: &Tree, python: &Interpreter) -> Option<Finding> {
    let (root, own) = (tree.prefix.root(), stack.is_own(tree));
    let now = format!("python3 is {} at {}", python.version, python.path.display());
    let rebuild = if own { "run `devros clean && devros build`" } else { "build that tree again" };
    let remedy = |wanted: &str| {
        format!(
            "put {wanted} first on PATH or name its environment in [workspace] venv, or {rebuild}"
        )
    };
    let modules = stack.activated.environment.entries("PYTHONPATH");
    let mut versions = modules.filter_map(|entry| version_in(entry.strip_prefix(root).ok()?));
    if let Some(built) = versions.find(|&built| built != python.version) {
        let problem = Error::new(format_args!("{} was built for Python {built}", root.display()))
            .note(now)
            .note("compiled modules, such as those of rclpy and of messages, will not import");
        return Some(Finding::error(problem.help(remedy(&format!("Python {built}")))));
    }
    let interpreters = interpreters(&tree.prefix, &tree.packages);
    if let Some((gone, script)) = interpreters.iter().find(|(path, _)| !path.exists()) {
        let message = format!("{} was built for {}, which is gone", root.display(), gone.display());
        let problem = Error::new(message).note(format_args!("{} cannot start", script.display()));
        return Some(Finding::error(
            problem.help(format_args!("restore that Python, or {rebuild}")),
        ));
    }
    let is_same = |path: &Path| {
        path.parent() == python.path.parent()
            || path.canonicalize().is_ok_and(|it| it == python.base)
    };
    let (other, script) = interpreters.iter().find(|(path, _)| !is_same(path))?;
    let problem = Error::new(format_args!("{} was built for {}", root.display(), other.display()))
        .note(format_args!("{now}, another installation with other modules"))
        .note(format_args!("seen in the first line of {}", script.display()));
    Some(Finding::warning(problem.help(remedy("that Python"))))
}
