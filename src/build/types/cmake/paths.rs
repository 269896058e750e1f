//! The paths that CMake would take apart, as it writes them into its lists and scripts unescaped.

use std::path::Path;

use crate::build::Context;
use crate::report::{Error, Result, printable};

pub fn check(context: &Context) -> Result<()> {
    for folder in [&context.package.path, &context.build, &context.prefix] {
        if let Some(fault) = fault(folder) {
            let (folder, name) = (printable(folder), &context.package.name);
            return Err(Error::new(format_args!(
                "{folder}: CMake cannot work in a path with {fault}"
            ))
            .note(format_args!("package \"{name}\" is built with CMake"))
            .help("rename that folder, or move the workspace"));
        }
    }
    Ok(())
}

fn fault(folder: &Path) -> Option<&'static str> {
    const SPECIAL: [(&str, &str); 5] = [
        ("\n", "a line break"),
        (";", "a semicolon"),
        ("\\", "a backslash"),
        ("\"", "a double quote"),
        ("${", "\"${\""),
    ];
    let path = folder.to_string_lossy();
    // Inside brackets a semicolon divides no list.
    if path.matches('[').count() != path.matches(']').count() {
        return Some("an unmatched bracket");
    }
    SPECIAL.iter().find(|(text, _)| path.contains(text)).map(|(_, name)| *name)
}
