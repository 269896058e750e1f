//! Settings that a team shares: includes, env files, scripts and the forms of a rule.

use super::*;

fn value(ws: &Workspace, name: &str) -> String {
    executed(ws, &[]).remove(name).unwrap_or_else(|| "unset".into())
}

fn with_script(ws: &Workspace, settings: &str, script: &str) {
    ws.write(
        "devros.toml",
        format!("workspace.env_files = ['.env']\nworkspace.scripts = ['setup.sh']\n{settings}"),
    );
    ws.write("setup.sh", script);
}

#[test]
fn each_row_of_the_order_beats_the_one_before() {
    let ws = Workspace::new();
    let under = ws.sibling("under");
    install(&under, "base", "", "set;WHO;package");
    let mut root =
        "include = ['src/team/devros.toml']\n[workspace]\nunderlays = ['../under/install']\n\
                    env_files = ['.env']\nscripts = ['setup.sh']\n"
            .to_owned();
    ws.write("devros.toml", &root).write("src/team/devros.toml", "").write("setup.sh", "");
    assert_eq!(value(&ws, "WHO"), "package");
    let next = |file: &str, text: &str, who: &str| {
        ws.write(file, text.replace('%', who));
        assert_eq!(ws.bash("WHO=shell devros exec printenv WHO").succeeds().stdout.trim(), who);
    };
    next("../under/devros.toml", "env.WHO = '%'", "underlay");
    next("../home/.config/devros/config.toml", "env.WHO = { expand = '%' }", "user");
    next("src/team/devros.toml", "env.WHO = '%'", "included");
    root += "[env]\nWHO = { expand = '%${EMPTY:-}' }\n";
    next("devros.toml", &root, "team");
    next("devros.local.toml", "env.WHO = '%'\nprofile.rover.env.WHO = 'profile'", "local");
    next(".env", "WHO=%", "file");
    next("setup.sh", "export WHO=%", "script");
    assert_eq!(executed(&ws, &["--profile", "rover"])["WHO"], "profile");
}

#[test]
fn an_included_files_paths_start_at_it_and_its_repository_is_part_of_the_workspace() {
    let ws = Workspace::new();
    let team = "include = ['config/more.toml']\nworkspace.env_files = ['.env']\n[env]\nMAP = { path = 'maps/a' }\n\
                URI = { expand = '${here}/a:${root}/b' }\n[profile.sim.env]\nTOOLS = { prepend = ['bin', '~/bin', '/bin'] }";
    ws.ament_cmake("a", &[], "").rename("src/a", "src/team/a").write("src/team/devros.toml", team);
    ws.write("src/team/config/more.toml", "env.MORE.path = '../more'")
        .write("src/team/.env", "KEY=1");
    ws.write("src/team/deps.repos", "repositories: {lib: {type: git, url: /nowhere/lib}}");
    ws.bash("cd src/team; devros sync")
        .fails()
        .says(&format!("devros -C {} init", ws.root.display()));

    ws.devros("init").succeeds().says("Found the team's settings in src/team/devros.toml");
    let found = executed(&ws, &["--profile", "sim"]);
    let values = ["MAP", "URI", "MORE", "KEY"].map(|name| &*found[name]);
    assert_eq!(
        values.join(" "),
        rooted(&ws, "@/src/team/maps/a @/src/team/a:@/b @/src/team/more 1")
    );
    assert_eq!(
        found["TOOLS"],
        rooted(&ws, &format!("@/src/team/bin:{}/bin:/bin", ws.home.display()))
    );
    ws.bash("cd src/team/a; devros build && devros sync --dry-run 2>&1").succeeds().prints("lib");
    assert!(ws.has("install/a") && !ws.has("src/team/install"));
}

#[test]
fn a_wrong_include_is_named_with_its_line() {
    let ws = Workspace::new();
    ws.write("devros.toml", "\ninclude = ['a.toml']");
    ws.devros("config").fails().says("devros.toml:2: the include \"a.toml\" is no file");
    ws.write("a.toml", "include = ['devros.toml']");
    ws.devros("config").fails().says("a.toml:1: the include \"devros.toml\" leads back");
    for number in 0..40 {
        ws.write(format!("{number}.toml"), format!("include = ['{}.toml']", number + 1));
    }
    ws.write("a.toml", "include = ['0.toml']").devros("config").fails().says("limit of 32 files");
}

