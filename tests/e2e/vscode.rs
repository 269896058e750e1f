//! `devros export vscode`, with the real clangd, pyright, gdb and debugpy.

use std::os::unix::fs::{MetadataExt, PermissionsExt, symlink};
use std::path::PathBuf;
use std::process::Command;

use serde_json::{Value, json};

use crate::support::{Run, Server, Workspace, tools};

const NODE: &str = "from msgs.generated import SPEED\nfrom msgs.helper import twice\n\n\
                    def main():\n    print(twice(SPEED))\n";

/// `msgs` generates a header and a module. The C++ program `app` and the Python `node` use them.
fn robot() -> Workspace {
    let ws = Workspace::new();
    let msgs = r#"
file(WRITE ${CMAKE_BINARY_DIR}/speed.in "const int SPEED = 21;\n")
file(WRITE ${CMAKE_BINARY_DIR}/generated.py "SPEED = 21\n")
add_custom_command(OUTPUT speed.hpp COMMAND cp speed.in speed.hpp)
add_library(msgs SHARED twice.cpp speed.hpp)
target_include_directories(msgs PRIVATE ${CMAKE_BINARY_DIR})
install(TARGETS msgs EXPORT msgsConfig INCLUDES DESTINATION include)
install(EXPORT msgsConfig DESTINATION share/msgs/cmake)
install(FILES ${CMAKE_BINARY_DIR}/speed.hpp DESTINATION include/msgs)
install(DIRECTORY msgs DESTINATION lib/python3.99/site-packages)
install(FILES ${CMAKE_BINARY_DIR}/generated.py DESTINATION lib/python3.99/site-packages/msgs)"#;
    let app = "find_package(msgs REQUIRED)\n\
               add_executable(app main.cpp)\n\
               target_link_libraries(app msgs)\ninstall(TARGETS app DESTINATION lib/app)";
    let main =
        "#include <msgs/speed.hpp>\nint twice();\nint main() { return twice() - 2 * SPEED; }\n";
    ws.cmake("msgs", &[], "CXX", msgs)
        .write("src/msgs/twice.cpp", "#include \"speed.hpp\"\nint twice() { return 2 * SPEED; }\n")
        .write("src/msgs/msgs/__init__.py", "")
        .write("src/msgs/msgs/helper.py", "def twice(n):\n    return 2 * n\n")
        .cmake("app", &["msgs"], "CXX", app)
        .write("src/app/main.cpp", main)
        .ament_python("py", &["msgs"])
        .write("src/py/py/node.py", NODE);
    ws
}

/// A file with the editor's variable filled in.
fn file(ws: &Workspace, name: &str) -> Value {
    let text = ws.read(name).replace("${workspaceFolder}", ws.root.to_str().unwrap());
    let document = jsonc_parser::cst::CstRootNode::parse(&text, &Default::default());
    document.unwrap().to_serde_value().unwrap()
}

fn configuration(ws: &Workspace, name: &str) -> Value {
    let launch = file(ws, ".vscode/launch.json");
    launch["configurations"]
        .as_array()
        .unwrap()
        .iter()
        .find(|it| it["name"] == name)
        .unwrap()
        .clone()
}

/// As an editor that was started with nothing sourced runs it.
fn from_editor(ws: &Workspace, program: &Value) -> Command {
    let mut command = ws.command(program.as_str().unwrap());
    command.env("PATH", "/usr/bin:/bin");
    command
}

fn pyright(ws: &Workspace, program: &str) -> Command {
    let mut command = ws.command(tools::bin("editor").join(program));
    // Or else it asks its registry for the newest version.
    command.env("PYRIGHT_PYTHON_IGNORE_WARNINGS", "1");
    command
}

/// The file to which a language server leads from the last `word` in `source`.
fn definition(ws: &Workspace, server: &mut Command, source: &str, word: &str) -> PathBuf {
    let (mut server, text) = (Server::start(server), ws.read(source));
    let uri = |path: &str| format!("file://{}", ws.path(path).display());
    let mut call = |id: Option<u8>, method: &str, params: Value| {
        let mut message = json!({"jsonrpc": "2.0", "method": method, "params": params});
        id.inspect(|&id| message["id"] = id.into());
        server.send(message);
        id.map(|id| server.receive(|it| it["id"] == id && it["method"].is_null()))
    };
    let folders = json!([{"name": "ws", "uri": uri("")}]);
    let start = json!({"rootUri": uri(""), "workspaceFolders": folders, "capabilities": {}});
    call(Some(1), "initialize", start);
    call(None, "initialized", json!({}));
    let language = if source.ends_with(".py") { "python" } else { "cpp" };
    let document = json!({"uri": uri(source), "languageId": language, "version": 1, "text": text});
    call(None, "textDocument/didOpen", json!({"textDocument": document}));
    let before = Vec::from_iter(text[..text.rfind(word).unwrap()].split('\n'));
    let position = json!({"line": before.len() - 1, "character": before.last().unwrap().len()});
    let place = json!({"textDocument": {"uri": uri(source)}, "position": position});
    let answer = call(Some(2), "textDocument/definition", place).unwrap();
    let found = answer["result"][0]["uri"].as_str().unwrap_or_else(|| panic!("{word}: {answer}"));
    found.strip_prefix(&uri("")).unwrap().into()
}

