//! `--since`, against real git.

use crate::support::{Outcome, Workspace};

impl Workspace {
    #[track_caller]
    fn git(&self, script: &str) -> &Self {
        let config = "[user]\nname = Test\nemail = test@example.com\n\
                      [init]\ndefaultBranch = main\n[protocol \"file\"]\nallow = always\n";
        std::fs::write(self.home.join(".gitconfig"), config).unwrap();
        let save = "save() { git -C \"${1:-.}\" add -A && git -C \"${1:-.}\" commit -qm saved; }";
        self.bash(&format!("set -e; {save}; {script}")).succeeds();
        self
    }

    #[track_caller]
    fn selects(&self, revision: &str, names: &[&str]) -> Outcome {
        let outcome = self.devros(&format!("list -n --since {revision}")).succeeds();
        assert_eq!(Vec::from_iter(outcome.stdout.lines()), names, "{outcome}");
        outcome
    }
}

/// `app` needs `core`, and `lone` stands apart.
fn packages() -> Workspace {
    let ws = Workspace::named("it's a ws");
    for (name, depends) in [("core", &[][..]), ("app", &["core"]), ("lone", &[])] {
        ws.cmake(name, depends, "NONE", "install(FILES package.xml DESTINATION share)");
    }
    ws.write("README.md", "");
    ws
}

fn repository() -> Workspace {
    let ws = packages();
    ws.git("git init -q; save; git switch -qc work");
    ws
}

const ALL: &[&str] = &["app", "core", "lone"];

#[test]
fn every_kind_of_change_selects_its_package_and_those_above() {
    let ws = repository();
    ws.bash("touch src/*/*").succeeds();
    ws.selects("main", &[]).says("no package changed, so none is selected");
    for change in [
        "echo '#' >> src/core/CMakeLists.txt",
        "echo '#' >> src/core/CMakeLists.txt; git add -A",
        "echo '#' >> src/core/CMakeLists.txt; save",
        "touch $'src/core/new \\xff\\n\"file'",
        "git rm -q src/core/CMakeLists.txt",
        "chmod +x src/core/CMakeLists.txt",
        "mkdir src/deep; git mv src/core src/deep; save",
    ] {
        ws.git(change).selects("main", &["app", "core"]).says("1 package changed, with 1 more");
        ws.git("git reset -q --hard main; git clean -qfd");
    }
}

#[test]
fn a_moved_file_selects_both_packages_and_later_work_on_the_revision_none() {
    let ws = repository();
    ws.git("git switch -q main; touch src/core/theirs; save; git switch -q work");
    ws.selects("main", &[]);
    ws.git("echo text > src/lone/file; save; git tag then; git mv src/lone/file src/app; save");
    ws.selects("then", &["app", "lone"]);
}

#[test]
fn each_verb_takes_it_and_a_build_adds_what_is_needed() {
    let ws = repository();
    ws.write("src/app/new", "");
    assert_eq!(ws.devros("graph --since main").succeeds().stdout.trim_end(), "app  +");
    ws.build("--since main").builds(&["app", "core"]);
    ws.devros("test --since main").succeeds().says("no tests in app\n");
    // The outputs are neither ignored nor changes.
    ws.selects("main", &["app"]);
    ws.selects("main --packages-skip app", &[]);
    // As in a git hook of another repository.
    ws.bash("GIT_DIR=/none devros list -n --since main").succeeds().prints("app");
}

#[test]
fn a_package_that_is_gone_or_renamed_selects_those_that_need_it() {
    let ws = repository();
    ws.remove("src/core").selects("main", &["app"]).says("needs core, which is gone");
    ws.git("git reset -q --hard; sed -i s/core/heart/ src/core/package.xml");
    ws.selects("main", &["app", "heart"]);
    ws.git("git reset -q --hard; touch src/core/COLCON_IGNORE").selects("main", &["app", "lone"]);
}

#[test]
fn a_dependency_that_goes_in_any_other_way_selects_those_that_needed_it() {
    const LEFT: &[&str] = &["app", "lone"];
    let apart = "git init -q ../inner; mv src/core ../inner; save ../inner";
    let submodule = format!("{apart}; git submodule -q add \"$PWD/../inner\" src/inner");
    let group = "sed -i 's|<depend>core</depend>|<group_depend>g</group_depend>|' src/app/*.xml
                 sed -i 's|</license>|&<member_of_group>g</member_of_group>|' src/core/*.xml";
    let plain = "rm src/core/*.xml; sed -i s/package.xml/CMakeLists.txt/ src/core/*.txt";
    let comment = "sed -i 's|<name>|<!-- <name>old</name> -->&|' src/core/package.xml";
    for (before, change, names) in [
        (&*submodule, "git rm -qf src/inner", LEFT),
        ("mkdir kept; mv src/core kept; ln -s ../kept/core src", "rm src/core", LEFT),
        (group, "sed -i 's|<member_of_group>g</member_of_group>||' src/core/*.xml", ALL),
        (plain, "sed -i s/core/heart/ src/core/*.txt", &["app", "heart", "lone"]),
        (plain, "echo >> src/core/CMakeLists.txt", &["app", "core"]),
        (comment, "rm -r src/core", &["app"]),
    ] {
        let ws = packages();
        ws.git(&format!("git init -q; {before}; save")).build("").succeeds();
        ws.git(change).selects("HEAD", names);
    }
}

#[test]
fn a_build_of_an_earlier_commit_does_not_tell_what_a_package_uses() {
    let ws = packages();
    ws.write("flags.cmake", "").git("git init -q; save").build("").succeeds();
    ws.bash("touch src/*/*; echo news > README.md").succeeds();
    ws.selects("HEAD", &[]);
    ws.git("echo 'include(../../flags.cmake)' >> src/lone/CMakeLists.txt; git commit -qam later");
    ws.write("flags.cmake", "# changed").selects("HEAD", &["lone"]);
}

