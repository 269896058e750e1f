//! Whichever way a secret reaches a build and whatever the build does with it, devros shows it to
//! nobody else.

use std::io::Read;
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};

use memchr::memmem;
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed, TestRunner};
use walkdir::WalkDir;

use crate::support::{Outcome, Run, Shell, Workspace, tools};

/// The CMake variables by which a package gets a secret from each source.
const SOURCES: [&str; 5] =
    ["$ENV{FROM_SHELL}", "${FROM_ARGUMENT}", "$ENV{FROM_LOCAL}", "$ENV{FROM_USER}", "${FROM_FILE}"];

/// What a package does with the secret `@`. `#` stands for the number of the use.
const USES: [&str; 11] = [
    "include(FetchContent)\nFetchContent_Declare(d# URL file://$ENV{HOME}/d.tgz HTTP_USERNAME ci HTTP_PASSWORD @)\n\
     FetchContent_MakeAvailable(d#)",
    "execute_process(COMMAND git -C ${CMAKE_BINARY_DIR} clone https://ci:@[at]example.invalid/up ERROR_QUIET)",
    "execute_process(COMMAND git -C ${CMAKE_SOURCE_DIR} clone ci:@[at]example.invalid:up $ENV{HOME}/up ERROR_QUIET)",
    "if(EXISTS /etc/@/file OR EXISTS ${CMAKE_SOURCE_DIR}/@)\nendif()",
    "find_package(@ QUIET)\nfind_library(L# @)\nfind_program(P# @)\nfile(GLOB g /usr/lib/@*)",
    "execute_process(COMMAND @)\nexecute_process(COMMAND printenv @)\nexecute_process(COMMAND python3 -c \"import @\" ERROR_QUIET)",
    "add_custom_target(t# ALL COMMAND echo @ COMMAND sh -c \"cat @ $@ || true\" VERBATIM)",
    "add_executable(e# main.c)\ntarget_compile_definitions(e# PRIVATE KEY=@)",
    "add_test(NAME t# COMMAND sh -c \"echo @; ls /@; true\")",
    "install(CODE \"execute_process(COMMAND echo @)\")",
    "message(WARNING @)",
];

const VERBS: [&str; 25] = [
    "allow",
    "sync --dry-run",
    "build --dry-run",
    "build --explain --timings",
    // Before the push, since that to VS Code changes the build's arguments and so its key.
    "export cmake",
    "export vscode",
    "test",
    "test-result",
    "store push --key ../key",
    "verify py",
    "store verify",
    "store status",
    "bundle ../bundle",
    "bundle ../bundle.tar.zst",
    "run py node",
    "exec true",
    "env shell",
    "env show",
    "doctor --all",
    "status",
    "config --all",
    "list",
    "graph",
    "info",
    "log a",
];

struct Scene {
    ws: Workspace,
    /// One for each of [`SOURCES`].
    secrets: Vec<String>,
}

impl Scene {
    /// `sources` has, for each of [`USES`], which secret it gets.
    fn new(secrets: Vec<String>, sources: &[usize]) -> Self {
        let ws = Workspace::new().with_store();
        let mut body = "enable_testing()\nfile(READ $ENV{HOME}/.netrc FROM_FILE)\ninstall(FILES main.c DESTINATION share/a)\n".to_owned();
        for (number, (line, &source)) in USES.iter().zip(sources).enumerate() {
            let line = line.replace('#', &number.to_string()).replace('@', SOURCES[source]);
            body += &(line.replace("[at]", "@") + "\n");
        }
        ws.cmake("a", &[], "C", &body).write("src/a/main.c", "int main(void) {}");
        let reading = "import os\nprint(os.path.exists(os.environ['FROM_SHELL']), os.environ['FROM_SHELL'])\nsetup(";
        ws.ament_python("py", &["a"]).replace("src/py/setup.py", "setup(", reading);
        ws.write("../home/.netrc", &secrets[4])
            .write(
                "../home/.config/devros/config.toml",
                format!("env.FROM_USER = '{}'", secrets[3]),
            )
            .write("../home/.gitconfig", "[protocol]\nallow = never\n")
            .write("devros.local.toml", format!("env.FROM_LOCAL = '{}'\n", secrets[2]));
        ws.bash("chmod 600 devros.local.toml ~/.netrc ~/.config/devros/config.toml; mkdir ../remote ~/d; tar -C ~ -czf ~/d.tgz d")
            .succeeds();
        let key = ws.devros("store keygen ../key").succeeds().stdout;
        ws.write(
            "devros.toml",
            format!("store.remote = {{ url = '../remote', public_keys = ['{}'] }}", key.trim()),
        );
        Self { ws, secrets }
    }

