//! Defining profiles, choosing one, and approving them.

use crate::support::{Run, Workspace};

const TEAM: &str = "\
[env]
ROBOT = 'none'
MAP = { path = 'maps/lab' }
PLUGINS = { prepend = '/team' }

[profile.sim.env]
ROBOT = 'simulated'
MAP = { unset = true }
PLUGINS = { append = '/sim' }

[profile.slow]
inherits = 'sim'
env.SPEED = 0.1
";

#[test]
fn a_profile_lies_over_the_files_and_over_what_it_inherits() {
    let ws = Workspace::new();
    ws.write("devros.toml", TEAM).write("devros.local.toml", "env.ROBOT = 'mine'");
    let show = "sh -c 'echo $ROBOT ${MAP+map} $PLUGINS $SPEED $DEVROS_PROFILE'";
    ws.devros(&format!("exec {show}")).prints("mine map /team\n");
    ws.devros_in("sim", &format!("exec {show}")).prints("simulated /team:/sim sim\n");
    ws.devros_in("sim", &format!("exec --profile slow {show}"))
        .prints("simulated /team:/sim 0.1 slow\n");
    ws.devros_in("gone", &format!("exec --profile default {show}")).prints("mine map");
    ws.devros_in("", &format!("exec {show}")).prints("mine map");
    let sourced = "eval \"$(devros env shell --profile sim)\"; printenv ROBOT DEVROS_PROFILE";
    assert_eq!(ws.bash(sourced).succeeds().stdout, "simulated\nsim\n");
}

#[test]
fn status_config_doctor_and_env_why_name_the_profile() {
    let ws = Workspace::new();
    ws.write("devros.toml", TEAM);
    ws.devros("env why ROBOT --profile slow")
        .says("Profile slow")
        .prints("the setting env.ROBOT of the profile sim, devros.toml:7");
    ws.devros("env why PYTHONPATH --profile asan")
        .prints("the setting build.instrument of the profile asan");
    ws.devros_in("slow", "status").prints("profile    slow\n");
    ws.devros("doctor --all --profile sim").prints(", profile sim");
    ws.devros_in("gone", "doctor").fails().prints("there is no profile \"gone\"");
    let config = ws.devros("config --release").succeeds().prints("# The profile is release");
    let line = |key: &str| config.stdout.lines().find(|it| it.starts_with(key)).unwrap();
    assert!(line("build.cmake.build_type = \"Release\"").ends_with("# the profile release"));
    assert!(line("workspace.install_base").contains("/install-release\""));
    assert!(line("workspace.install_base").ends_with("# the profile release"));
}

#[test]
fn a_faulty_profile_is_an_error_with_its_line() {
    let ws = Workspace::new();
    let deep = (0..20).map(|at| format!("profile.p{at}.inherits = 'p{}'\n", at + 1));
    let deep = deep.collect::<String>() + "[profile.p20]";
    let many: String = (0..101).map(|at| format!("[profile.p{at}]\n")).collect();
    for (text, error) in [
        (
            "[profile.a]\ninherits = 'b'\n[profile.b]\ninherits = 'a'",
            ":4: a profile inherits from itself: a -> b -> a",
        ),
        ("[profile.a]\ninherits = 'a'", ":2: a profile inherits from itself: a -> a"),
        ("[profile.a]\ninherits = 'relase'", ":2: there is no profile \"relase\""),
        ("[profile.a]\ninherits = 1", ":2: profile.a.inherits takes one text"),
        ("\n[profile.'../x']", ":2: profile.../x: \"../x\" is not a profile's name"),
        ("\n[profile.default.env]", ":2: the default profile has no table"),
        ("[profile]\na = 1", ":2: profile.a is a table of settings"),
        ("[profile.a]\nbuild.jobs = 0", ":2: profile.a.build.jobs takes a whole number"),
        (
            "[profile.a]\nbuild.instrument = 'asan'",
            ":2: profile.a.build.instrument takes \"address\"",
        ),
        (&deep, "the limit of 16"),
        (&many, "the limit of 100"),
    ] {
        ws.write("devros.toml", text).devros("config").fails().says(error).says("help: ");
    }
}

#[test]
fn an_unknown_key_of_a_profile_is_a_warning_and_does_nothing() {
    let ws = Workspace::new();
    let text = "[profile.a]\ninherit = 'debug'\nbuild.job = 1\nhook.allow_prefixes = ['/']";
    ws.write("devros.toml", text)
        .devros("config --all --profile a")
        .succeeds()
        .says(
            ":2: unknown key \"profile.a.inherit\"\n  help: the nearest valid key is \"inherits\"",
        )
        .says(":3: unknown key \"profile.a.build.job\"\n  help: the nearest valid key is \"jobs\"")
        .says(":4: unknown key \"profile.a.hook\"")
        .prints("hook.allow_prefixes = []");
    assert!(!ws.devros("config").stdout.contains("hook.allow_prefixes"));
}