#[test]
fn a_restored_package_is_known_to_use_a_file_in_a_repository_without_packages() {
    let ws = packages().with_store();
    ws.write("src/common/flags.cmake", "").write("src/common/notes", "").git(
        "echo 'include(../common/flags.cmake)' >> src/lone/CMakeLists.txt
         for it in src/*; do git init -q $it; save $it; done",
    );
    ws.build("").succeeds();
    ws.remove_outputs().build("").restores(ALL);
    ws.write("src/common/notes", "news").selects("HEAD", &[]);
    ws.write("src/common/flags.cmake", "# changed").selects("HEAD", &["lone"]);
}

#[test]
fn a_file_outside_the_packages_selects_those_that_use_it() {
    let ws = packages();
    let body = "include(../../shared/flags.cmake)\nfile(GLOB all ../../plugins/*)\n\
                include(../../optional.cmake OPTIONAL)\ninstall(FILES package.xml DESTINATION share)";
    ws.cmake("core", &[], "NONE", body).write("shared/flags.cmake", "").write("plugins/a", "");
    ws.write("data/map", "").git("ln -s ../../data src/lone/data; git init -q; save");
    ws.write("README.md", "news").selects("HEAD", ALL).says("may use README.md");
    ws.build("--packages-select core").succeeds();
    ws.selects("HEAD", &["app", "lone"]);
    ws.build("").succeeds();
    ws.write("docs/new.md", "").write("plugins/a", "edited").selects("HEAD", &[]);
    for (file, names) in [
        ("shared/flags.cmake", &["app", "core"][..]),
        ("plugins/b", &["app", "core"]),
        ("optional.cmake", &["app", "core"]),
        ("data/map", &["lone"]),
        ("src/pytest.ini", ALL),
        ("devros.toml", ALL),
        ("colcon.meta", ALL),
    ] {
        ws.write(file, "# changed\n").selects("HEAD", names);
        ws.git(&format!("git checkout -q -- {file} || rm {file}"));
    }
}

#[test]
fn each_repository_under_src_is_compared_by_itself() {
    let ws = packages();
    ws.git("for it in src/*; do git init -q $it; save $it; done");
    ws.git("git init -q; git add README.md; git commit -qm saved").selects("main", &[]);
    ws.git("cd src/core; git switch -qc work; touch new; save").selects("main", &["app", "core"]);

    ws.git("git -C src/lone branch -m humble");
    ws.selects("main", ALL).says("src/lone: this repository has no revision \"main\"");
    ws.selects("main --since humble", &["app", "core"]).never_says("warning");
    ws.devros("list --since mian --since HEAD").fails().says("no revision \"mian\"");

    ws.remove("src/lone/.git").write(".git/info/exclude", "src");
    ws.selects("HEAD", &["lone"]).says("git tracks no file of these");
}

#[test]
fn a_submodule_is_compared_with_the_commit_that_its_superproject_had() {
    let ws = packages();
    ws.git(
        "git init -q -b other ../inner; mv src/core src/lone ../inner; save ../inner
         git init -q; git submodule -q add \"$PWD/../inner\" src/inner; save; git switch -qc work",
    );
    ws.selects("main", &[]).never_says("warning");
    ws.write("src/inner/lone/new", "").selects("main", &["lone"]);
    ws.git("save src/inner; save").selects("main", &["lone"]);
    ws.selects("HEAD", &[]);
}

#[test]
fn a_shallow_clone_and_an_unknown_revision_get_a_command_that_helps() {
    let (origin, ws) = (repository(), Workspace::new());
    origin.git("touch src/lone/new; save");
    let url = shell_words::quote(origin.root.to_str().unwrap());
    let follow = |failure: Outcome| ws.git(failure.stderr.split('`').nth(1).unwrap());
    let refusal = |revision| ws.devros(&format!("list --since {revision}")).fails();
    let clone = |flags| ws.git(&format!("rm -rf .git ./*; git clone -q {flags} file://{url} ."));
    for (flags, cause) in [
        ("--depth 1", "no revision \"origin/main\""),
        ("--depth 1 --no-single-branch", "no commit in common"),
        ("--single-branch", "no revision \"origin/main\""),
    ] {
        clone(flags);
        follow(refusal("origin/main").says(cause)).selects("origin/main", &["lone"]);
    }
    refusal("main").says("use --since origin/main");
}

#[test]
fn a_revision_is_never_an_option_and_git_is_needed() {
    let ws = packages();
    ws.devros("list --since main").fails().says("no package here is in a git repository");
    ws.git("git init -q; save");
    ws.devros("list --since=--output=file").fails().says("no branch, tag or commit");
    ws.devros("list --since ''").fails().says("it is empty");
    ws.devros("list --since main..HEAD").fails().says("no revision");
    ws.bash("it=$(which devros); PATH=/none $it list --since main").fails().says("cannot run git");
}

#[test]
fn a_file_that_only_tests_read_selects_their_package_for_testing() {
    let ws = packages();
    let test = "enable_testing()\nadd_test(map grep -rq good \"${CMAKE_SOURCE_DIR}/../../maps\")";
    ws.cmake("lone", &[], "NONE", test).write("maps/site", "good");
    ws.git("git init -q; save; git switch -qc work").devros("test").succeeds();
    ws.write("README.md", "new").devros("test --since main").succeeds().says("none is selected");
    ws.write("maps/new/site", "").devros("test --since main").succeeds().says("uses maps/new/site");
    ws.remove("maps/new");
    ws.write("maps/site", "bad").devros("test --changed --since main").fails().says("Failed lone");
}