#[test]
fn navigation_reaches_generated_code_also_in_restored_packages() {
    let ws = robot().with_store();
    ws.devros("export vscode").succeeds().builds(&["app", "msgs", "py"]);
    ws.remove_outputs().devros("export vscode").succeeds().restores(&["app", "msgs", "py"]);

    let in_cpp = |source| definition(&ws, &mut ws.command("clangd"), source, "SPEED");
    assert_eq!(in_cpp("src/app/main.cpp"), *"install/msgs/include/msgs/speed.hpp");
    assert_eq!(in_cpp("src/msgs/twice.cpp"), *"build/msgs/speed.hpp");
    let in_python = |word| {
        definition(
            &ws,
            pyright(&ws, "pyright-langserver").arg("--stdio"),
            "src/py/py/node.py",
            word,
        )
    };
    assert_eq!(in_python("SPEED"), *"install/msgs/lib/python3.99/site-packages/msgs/generated.py");
    assert_eq!(in_python("twice"), *"src/msgs/msgs/helper.py");

    ws.write("src/py/py/wrong.py", "from msgs.generated import SPED\n");
    let checked = pyright(&ws, "pyright").run().fails();
    checked.prints("\"SPED\" is unknown import symbol").prints("\n1 error");
}

#[test]
fn the_task_builds_and_the_debuggers_stop_in_the_sources() {
    let ws = robot();
    ws.devros("export vscode").succeeds();
    let task = &file(&ws, ".vscode/tasks.json")["tasks"][0];
    from_editor(&ws, &task["command"]).run().succeeds().builds(&[]);

    let app = configuration(&ws, "devros: app app");
    let mut gdb = from_editor(&ws, &app["miDebuggerPath"]);
    gdb.args([
        "-batch",
        "-iex",
        "set breakpoint pending on",
        "-ex",
        "break twice.cpp:2",
        "-ex",
        "run",
    ]);
    gdb.arg(app["program"].as_str().unwrap()).run().prints("Breakpoint 1, twice ()");

    let mut adapter = ws.command(tools::bin("editor").join("python"));
    let mut adapter = Server::start(adapter.args(["-m", "debugpy.adapter"]));
    let request = |command, arguments| json!({"seq": 1, "type": "request", "command": command, "arguments": arguments});
    adapter.send(request("initialize", json!({"adapterID": "debugpy"})));
    adapter.send(request("launch", configuration(&ws, "devros: py node")));
    adapter.receive(|it| it["event"] == "initialized" || it["success"] == false);
    let source = json!({"path": ws.path("src/msgs/msgs/helper.py")});
    adapter
        .send(request("setBreakpoints", json!({"source": source, "breakpoints": [{"line": 2}]})));
    adapter.send(request("configurationDone", json!({})));
    let event = adapter.receive(|it| it["event"] == "stopped" || it["event"] == "terminated");
    assert_eq!(event["body"]["reason"], "breakpoint");
    drop(adapter);

    ws.replace("src/app/main.cpp", "2 *", "two *");
    let failed = from_editor(&ws, &task["command"]).run().fails();
    let pattern = task["problemMatcher"]["pattern"]["regexp"].as_str().unwrap();
    let pattern = regex_lite::Regex::new(pattern).unwrap();
    let problem = failed.stderr.lines().find_map(|line| pattern.captures(line)).unwrap();
    assert_eq!((ws.path(&problem[1]), &problem[2]), (ws.path("src/app/main.cpp"), "3"));
}