#[test]
fn an_unknown_profile_is_refused_by_every_verb_that_touches_a_tree() {
    let ws = Workspace::new();
    ws.scripted("a", &[], "");
    let verbs = "build,run a,test,test-result,clean,list,graph,info,config,export cmake,\
                 env shell,env show,env diff,env why PATH";
    for verb in verbs.split(',') {
        ws.devros(&format!("{verb} --profile relase")).fails().says("did you mean \"release\"");
        ws.devros_in("gone", verb).fails().says("DEVROS_PROFILE is set to gone");
    }
    ws.devros_in("a b", "build").fails().says("DEVROS_PROFILE: \"a b\" is not a profile's name");
    ws.devros("build --profile a/b").fails().says("is not a profile's name");
    ws.devros("build --profile asan,tsan").fails().says("cannot combine asan,tsan");
    assert!(!ws.has("build") && !ws.has(".devros"));
}

#[test]
fn one_approval_covers_every_profile_until_one_of_them_changes() {
    let ws = Workspace::new();
    ws.write("devros.toml", format!("{TEAM}[profile.fast.build]\nmake_flags = ['-k']"));
    ws.devros("allow")
        .says("+ profile.sim.env.ROBOT = \"simulated\"")
        .says("+ profile.slow.inherits = \"sim\"");
    let trust_is = |trust: &str| {
        for name in ["default", "slow", "fast", "asan"] {
            ws.devros_in(name, "status --format json").prints(&format!("\"trust\": \"{trust}\""));
        }
    };
    trust_is("allowed");
    ws.replace("devros.toml", "'-k'", "'-s'");
    ws.write("devros.local.toml", "profile.debug.build.launcher = 'ccache'");
    trust_is("allowed");
    for change in [
        "profile.sim.env.LD_PRELOAD = 'x.so'",
        "profile.slow.inherits = 'debug'",
        "profile.debug.workspace.install_base = 'elsewhere'",
        "profile.sim.build.make_flags = ['-k']",
        "profile.fast.build.instrument = 'thread'",
    ] {
        ws.write("devros.local.toml", change);
        trust_is("changed");
    }
}

#[test]
fn each_switch_of_the_settings_has_a_flag_that_turns_it_off() {
    let ws = Workspace::new();
    ws.c_tool("", "1", "install(FILES package.xml DESTINATION share)").write(
        "devros.toml",
        "[build]\nmerge_install = true\ncontinue_on_error = true\nsymlink_install = true\n\
         cmake.export_compile_commands = true\ntypes.script.install = 'sh ./build.sh'",
    );
    ws.ament_python("py", &[]);
    let off = "--no-merge-install --no-symlink-install --no-export-compile-commands";
    ws.build(&format!("--symlink-install {off} --no-cmake-speedups --save"));
    assert!(!ws.path("install/py/share/py/package.xml").is_symlink());
    assert!(ws.has("install/tool/bin/tool") && !ws.has("compile_commands.json"));
    assert!(ws.read("devros.local.toml").contains("cmake_speedups = false"));

    ws.scripted("a", &[], "false").scripted("b", &[], "false");
    ws.devros("build a b --executor sequential").fails().builds(&["a", "b"]);
    let stopped = ws.devros("build a b --executor sequential --no-continue-on-error").fails();
    assert_eq!(stopped.built().len(), 1, "{stopped}");
}

#[test]
fn the_standard_mixins_need_no_colcon_and_yield_to_installed_ones() {
    let ws = Workspace::new();
    ws.c_tool("", "1", "").build("--mixin release ninja ccache compile-commands");
    assert_eq!(ws.cached("build", "tool", "CMAKE_BUILD_TYPE"), "Release");
    assert_eq!(ws.cached("build", "tool", "CMAKE_C_COMPILER_LAUNCHER"), "ccache");
    assert!(ws.has("build/tool/build.ninja") && ws.has("build/compile_commands.json"));

    let own = "build: {release: {cmake-args: [-DCMAKE_BUILD_TYPE=Own]}}";
    ws.write(ws.home.join(".colcon/mixin/own.mixin"), own);
    ws.build_command("--mixin release --dry-run").run().prints("-DCMAKE_BUILD_TYPE=Own");
    ws.devros("build --mixin rel-with-deb-inf").fails().says("\"rel-with-deb-info\"");
}

#[test]
fn each_standard_mixin_that_the_manual_names_is_made_of_supported_flags() {
    let ws = Workspace::new();
    ws.cmake(
        "p",
        &[],
        "NONE",
        "include(CTest)\nadd_test(NAME lint COMMAND false)\n\
                                set_tests_properties(lint PROPERTIES LABELS linter)",
    );
    let manual = include_str!("../../../specs/from-colcon.md");
    for (verb, rest) in [("build", "--dry-run"), ("test", "--no-build --packages-skip p")] {
        let row = manual.lines().find_map(|it| it.strip_prefix(&format!("| `{verb}` |"))).unwrap();
        for name in row.split('`').skip(1).step_by(2) {
            ws.devros(&format!("{verb} --mixin {name} {rest}")).succeeds().never_says("warning");
        }
    }
    ws.devros("test --mixin linters-only").fails().says("lint");
    ws.devros("test --mixin linters-skip").succeeds();
}