    fn devros(&self, line: &str) -> Outcome {
        let mut command = self.ws.command(tools::DEVROS);
        command.env("FROM_SHELL", &self.secrets[0]).args(line.split(' '));
        if line.starts_with("build") {
            command.args(["--cmake-args", &format!("-DFROM_ARGUMENT={}", self.secrets[1])]);
        }
        command.run()
    }

    fn has_secret(&self, file: &Path) -> bool {
        let text = [unpacked(file), file.as_os_str().as_encoded_bytes().to_vec()].concat();
        self.secrets.iter().any(|secret| memmem::find(&text, secret.as_bytes()).is_some())
    }

    /// The files with a secret that are for others, or that others can read.
    fn leaks(&self) -> Vec<PathBuf> {
        let top = self.ws.root.parent().unwrap();
        let for_others = ["home/.cache/devros/store", "remote", "bundle", "bundle.tar.zst"]
            .map(|it| top.join(it));
        let is_open = |entry: &walkdir::DirEntry| {
            entry.depth() == 0
                || for_others.iter().any(|it| entry.path().starts_with(it))
                || entry.path().symlink_metadata().unwrap().permissions().mode() & 0o044 != 0
        };
        let files =
            WalkDir::new(top).into_iter().filter_entry(is_open).map(|it| it.unwrap().into_path());
        let build = self.ws.path("build/a");
        let is_cmakes =
            |file: &Path| file.strip_prefix(&build).is_ok_and(|it| is_written_by_cmake(it, &build));
        files.filter(|file| !is_cmakes(file) && self.has_secret(file)).collect()
    }
}

/// After a restore, devros has written the cache and the list of tests.
fn is_written_by_cmake(inside: &Path, build: &Path) -> bool {
    let is_configured = build.join("Makefile").exists();
    ["CMakeFiles", "Testing", "_deps", "cmake_install.cmake", "compile_commands.json"]
        .iter()
        .any(|it| inside.starts_with(it))
        || is_configured
            && ["CMakeCache.txt", "CTestTestfile.cmake"].iter().any(|it| inside.starts_with(it))
}

/// The file's bytes, and all that can be unpacked from anywhere in them.
fn unpacked(file: &Path) -> Vec<u8> {
    let bytes = std::fs::read(file).unwrap_or_default();
    let mut all = bytes.clone();
    for start in memmem::find_iter(&bytes, b"\x28\xb5\x2f\xfd") {
        let _ = zstd::Decoder::new(&bytes[start..]).unwrap().single_frame().read_to_end(&mut all);
    }
    all
}

#[test]
fn no_verb_leaves_a_secret_where_others_can_read_it() {
    let secrets = prop::collection::vec("[a-z]{4}[A-Z]{4}[0-9]{4}", SOURCES.len());
    let sources = prop::collection::vec(0..SOURCES.len(), USES.len());
    let config = Config {
        cases: 3,
        max_shrink_iters: 0,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..Config::default()
    };
    let check = |(secrets, sources): (Vec<String>, Vec<usize>)| {
        let scene = Scene::new(secrets, &sources);
        let ws = &scene.ws;
        for verb in VERBS {
            let outcome = scene.devros(verb);
            // Without ROS or a `.repos` file these two have something to complain of.
            prop_assert!(
                outcome.code == Some(0) || ["doctor --all", "sync --dry-run"].contains(&verb),
                "{verb}: {outcome}"
            );
            // The next verb may write over the file.
            prop_assert_eq!(scene.leaks(), [""; 0].map(PathBuf::from), "after {}", verb);
        }
        let mut terminal = ws.terminal(Shell::Bash);
        terminal.run(&format!("export FROM_SHELL={}", scene.secrets[0]));
        terminal.cd(&ws.root);
        terminal.run("devros pin; devros use debug; devros use default; devros reload");
        terminal.begin("devros watch");
        terminal.read_until("Ctrl-C ends");
        terminal.press("\x03");
        prop_assert_eq!(scene.leaks(), [""; 0].map(PathBuf::from));

        // The search can find something, and the entries that it has searched are the real ones.
        prop_assert!(
            scene.has_secret(&ws.path("log/latest_test/a/command.log"))
                || scene.has_secret(&ws.path(".devros/cache/a/record"))
        );
        let remote = WalkDir::new(ws.path("../remote"))
            .into_iter()
            .flat_map(|it| unpacked(it.unwrap().path()));
        prop_assert!(memmem::find(&Vec::from_iter(remote), b"src/a/CMakeLists.txt").is_some());
        ws.remove_outputs();
        scene.devros("store gc --all").succeeds();
        scene.devros("build --save").succeeds().restores(&["a", "py"]);
        scene.devros("test --changed").succeeds().builds(&[]);
        prop_assert_eq!(scene.leaks(), [""; 0].map(PathBuf::from));
        Ok(())
    };
    TestRunner::new(config).run(&(secrets, sources), check).unwrap();
}