#[test]
fn what_the_user_wrote_stays_and_what_devros_wrote_follows_the_workspace() {
    let ws = Workspace::named("my 'w\" $s");
    let tasks = "\u{feff}// Mine\r\n{\r\n\t\"tasks\": [\r\n\t\t{\"label\": \"flash\"}, // too\r\n\t],\r\n}\r\n";
    ws.ament_python("edited", &[]).ament_python("gone", &[]).write("shared.json", tasks);
    ws.write(".vscode/settings.json", r#"{"python.defaultInterpreterPath": "mine"}"#);
    symlink("../shared.json", ws.path(".vscode/tasks.json")).unwrap();
    ws.bash("chmod 600 shared.json; [ $EUID != 0 ] || chown 65534 shared.json").succeeds();
    let owner = || ws.path("shared.json").metadata().unwrap().uid();
    let first_owner = owner();

    ws.devros("export vscode")
        .succeeds()
        .says("your own value for \"python.defaultInterpreterPath\"");
    let text = ws.read("shared.json");
    assert!(text.starts_with(&tasks[..tasks.find("\t],").unwrap()]), "{text}");
    assert!(text.contains("devros: build") && !text.replace("\r\n", "").contains('\n'), "{text}");
    assert_eq!(ws.path("shared.json").metadata().unwrap().permissions().mode() & 0o777, 0o600);
    assert_eq!(owner(), first_owner);
    assert!(ws.read(".vscode/settings.json").contains("\"mine\""));
    ws.command(ws.path(".devros/vscode/python")).args(["-c", "import edited"]).run().succeeds();

    let launch =
        ws.read(".vscode/launch.json").replacen("\"args\": []", "\"args\": [\"--fast\"]", 1);
    ws.write(".vscode/launch.json", launch).remove("src/gone").ament_python("new", &[]);
    ws.devros("export vscode").succeeds().never_says("your own");
    let launch = ws.read(".vscode/launch.json");
    assert!(launch.contains("--fast") && launch.contains("new node") && !launch.contains("gone"));
    assert!(!ws.read("pyrightconfig.json").contains("src/gone"));

    let before = (ws.tree(".vscode"), ws.read("pyrightconfig.json"));
    ws.devros("export vscode --no-build").succeeds();
    assert_eq!((ws.tree(".vscode"), ws.read("pyrightconfig.json")), before);
}

#[test]
fn a_file_that_cannot_be_read_stops_the_export_before_anything_is_written() {
    let ws = Workspace::new();
    ws.ament_python("py", &[]);
    let deep = "[".repeat(100_000);
    for (text, says) in [
        (&b"{\n\"a\": 1\n\"b\": }"[..], "pyrightconfig.json:2: "),
        (b"[]", "expected an object"),
        (b"{\"\xff\": 1}", "not valid UTF-8"),
        (deep.as_bytes(), "pyrightconfig.json:1: "),
    ] {
        ws.write("pyrightconfig.json", text).devros("export vscode").fails().says(says);
        assert!(!ws.has(".vscode") && !ws.has("devros.local.toml") && !ws.has("build"));
    }
}

#[test]
fn a_failed_build_and_a_name_that_the_editor_would_expand_spoil_nothing_else() {
    let ws = Workspace::new();
    let odd = "mkdir -p \"$DEVROS_INSTALL_DIR/bin\"; cd \"$DEVROS_INSTALL_DIR/bin\"\n\
               cp /bin/true plain; cp plain '${command:x}'";
    ws.scripted("broken", &[], "false").scripted("odd", &[], odd);
    ws.devros("export vscode").fails().says("it gets no launch configuration");
    let launch = ws.read(".vscode/launch.json");
    assert!(launch.contains("odd plain") && !launch.contains("command:x"), "{launch}");
}

#[test]
fn a_value_that_the_user_had_first_stays_when_devros_no_longer_wants_it() {
    let ws = Workspace::new();
    ws.ament_python("gone", &[]).ament_python("kept", &[]);
    ws.write("pyrightconfig.json", r#"{"extraPaths": ["src/gone"]}"#);
    ws.write(".vscode/settings.json", r#"{"files.readonlyInclude": {"install/**": true}}"#);
    for _ in 0..2 {
        ws.devros("export vscode --no-build").succeeds();
    }
    ws.remove("src/gone").write("devros.toml", "[build]\nsymlink_install = true\n");
    ws.devros("export vscode --no-build").succeeds();
    assert_eq!(file(&ws, "pyrightconfig.json")["extraPaths"], json!(["src/gone", "src/kept"]));
    assert_eq!(file(&ws, ".vscode/settings.json")["files.readonlyInclude"]["install/**"], true);
}

#[test]
fn a_link_whose_file_is_not_there_yet_is_not_replaced() {
    let ws = Workspace::new();
    ws.ament_python("py", &[]);
    symlink("src/team/pyright.json", ws.path("pyrightconfig.json")).unwrap();
    ws.devros("export vscode --no-build").fails().says("pyrightconfig.json: this link leads");
    assert!(ws.path("pyrightconfig.json").is_symlink());
}
