//! What devros wants in each of the editor's files.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use serde_json::{Value, json};

use super::python::{self, Module};
use crate::build::{Overlay, Programs};
use crate::package::{Graph, Package};
use crate::report::{self, Error, Result};
use crate::system::{Environment, paths, read};

const BUILD_TASK: &str = "devros: build";
/// A message of gcc or clang: file, line, column, severity and text.
const PROBLEM: &str = r"^\s*(\S.*?):(\d+):(\d+): (?:fatal )?(warning|error): (.*)$";

pub struct Contents<'a> {
    overlay: &'a Overlay,
    graph: &'a Graph,
    activated: &'a Environment,
    /// The folder of the scripts that the editor runs.
    scripts: &'a Path,
    modules: Vec<Module>,
}

impl<'a> Contents<'a> {
    pub fn new(
        overlay: &'a Overlay,
        graph: &'a Graph,
        activated: &'a Environment,
        scripts: &'a Path,
    ) -> Self {
        let modules = graph.ids().flat_map(|id| python::modules(overlay, &graph[id], activated));
        Self { overlay, graph, activated, scripts, modules: modules.collect() }
    }

    pub fn settings(&self) -> Result<Value> {
        let workspace = &self.overlay.workspace;
        let hidden = Value::from_iter(self.outputs()?.into_iter().map(|it| (it, true)));
        // clangd finds that file by itself.
        let mut settings = json!({
            "C_Cpp.default.compileCommands": "${workspaceFolder}/compile_commands.json",
            "search.exclude": hidden,
        });
        if let Some(python) = self.activated.find_program("python3") {
            settings["python.defaultInterpreterPath"] = self.absolute(&python)?.into();
        }
        // Navigation ends at installed headers, and the next build would undo an edit there.
        if !workspace.settings.build.symlink_install {
            let copies = format!("{}/**", self.relative(workspace.install_base())?);
            settings["files.readonlyInclude"] = json!({ copies: true });
        }
        Ok(settings)
    }

    pub fn pyright(&self) -> Result<Value> {
        // Sources come first, so that navigation ends in a file that is worth editing.
        let sources = self.modules.iter().filter_map(|it| it.source.parent());
        let mut seen = HashSet::new();
        let folders = sources.chain(self.activated.entries("PYTHONPATH"));
        let folders = folders.filter(|it| seen.insert(*it)).map(|it| self.relative(it));
        // A list of exclusions takes the place of pyright's own, which are these.
        let usual = ["**/.*", "**/__pycache__", "**/node_modules"].map(String::from);
        let excluded = [self.outputs()?, usual.into()].concat();
        let mut config =
            json!({ "exclude": excluded, "extraPaths": folders.collect::<Result<Vec<_>>>()? });
        // pyright reads that table only if it finds no file of its own.
        let project = self.overlay.workspace.root.join("pyproject.toml");
        if read::lossy(&project, read::Limit(4)).contains("[tool.pyright") {
            config["extends"] = "pyproject.toml".into();
        }
        Ok(config)
    }

    pub fn tasks(&self) -> Result<Value> {
        let pattern = json!({
            "regexp": PROBLEM, "file": 1, "line": 2, "column": 3, "severity": 4, "message": 5,
        });
        let build = json!({
            "label": BUILD_TASK,
            "type": "process",
            "command": self.script("build")?,
            "group": { "kind": "build", "isDefault": true },
            "problemMatcher": { "owner": "devros", "fileLocation": "absolute", "pattern": pattern },
        });
        Ok(json!({ "version": "2.0.0", "tasks": [build] }))
    }

    pub fn launch(&self) -> Value {
        let mut configurations = Vec::new();
        for package in self.graph.ids().map(|id| &self.graph[id]) {
            for program in self.programs(package) {
                match self.configuration(package, &program) {
                    Ok(configuration) => configurations.extend(configuration),
                    Err(error) => report::warning(error.note("it gets no launch configuration")),
                }
            }
        }
        json!({ "version": "0.2.0", "configurations": configurations })
    }