#[test]
fn a_template_takes_each_variable_as_it_ends_up_in_every_shell() {
    let ws = Workspace::named(AWKWARD_NAME);
    let settings = "[env]\nA_URI = { expand = \"file://${root}/${NAME}.xml ${NONE:-it's $$1}\" }\n\
                    NAME = { expand = '${ROBOT}-$PLACE' }\nROBOT = 'team'\nBEATEN = { expand = '$ROBOT' }\nID = { default = 4 }";
    with_script(&ws, settings, "export ROBOT=\"script after $NAME\" BEATEN=script HERE=$PWD");
    ws.write(".env", "PLACE='la b'").write("below/file", "");
    let expected = executed(&ws, &[]);
    assert_eq!(expected["A_URI"], rooted(&ws, "file://@/script after team-la b-la b.xml it's $1"));
    assert_eq!([&*expected["BEATEN"], &expected["ID"]], ["script", "4"]);
    assert_eq!(ws.bash("cd below; devros exec printenv HERE").stdout, rooted(&ws, "@\n"));
    for name in SHELLS {
        assert_eq!(activated(&ws, name), expected, "{name}");
    }
}

#[test]
fn a_template_that_lacks_a_variable_or_needs_itself_says_so() {
    let ws = Workspace::new();
    ws.write("devros.toml", "env.A.expand = '${B}.xml'");
    ws.devros("exec printenv A").succeeds().prints(".xml").says("A is made of B, which is not set");
    ws.write("devros.toml", "env.A.expand = '$B'\nenv.B.expand = '$A'");
    ws.devros("exec true").fails().says("is made of a variable that is made of");
    ws.write("devros.toml", "\nenv.A.expand = '${B'")
        .devros("exec true")
        .fails()
        .says("devros.toml:2: ");
}

#[test]
fn plain_text_stays_text_with_a_hint_if_it_looks_meant_otherwise() {
    let ws = Workspace::new();
    for (text, hint) in
        [("$HOME/a", "{ expand"), ("${a}", "{ expand"), ("~/a", "{ path"), ("pa$sword$", "")]
    {
        let run = ws
            .write("devros.toml", format!("env.A = '{text}'"))
            .devros("exec printenv A")
            .succeeds();
        assert_eq!((run.stdout.trim(), run.stderr.is_empty()), (text, hint.is_empty()));
        run.says(hint);
    }
    ws.write("devros.toml", "env.DEVROS_PROFILE = 'debug'\nenv.A = 1");
    ws.devros("exec printenv DEVROS_PROFILE").fails().says("devros use --save");
}

#[test]
fn a_default_gives_way_to_the_caller_and_to_nothing_else() {
    let ws = Workspace::new();
    install(&ws, "setter", "", "set;ID;9");
    ws.write("devros.toml", "env.ID.default = 42");
    assert_eq!(value(&ws, "ID"), "42");
    ws.bash("ID=5 devros exec printenv ID; ID= devros exec printenv ID").prints("5\n42\n");
}

#[test]
fn a_domain_that_the_workspace_overrules_is_warned_of_without_the_hook() {
    let ws = Workspace::new();
    ws.write("devros.toml", "env.ROS_DOMAIN_ID = 42");
    ws.bash("ROS_DOMAIN_ID=5 devros exec true")
        .succeeds()
        .says("in place of the value that you gave");
    ws.bash("ROS_DOMAIN_ID=42 devros exec true").succeeds().never_says("warning");
}

#[test]
fn a_missing_required_value_stops_programs_and_no_build() {
    let ws = Workspace::new();
    with_script(ws.ament_python("a", &[]), "env.KEY.required = 'Ask the operations team'", "");
    ws.build("").never_says("KEY");
    for verb in ["exec touch ran", "run a"] {
        assert_eq!(ws.devros(verb).fails().says("help: Ask the operations team").stdout, "");
    }
    assert!(!ws.has("ran"));
    ws.bash("KEY=1 devros exec true").succeeds();
    ws.write(".env", "KEY=1").devros("run a").succeeds().prints("hello");
}

#[test]
fn an_env_file_from_windows_reads_like_a_clean_one_and_a_bad_line_stops_a_program() {
    let ws = Workspace::new();
    with_script(&ws, "", "");
    ws.write(".env", "\u{feff}A=1  \r\n\r\nexport B=\"x y\"\r\n");
    assert_eq!([value(&ws, "A"), value(&ws, "B")], ["1", "x y"]);
    ws.write(".env", "A=1\nB=open sesame")
        .devros("exec true")
        .fails()
        .says(".env:2: ")
        .never_says("sesame");
}