#[test]
fn a_token_in_a_url_or_on_a_command_line_is_on_no_disk_even_after_a_kill() {
    let ws = Workspace::new();
    let script = "git -c protocol.allow=never clone https://ci:$TOKEN@example.invalid/up ~/up 2>/dev/null\n\
                  mkdir -p $DEVROS_INSTALL_DIR; [ ! -e ~/pause ] || { touch ~/paused; sleep 100; }";
    ws.scripted("a", &[], script);
    let mut build = ws.build_command("--force");
    build.env("TOKEN", "sesame").run().succeeds();
    assert_eq!(ws.bash("grep -rl sesame ..").stdout, "");

    ws.write("../home/pause", "");
    let mut build = build.stderr(std::process::Stdio::null()).spawn().unwrap();
    crate::support::wait_for(|| ws.has("../home/paused"));
    build.kill().unwrap();
    build.wait().unwrap();
    assert_eq!(ws.bash("grep -rl sesame ..").stdout, "");
}

#[test]
fn saving_flags_keeps_the_mode_of_the_settings_and_makes_new_ones_private() {
    let ws = Workspace::new();
    let mode = || ws.path("devros.local.toml").metadata().unwrap().permissions().mode() & 0o777;
    ws.cmake("a", &[], "NONE", "").build("--save --cmake-args -DA=1");
    assert_eq!(mode(), 0o600);
    ws.bash("chmod 660 devros.local.toml").succeeds();
    ws.build("--save --cmake-args -DA=2");
    assert_eq!(mode(), 0o660);
}

#[test]
fn the_lock_is_private_and_has_a_command_line_only_while_it_is_held() {
    let ws = Workspace::new();
    let look =
        format!("stat -c %a {0} >~/seen; cat {0} >>~/seen", ws.path(".devros/lock").display());
    ws.scripted("a", &[], &format!("{look}; mkdir -p $DEVROS_INSTALL_DIR"));
    for before in ["true", "cd .devros; echo old >lock-debug; chmod 644 lock lock-debug"] {
        ws.bash(before).succeeds();
        ws.build("--force --cmake-args -DPASSWORD=sesame");
        let seen = ws.read("../home/seen");
        assert!(seen.starts_with("600\n") && seen.contains("sesame"), "{seen}");
        assert_eq!(ws.read(".devros/lock"), "");
    }
    assert_eq!(ws.bash("stat -c %a .devros/lock-debug").stdout, "600\n");
}

#[test]
fn a_value_that_a_test_prints_is_not_in_its_result_files() {
    let ws = Workspace::new();
    ws.write("devros.toml", "[workspace]\nenv_files = ['.env']")
        .write(".env", "KEY='a&b<opensesame'");
    ws.cmake("c", &[], "NONE", "include(CTest)\nadd_test(NAME t COMMAND printenv KEY)");
    ws.ament_python("p", &[]);
    ws.write(
        "src/p/test/test_it.py",
        "import os\ndef test_it():\n    raise OSError(os.environ['KEY'])\n",
    );
    ws.devros("test --python-testing pytest").fails().says("${KEY}").never_says("opensesame");
    ws.bash("grep -rl --include='*.xml' KEY} build").prints("Test.xml").prints("pytest.xml");
    assert_eq!(ws.bash("grep -rl --include='*.xml' opensesame build").stdout, "");
}
