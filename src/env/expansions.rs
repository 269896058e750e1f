//! Templates as code for an sh, bash or zsh, which has variables that devros cannot know.

use std::ffi::OsStr;

use super::{Action, Edit, Plan};
use crate::shell::Statements;
use crate::workspace::template::{Part, Template};

/// One word. If it has a fallback, it is safe only as the value of a plain assignment.
pub fn write_word(out: &mut Statements, template: &Template) {
    // Each part ends in a double quote or a brace, so that two single quotes never meet.
    out.code("\"\"");
    for part in template.parts() {
        match part {
            Part::Text(text) => out.quoted(text).code("\"\""),
            Part::Variable { name, fallback: None } => out.code(format!("\"${{{name}-}}\"")),
            Part::Variable { name, fallback: Some(other) } => {
                write_word(out.code(format!("${{{name}:-")), other);
                out.code("}")
            }
        };
    }
}

pub fn write(out: &mut Statements, name: &OsStr, template: &Template) {
    write_word(out.code(format!("{}=", name.display())), template);
    out.code(format!("; export {}", name.display())).end();
}

/// Goes before the workspace's scripts, so that [`write_again`] can tell what they have set.
pub fn write_marks(out: &mut Statements, plan: &Plan) {
    for step in plan.steps() {
        if let Action::Edit(name, Edit::ExpandAgain(_)) = &step.action
            && !plan.held().contains(name)
        {
            out.code(format!("_devros_was_{0}=${{{0}-}}", name.display())).end();
        }
    }
}

pub fn write_again(out: &mut Statements, name: &OsStr, template: &Template) {
    out.code(format!("if [ \"${{{0}-}}\" = \"${{_devros_was_{0}-}}\" ]; then ", name.display()));
    write(out, name, template);
    out.code(format!("fi; unset _devros_was_{}", name.display())).end();
}
