//! What is one person's stays out of a bundle, and what is private stays so.

use super::*;

fn modes(ws: &Workspace, folder: &str, paths: &str) -> String {
    ws.bash(&format!("cd {folder}; echo $(stat -c %a {paths})")).succeeds().stdout.trim().into()
}

#[test]
fn only_the_teams_env_travels_unless_a_variable_is_asked_for() {
    let ws = Workspace::new();
    let team = "env.ID = 4\nenv.LIST.prepend = '/team'\nprofile.sim.env.WORLD = 'hall'\n";
    let local = "env.ID = 'sesame-id'\nenv.LIST.append = '/sesame'\nenv.KEY.path = 'key'\n\
                 profile.sim.env.SIM = 'sesame-sim'\nprofile.mine.inherits = 'sim'\n\
                 profile.mine.env.WORLD = 'sesame-world'\nbuild.make_flags = ['A=sesame']";
    let user = "env.TOKEN = 'sesame-user'\nprofile.sim.env.OTHER = 'sesame-other'";
    ws.installing("a", "").write("key", "sesame-key").write("devros.local.toml", local);
    ws.write("devros.toml", team.to_owned() + &ws.read("devros.toml"))
        .write(ws.home.join(".config/devros/config.toml"), user);
    let values = || ws.bash("out/env.sh sh -c 'echo $ID $LIST $WORLD $TOKEN $SIM'").stdout;

    ws.bundle("out --profile mine").says("give to ID, KEY, LIST, OTHER, SIM, TOKEN, WORLD\n");
    assert_eq!(values(), "4 /team hall\n");
    assert_eq!(ws.bash("grep -rl sesame out").stdout, "");

    ws.bundle("out --profile mine --env TOKEN --env ID --env KEY").says("to LIST, OTHER, SIM, W");
    assert_eq!(values(), "sesame-id /team hall sesame-user\n");
    assert_eq!(ws.read("out/workspace/key"), "sesame-key");

    ws.devros("bundle out --env TOKN").fails().says("did you mean \"TOKEN\"").builds(&[]);
    ws.devros("bundle out --env TOKEN=sesame").fails().says("name alone").never_says("sesame");
}

#[test]
fn a_private_file_or_folder_stays_so_under_any_umask() {
    let script = "umask 022; mkdir -m 700 keys; touch open key team keys/inner secret.py tool
                  chmod 400 key; chmod 640 team; chmod 600 secret.py; chmod 700 tool
                  ln -s \"$SOURCE/closed/file\" linked";
    for umask in ["000", "022", "027", "077"] {
        let ws = Workspace::new();
        ws.installing("a", script).write("src/a/closed/file", "").write("certs/robot", "");
        ws.write("devros.toml", format!("env.CERTS.path = 'certs'\n{}", ws.read("devros.toml")));
        let bundle = "devros bundle out && devros bundle out.tar.zst";
        let unpack = "mkdir unpacked && tar -xpf out.tar.zst -C unpacked";

        ws.bash(&format!("chmod 700 certs src/a/closed; umask {umask}; {bundle} && {unpack}"))
            .succeeds()
            .says("these are private");

        let paths = "open key team keys secret.py __pycache__/* tool linked workspace/certs \
                     .devros-bundle env.sh ../out.tar.zst";
        for folder in ["out", "unpacked"] {
            let expected = "644 600 640 700 600 600 700 600 700 600 755 600";
            assert_eq!(modes(&ws, folder, paths), expected, "{folder} under {umask}");
        }
    }
}

#[test]
fn nobody_else_can_enter_the_staging_folder() {
    let ws = Workspace::new();
    ws.installing("a", "echo 'int f;' | cc -g -c -x c - -o tool")
        .write("spy", "#!/bin/sh\nstat -c %a ~/../ws/.devros/staged-bundle/tree > ~/mode; exit 1");
    ws.bash("chmod +x spy; umask 0; STRIP=$PWD/spy devros bundle out --strip").fails();
    assert_eq!(ws.read(ws.home.join("mode")), "700\n");
}

#[test]
fn modes_follow_the_tree_but_what_the_user_closed_stays_closed() {
    let ws = Workspace::new();
    let install = |modes: &str, text: &str| {
        ws.installing("a", &format!("mkdir -p d; echo {text} | tee f mine d/f; chmod {modes} d f"));
        ws.bash("umask 022; devros bundle out && devros bundle out.tar.zst").succeeds();
    };
    install("go+rX", "1");
    ws.bash("chmod 600 out/mine out.tar.zst").succeeds();
    install("go+rX", "2");
    assert_eq!(modes(&ws, "out", "d f mine ../out.tar.zst"), "755 644 600 600");
    install("go=", "2");
    assert_eq!(modes(&ws, "out", "d f mine .devros-bundle"), "700 600 600 600");
    install("go+rX", "3");
    assert_eq!(modes(&ws, "out", "d f mine"), "755 644 600");
}

#[test]
fn an_archive_and_a_folder_of_version_1_are_brought_up_to_date() {
    let ws = Workspace::new();
    let sample = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/formats/bundle-1.tar.zst");
    ws.bash(&format!("cp '{sample}' out.tar.zst; mkdir out; tar -xpf out.tar.zst -C out"))
        .succeeds();
    ws.installing("a", "echo 2 > key; chmod 600 key");

    ws.bundle("out").never_says("warning");
    ws.bundle("out.tar.zst");

    assert!(ws.read("out/key") == "2\n" && !ws.has("out/old"));
    assert_eq!(modes(&ws, "out", "key ../out.tar.zst"), "600 600");
}
