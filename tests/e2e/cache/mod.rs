//! An incremental build gives what a clean one would, and does no more than that takes.

mod crosscheck;
mod damage;
mod external;
mod harmless;
mod idioms;
mod needless;
mod own_files;
mod pruning;
mod random;
mod scripts;
mod stale;
mod unknown;
mod upgrade;
mod watching;

use crate::support::Workspace;

/// `gen`, a Python package, and `tool`, whose build runs it without declaring its files.
fn generator_and_tool(ws: &Workspace) {
    let rule = "add_custom_command(OUTPUT gen.h COMMAND python3 -m gen.emit > gen.h)\n\
                target_sources(tool PRIVATE gen.h)\n\
                target_include_directories(tool PRIVATE ${CMAKE_BINARY_DIR})";
    ws.ament_python("gen", &[]).write("src/gen/gen/emit.py", "print('#define GENERATED 1')\n");
    ws.c_tool("#include \"gen.h\"", "GENERATED", rule).manifest(
        "tool",
        "cmake",
        "<depend>gen</depend>",
    );
}
