//! CMake's trace of a project's own commands, which shows inputs that CMake does not count.

use std::path::{Path, PathBuf};

use serde::Deserialize;
use walkdir::WalkDir;

use super::inputs::tree;
use super::rules::settle;
use super::text_of;

/// The files and folders that the commands in `trace` read.
pub fn inputs(trace: &Path) -> Vec<PathBuf> {
    let text = text_of(trace);
    let lines = text.lines().filter(|line| line.contains('/'));
    lines.filter_map(|line| serde_json::from_str(line).ok()).flat_map(Call::inputs).collect()
}

/// One command of the project's own scripts, with its variables expanded.
#[derive(Deserialize)]
struct Call {
    cmd: String,
    args: Vec<String>,
    file: PathBuf,
}

impl Call {
    fn inputs(self) -> Vec<PathBuf> {
        let folder = self.file.parent().unwrap_or(&self.file);
        let words =
            self.args.iter().flat_map(|argument| argument.split(';')).filter(|it| !it.is_empty());
        let paths = |words: &mut dyn Iterator<Item = &str>| {
            words.map(|word| settle(&folder.join(word))).collect::<Vec<_>>()
        };
        let first = self.args.first().map_or("", String::as_str);
        match (self.cmd.to_ascii_lowercase().as_str(), first) {
            (
                "file",
                "READ" | "STRINGS" | "SIZE" | "COPY_FILE" | "MD5" | "SHA1" | "SHA256" | "SHA512",
            ) => paths(&mut words.skip(1).take(1)),
            ("file", "COPY" | "INSTALL") => {
                paths(&mut words.skip(1).take_while(|it| *it != "DESTINATION"))
                    .iter()
                    .flat_map(|it| tree(it))
                    .collect()
            }
            ("file", "GLOB" | "GLOB_RECURSE") => {
                let patterns = paths(&mut words.filter(|word| word.contains('*')));
                let tops = patterns
                    .iter()
                    .filter_map(|it| it.ancestors().find(|it| !it.to_string_lossy().contains('*')));
                let depth = if first == "GLOB" { 0 } else { usize::MAX };
                let walk = |top| {
                    WalkDir::new(top)
                        .max_depth(depth)
                        .into_iter()
                        .filter_entry(|it| it.file_type().is_dir())
                };
                tops.flat_map(walk).flatten().map(|entry| entry.into_path()).collect()
            }
            ("execute_process", _) => {
                paths(&mut words.into_iter()).into_iter().filter(|it| it.is_file()).collect()
            }
            ("if" | "elseif", _) => {
                let tested = self
                    .args
                    .windows(2)
                    .filter(|pair| pair[0] == "EXISTS" && pair[1].starts_with('/'));
                paths(&mut tested.map(|pair| pair[1].as_str()))
                    .into_iter()
                    .filter(|it| !it.is_dir())
                    .collect()
            }
            _ => Vec::new(),
        }
    }
}