#[test]
fn a_value_from_an_env_file_is_shown_only_when_asked_for_and_saved_nowhere() {
    let ws = Workspace::new().with_store();
    let body = "include(FetchContent)\nmessage(WARNING \"key $ENV{KEY}\")\n\
                FetchContent_Declare(d URL file://$ENV{HOME}/d.tgz HTTP_USERNAME ci HTTP_PASSWORD $ENV{KEY})\n\
                FetchContent_MakeAvailable(d)\ninstall(FILES package.xml DESTINATION share/a)\n\
                enable_testing()\nadd_test(t printenv URL)";
    ws.cmake("a", &[], "NONE", body).bash("mkdir ~/d; tar -C ~ -czf ~/d.tgz d").succeeds();
    let settings = "[workspace]\nenv_files = ['config/.env']\nscripts = ['setup.sh']\n\
                    [env]\nURL.expand = 'https://${KEY}@host'\nCONFIG.path = 'config'";
    ws.write("devros.toml", settings)
        .write("config/.env", "KEY=opensesame")
        .write("config/map", "");
    ws.write("setup.sh", "export HEADER=\"Bearer $KEY\"");
    ws.build("").says("key ${KEY}").never_says("sesame");
    for verb in [
        "test -v",
        "bundle ../out",
        "allow",
        "config",
        "status",
        "doctor",
        "env diff",
        "export vscode",
    ] {
        let said = ws.devros(verb).to_string();
        assert!(!said.contains("sesame"), "{verb}: {said}");
    }
    for name in ["KEY", "URL", "HEADER"] {
        let why = ws.devros(&format!("env why {name}")).succeeds().prints("(secret)");
        assert!(!why.stdout.contains("sesame"), "{why}");
    }
    assert!(ws.has("../out/workspace/config/map"));
    // The rest of the build folder is CMake's.
    let found = ws.bash(
        "grep -rl sesame .devros log install .vscode build/a/.devros build/a/env.sh ../out ~",
    );
    assert_eq!((&*found.stdout, &*found.stderr), ("", ""));
    ws.devros("env show").succeeds().prints("KEY=opensesame");
    ws.devros("env shell").succeeds().prints("opensesame");
}

#[test]
fn a_build_follows_what_an_env_file_or_a_script_sets() {
    let ws = Workspace::new();
    ws.cmake("a", &[], "NONE", "file(WRITE ${CMAKE_BINARY_DIR}/seen $ENV{A}$ENV{B})");
    with_script(&ws, "", "export B=$(cat b)");
    ws.write(".env", "A=1").write("b", "1").build("");
    ws.build("").builds(&[]);
    ws.write(".env", "A=2").build("").says("A changed");
    ws.write("b", "3").build("").says("B changed");
    assert_eq!(ws.read("build/a/seen"), "23");
}

#[test]
fn one_bundle_serves_a_fleet_and_is_inherited_from_at_any_path() {
    let ws = Workspace::new();
    let team = "workspace.scripts = ['setup.sh']\n[env]\nID.default = 42\nURI.expand = 'file://${here}/config/${ROBOT:-sim}.xml'\n\
                KEY.required = 'Ask for it'\nMAP.path = 'config/sim.xml'\nTOOLS.prepend = 'config'";
    ws.ament_cmake("a", &[], "")
        .write("devros.toml", "include = ['team/devros.toml']")
        .write("team/devros.toml", team);
    ws.write("team/config/sim.xml", "")
        .write("team/config/rover.xml", "")
        .write("team/setup.sh", "export SCRIPTED=1");
    ws.devros("bundle ../made").succeeds().never_says("warning");
    ws.rename("../made", "../robot");
    let config = ws.root.with_file_name("robot/workspace/team/config");
    let config = config.display();
    let show = "sh -c 'echo $ID $URI $MAP $TOOLS'";
    let rest = format!("{config}/sim.xml {config}\n");
    ws.bash(&format!("../robot/env.sh {show}")).fails().says("help: Ask for it");
    ws.bash("KEY=1 ../robot/env.sh printenv SCRIPTED").succeeds();

    let overlay = ws.sibling("overlay");
    overlay.write("devros.toml", "workspace.underlays = ['../robot']");
    for start in ["../robot/env.sh", "devros exec"] {
        let printed =
            |given: &str| overlay.bash(&format!("KEY=1 {given} {start} {show}")).succeeds().stdout;
        assert_eq!(printed(""), format!("42 file://{config}/sim.xml {rest}"));
        assert_eq!(printed("ID=7 ROBOT=rover"), format!("7 file://{config}/rover.xml {rest}"));
    }
    assert!(ws.has("../robot/workspace/team/config/rover.xml"));
}