    fn programs(&self, package: &Package) -> Vec<PathBuf> {
        let Self { overlay, .. } = self;
        let own = overlay.is_installed(&package.name).then_some(&package.name);
        let programs = own.and_then(|name| Programs::of(&overlay.workspace, name).ok());
        programs.iter().flat_map(Programs::paths).map(Path::to_owned).collect()
    }

    /// `None` for a program in a language that neither debugger knows.
    fn configuration(&self, package: &Package, program: &Path) -> Result<Option<Value>> {
        let head = read::head(program, 256);
        let first_line = String::from_utf8_lossy(&head).lines().next().map(String::from);
        let mut configuration = if head.starts_with(b"\x7fELF") {
            let pretty = json!({ "text": "-enable-pretty-printing", "ignoreFailures": true });
            json!({
                "type": "cppdbg",
                "MIMode": "gdb",
                "miDebuggerPath": self.script("gdb")?,
                "setupCommands": [pretty],
            })
        } else if first_line.is_some_and(|it| it.starts_with("#!") && it.contains("python")) {
            json!({
                "type": "debugpy",
                "python": self.script("python")?,
                "justMyCode": false,
                "pathMappings": self.copies(package)?,
            })
        } else {
            return Ok(None);
        };
        let name = program.file_name().unwrap_or_default().display();
        configuration["name"] = format!("devros: {} {name}", package.name).into();
        configuration["request"] = "launch".into();
        configuration["program"] = self.absolute(program)?.into();
        configuration["args"] = json!([]);
        configuration["cwd"] = "${workspaceFolder}".into();
        configuration["preLaunchTask"] = BUILD_TASK.into();
        Ok(Some(configuration))
    }

    /// Lets a breakpoint in a source file stop the installed copy of it.
    fn copies(&self, package: &Package) -> Result<Vec<Value>> {
        let needed = self.graph.up_to(&Vec::from_iter(self.graph.find(package.name.as_str())));
        let mut mappings = Vec::new();
        for Module { source, installed } in &self.modules {
            if let Some(copy) = installed
                && !copy.join("__init__.py").is_symlink()
                && needed.iter().any(|&id| source.starts_with(&self.graph[id].path))
            {
                let (local, remote) = (self.absolute(source)?, self.absolute(copy)?);
                mappings.push(json!({ "localRoot": local, "remoteRoot": remote }));
            }
        }
        Ok(mappings)
    }

    /// The output folders in the root.
    fn outputs(&self) -> Result<Vec<String>> {
        let workspace = &self.overlay.workspace;
        let mut folders = workspace.all_output_folders();
        folders.retain(|it| it.starts_with(&workspace.root) && it.exists());
        folders.sort_unstable();
        folders.dedup_by(|inner, outer| inner.starts_with(outer));
        folders.iter().map(|it| self.relative(it)).collect()
    }

    fn script(&self, name: &str) -> Result<String> {
        self.absolute(&self.scripts.join(name))
    }

    /// With the editor's variable for the root, so that the file also serves another checkout.
    fn absolute(&self, path: &Path) -> Result<String> {
        let text = self.relative(path)?;
        Ok(if text.starts_with('/') { text } else { format!("${{workspaceFolder}}/{text}") })
    }

    /// From the root, if it lies inside.
    fn relative(&self, path: &Path) -> Result<String> {
        let path = paths::shown(path, &self.overlay.workspace.root);
        // The editor would take it for a variable or a command, and has no way to escape it.
        let text = path.to_str().filter(|text| !text.contains("${")).ok_or_else(|| {
            Error::in_file(path, "VS Code cannot take a path that has `${` or is not UTF-8")
                .help("rename it")
        })?;
        Ok(if text.is_empty() { "." } else { text }.into())
    }
}