#[test]
fn a_secret_that_a_failing_test_prints_is_masked_line_by_line_wherever_it_is_shown() {
    let ws = Workspace::new();
    let tests = "enable_testing()\nadd_test(t sh -c \"printenv KEY PEM; false\")";
    ws.cmake("a", &[], "NONE", tests).ament_python("node", &[]);
    let test = "import os\ndef test_it():\n    raise ValueError(os.environ['KEY'])\n";
    ws.write("src/node/test/test_it.py", test)
        .write("devros.toml", "profile.rover.workspace.env_files = ['.env']")
        .write(
            ".env",
            "KEY=opensesame\nPEM='-----BEGIN-----\nfirstsesame\nsecondsesame\n-----END-----'",
        );
    for verb in [
        "test --profile rover",
        "test --profile rover --message-format json",
        "test-result --profile rover --verbose",
    ] {
        let said = ws.devros(verb).fails().to_string();
        let is_masked = said.contains("ValueError: ${KEY}") && said.contains("${PEM}");
        assert!(is_masked && !said.contains("sesame"), "{verb}: {said}");
    }
    let said = ws.devros("test-result --verbose --test-result-base .").fails().prints("${KEY}");
    assert!(!said.stdout.contains("sesame"), "{said}");
    ws.bash("grep -r '1: ${PEM}' log*").succeeds();
    assert_eq!(ws.bash("grep -rl sesame log*").stdout, "");
}

#[test]
fn a_secret_that_is_the_path_of_an_input_is_not_saved_and_the_input_still_counts() {
    let ws = Workspace::new().with_store();
    let body = "file(READ $ENV{KEY_FILE} key)\nfile(WRITE ${CMAKE_BINARY_DIR}/seen ${key})\n\
                install(FILES ${CMAKE_BINARY_DIR}/seen DESTINATION share/a)";
    ws.cmake("a", &[], "NONE", body).write("devros.toml", "workspace.env_files = ['.env']");
    ws.cmake("b", &[], "NONE", "enable_testing()\nadd_test(t sh -c \"cat \\$KEY_FILE\")");
    ws.write(".env", "KEY_FILE=${HOME}/sesame").write("../home/sesame", "1");
    ws.build("").says("a reads the file at the secret path KEY_FILE");
    ws.write("../home/sesame", "2").build("").builds(&["a"]).never_says("sesame");
    assert_eq!(ws.read("install/a/share/a/seen"), "2");
    for _ in 0..2 {
        ws.devros("test --changed b").succeeds().says("Testing b");
    }
    assert_eq!(ws.bash("grep -rl sesame .devros build/*/.devros ~/.cache").stdout, "");
    ws.remove_outputs().build("").builds(&["a"]).restores(&["b"]);
}

#[test]
fn a_script_is_sourced_with_no_arguments_and_keeps_what_it_declares() {
    let ws = Workspace::new();
    with_script(&ws, "env.LINES_ = \"1\\n2\"", "declare -x ARCH=${1:-x86_64}$#\nset -- own");
    install_script(&ws, "first", "export COUNT=$(echo $#)");
    let expected = executed(&ws, &[]);
    assert_eq!([&*expected["ARCH"], &expected["COUNT"]], ["x86_640", "0"]);
    for name in ["bash", "zsh", "fish"] {
        assert_eq!(activated(&ws, name), expected, "{name}");
    }
    ws.write("setup.sh", "export ARCH=${1:-x86_64}\nset -- own");
    for name in ["bash", "zsh", "sh"] {
        let activate = format!("eval \"$(devros env shell --shell {name})\"");
        let script = format!("set -eu -- 'a b' c; {activate}; echo $ARCH $# $1");
        assert_eq!(shell(&ws, name, &script).run().succeeds().stdout, "x86_64 2 a b\n", "{name}");
    }
}

#[test]
fn an_include_may_start_at_the_home_folder() {
    let ws = Workspace::new();
    ws.write("devros.local.toml", "include = ['~/mine.toml']")
        .write("../home/mine.toml", "env.MAP.path = 'map'");
    assert_eq!(value(&ws, "MAP"), format!("{}/map", ws.home.display()));
}

#[test]
fn a_byte_that_is_not_utf_8_in_a_comment_does_no_harm() {
    let ws = Workspace::new();
    with_script(&ws, "", "");
    ws.write(".env", b"# caf\xe9\nA=1 # caf\xe9\nB=2");
    assert_eq!([value(&ws, "A"), value(&ws, "B")], ["1", "2"]);
}
