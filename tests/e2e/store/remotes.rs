//! In a team: pushing, fetching and trusting.

use std::io::Write;
use std::os::unix::fs::PermissionsExt;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use sha2::{Digest, Sha256};

use super::servers::{Server, free_port};
use super::stand_in::{self, reply, serve};
use crate::support::{Outcome, Run, Workspace, tools};

pub const SECRET: &str = "hunter2hunter2";
pub const BOTH: [&str; 2] = ["a", "b"];

type Variables<'a> = &'a [(&'a str, &'a str)];

/// Two built packages, and the key `../key`.
pub fn team() -> Workspace {
    let ws = Workspace::new().with_store();
    ws.copying("a", "one").copying("b", "two").build("");
    let public = ws.devros("store keygen ../key").succeeds().stdout;
    ws.write("../key.public", public.trim());
    ws
}

impl Workspace {
    pub(super) fn use_remote(&self, url: &str) -> &Self {
        let key = self.read("../key.public");
        self.write(
            "devros.local.toml",
            format!("[store.remote]\nurl = '{url}'\npublic_keys = ['{key}']\n"),
        )
    }

    pub(super) fn push(&self, variables: Variables) -> Outcome {
        let mut command = self.command(tools::DEVROS);
        command.args(["store", "push", "--key", "../key"]).envs(variables.iter().copied());
        command.run().never_says(SECRET)
    }

    /// A build with no outputs and an empty local store.
    pub(super) fn build_as_teammate(&self, variables: Variables) -> Outcome {
        self.devros("store gc --all").succeeds();
        let built = self.remove_outputs().build_command("").envs(variables.iter().copied()).run();
        assert_eq!(
            BOTH.map(|it| self.read(format!("install/{it}/data"))),
            ["one", "two"],
            "{built}"
        );
        assert_eq!(self.bash(&format!("grep -rl {SECRET} . ~/.cache")).stdout, "");
        built.succeeds().never_says(SECRET)
    }

    #[track_caller]
    pub(super) fn shares(&self, variables: Variables) {
        self.push(variables).succeeds().says("Pushed a (").says("2 pushed, 0 there already");
        self.push(variables).succeeds().says("0 pushed, 2 there already");
        let fetched = self.build_as_teammate(variables).restores(&BOTH).never_says("warning");
        fetched.says("Restored a (from the remote store)");
    }
}

impl Outcome {
    #[track_caller]
    pub(super) fn builds_with_one_warning(self, text: &str) {
        assert_eq!(self.stderr.matches("warning:").count(), 1, "{self}");
        self.builds(&BOTH).says(text);
    }
}

#[test]
fn a_shared_folder_serves_a_teammate_and_a_build_never_uploads() {
    let ws = team();
    ws.use_remote("../share").push(&[]).fails().says("there is no such folder");
    std::fs::create_dir(ws.path("../share")).unwrap();
    ws.build_as_teammate(&[]).builds(&BOTH);
    assert!(ws.tree("../share").is_empty());
    ws.shares(&[]);

    // What was fetched is in the local store now, and is not signed again.
    ws.remove_outputs().build("").restores(&BOTH).never_says("remote");
    ws.push(&[]).succeeds().says("0 pushed");
    ws.devros("store gc --all").succeeds();
    ws.remove_outputs().build("--dry-run").says("Would restore a (from the remote store)");
    assert!(ws.stored("a", "stub").is_empty());
    ws.build("");
    ws.devros("store gc --all").succeeds();
    ws.copying("a", "edited").build("").builds(&["a"]);
    ws.push(&[]).succeeds().says("1 pushed").says("no entry of these as they are built: b");
    ws.copying("a", "one").build_as_teammate(&[]).restores(&BOTH);
}

#[test]
fn a_key_is_private_never_overwritten_and_read_as_people_save_it() {
    let ws = team();
    let secret = ws.read("../key");
    assert_eq!(ws.path("../key").metadata().unwrap().permissions().mode() & 0o777, 0o600);
    ws.devros("store keygen ../key").fails().says("is there already");
    assert_eq!(ws.read("../key"), secret);
    ws.devros("store push").fails().says("give --key FILE, or set DEVROS_STORE_KEY");
    ws.devros("store push --key ../key.public").fails().says("key.public: this is no secret key");
    ws.push(&[]).fails().says("there is no remote store");

    ws.use_remote("../home").write("../key", format!("\u{feff}{}", secret.replace('\n', "\r\n")));
    ws.push(&[]).succeeds().says("2 pushed");
    ws.scripted("spy", &[], "! printenv DEVROS_STORE_KEY DEVROS_STORE_TOKEN | grep .");
    let script = "export DEVROS_STORE_TOKEN=x; devros build && devros store push";
    ws.command("sh")
        .args(["-c", script])
        .env("DEVROS_STORE_KEY", secret)
        .run()
        .succeeds()
        .says("1 pushed");
}

#[test]
fn an_entry_serves_only_workspaces_that_trust_its_key() {
    let ws = team();
    ws.use_remote("../home").shares(&[]);
    let stranger = ws.devros("store keygen ../other").succeeds().stdout;
    ws.write("../key.public", stranger.trim()).use_remote("../home");
    // The local store has both, from the remote.
    ws.remove_outputs().build("").builds_with_one_warning("it is signed by another key, ed25519:");
    ws.push(&[]).succeeds().says("this workspace does not trust the key");
    ws.write("devros.local.toml", "store.remote.url = '../home'");
    ws.build_as_teammate(&[]).builds_with_one_warning("no key is trusted");
}

#[test]
fn a_blob_that_is_altered_or_cut_short_is_a_miss_and_the_next_push_mends_it() {
    let ws = team();
    ws.use_remote("../home").shares(&[]);
    for (which, harm, said) in [
        ("-L ^devros", "truncate -s -1", "is damaged, and is not used: it is cut short"),
        ("-l '^devros manifest'", "sed -i 1s/d/D/", "it does not have its checksum"),
        ("-l '^devros index'", "sed -i 1s/d/D/", "its answer is no index of devros's"),
    ] {
        ws.bash(&format!("{harm} $(grep -a {which} ~/cas/*)")).succeeds();
        ws.build_as_teammate(&[]).builds_with_one_warning(said);
        ws.shares(&[]);
    }
}

#[test]
fn an_entry_that_is_unsigned_or_wrongly_signed_is_a_miss() {
    /// A stub ends with 1 for `Some`, the key, and the signature.
    const SIGNATURE: usize = 1 + 32 + 64;
    let unsigned: fn(&mut Vec<u8>) = |body| drop(body.splice(body.len() - SIGNATURE.., [0]));
    let forged: fn(&mut Vec<u8>) = |body| *body.iter_mut().nth_back(40).unwrap() ^= 1;
    let ws = team();
    for (alter, said) in [(unsigned, "it is not signed"), (forged, "its signature is wrong")] {
        ws.use_remote("../home").push(&[]).succeeds().says("2 pushed");
        for pointer in std::fs::read_dir(ws.home.join("ac")).unwrap().map(|it| it.unwrap().path()) {
            let mut result: serde_json::Value = serde_json::from_str(&ws.read(&pointer)).unwrap();
            let digest = &mut result["outputFiles"][0]["digest"];
            let index =
                std::fs::read(ws.home.join("cas").join(digest["hash"].as_str().unwrap())).unwrap();
            let (header, rest) = index.split_at("devros index 1\n".len());
            let mut body = rest[blake3::OUT_LEN..].to_vec();
            alter(&mut body);
            let index = [header, blake3::hash(&body).as_bytes(), &body].concat();
            let name = hex::encode(Sha256::digest(&index));
            *digest = serde_json::json!({ "hash": name, "sizeBytes": index.len() });
            ws.write(format!("../home/cas/{name}"), index).write(pointer, result.to_string());
        }
        ws.build_as_teammate(&[]).builds_with_one_warning(said);
        ws.remove("../home/ac");
    }
}

#[test]
fn nginx_takes_basic_credentials_from_variables_or_the_users_file() {
    let ws = team();
    let users = ws.write("../users", format!("me:{{PLAIN}}{SECRET}\n")).path("../users");
    let server =
        Server::nginx(&ws, "", &format!("auth_basic x; auth_basic_user_file {};", users.display()));
    let url = format!("http://127.0.0.1:{}/robot", server.port);
    ws.use_remote(&url).push(&[]).fails().says("401 Unauthorized").says("check your credentials");
    let variables = [("DEVROS_STORE_USER", "me"), ("DEVROS_STORE_PASSWORD", SECRET)];
    ws.push(&variables).fails().says("401 Unauthorized").says("run `devros allow`");
    ws.devros("allow").succeeds();
    ws.shares(&variables);
    ws.build_as_teammate(&[]).builds_with_one_warning("401 Unauthorized");

    let file = "../home/.config/devros/credentials.toml";
    let table =
        |url: &str| format!("\u{feff}['{url}']\r\nuser = 'me'\r\npassword = '{SECRET}'\r\n");
    ws.write(file, table(&url)).build_as_teammate(&[]).restores(&BOTH);
    ws.write(file, table(&url[..url.len() - 1]))
        .build_as_teammate(&[])
        .builds_with_one_warning("401");
    ws.write(file, format!("password = '{SECRET}'"))
        .build_as_teammate(&[])
        .builds_with_one_warning("credentials.toml:1: ");
}

#[test]
fn nginx_over_tls_takes_a_token_through_a_proxy_if_its_certificate_is_trusted() {
    let ws = team();
    let certificate = "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=test \
        -addext subjectAltName=IP:127.0.0.1 -addext basicConstraints=CA:FALSE -keyout ~/tls.key -out ~/tls.pem";
    ws.bash(certificate).succeeds();
    let home = ws.home.display();
    let more = format!(
        "ssl_certificate {home}/tls.pem; ssl_certificate_key {home}/tls.key;
         if ($http_authorization != 'Bearer {SECRET}') {{ return 403; }}"
    );
    let server = Server::nginx(&ws, "ssl", &more);
    let (trusted, token) =
        (("SSL_CERT_FILE", &*format!("{home}/tls.pem")), ("DEVROS_STORE_TOKEN", SECRET));
    ws.use_remote(&format!("https://127.0.0.1:{}", server.port)).devros("allow").succeeds();
    ws.shares(&[trusted, token]);
    ws.build_as_teammate(&[token]).builds_with_one_warning("certificate");

    let (asked, closed) = (Arc::new(Mutex::default()), free_port());
    let proxy = format!("http://127.0.0.1:{}", stand_in::proxy(server.port, Arc::clone(&asked)));
    ws.use_remote(&format!("https://127.0.0.1:{closed}")).devros("allow").succeeds();
    ws.build_as_teammate(&[trusted, token, ("https_proxy", &proxy)]).restores(&BOTH);
    assert_eq!(asked.lock().unwrap()[0], format!("CONNECT 127.0.0.1:{closed}"));
}

#[test]
fn minio_serves_as_s3() {
    let ws = team();
    let server = Server::minio(&ws, SECRET);
    let endpoint = ("AWS_ENDPOINT_URL", &*format!("http://127.0.0.1:{}", server.port));
    let user = ("AWS_ACCESS_KEY_ID", "tester");
    ws.use_remote("s3://robots/a team/cache").shares(&[
        endpoint,
        user,
        ("AWS_SECRET_ACCESS_KEY", SECRET),
    ]);
    assert!(ws.has("../server/robots/a team/cache/cas"));
    let wrong = ws.build_as_teammate(&[endpoint, user, ("AWS_SECRET_ACCESS_KEY", "wrong")]);
    wrong.never_says("X-Amz").builds_with_one_warning("403 Forbidden");
    ws.build_as_teammate(&[endpoint]).builds_with_one_warning("AccessDenied: Access Denied");
    ws.push(&[endpoint]).fails().says("403 Forbidden");
}

#[test]
fn a_server_with_the_rules_of_bazel_remote_serves_and_may_evict() {
    let (ws, blobs) = (team(), stand_in::Blobs::default());
    ws.use_remote(&format!(
        "http://127.0.0.1:{}/robot",
        stand_in::bazel_remote(Arc::clone(&blobs))
    ));
    ws.shares(&[]);
    for evicted in [Some(&b"devros index"[..]), Some(b"devros manifest"), None] {
        // An archive is encrypted, and so starts with nothing in particular.
        let is_archive = |blob: &[u8]| !blob.starts_with(b"devros") && !blob.starts_with(b"{\"");
        blobs
            .lock()
            .unwrap()
            .retain(|_, blob| !evicted.map_or(is_archive(blob), |it| blob.starts_with(it)));
        ws.build_as_teammate(&[]).builds(&BOTH).never_says("warning");
        ws.shares(&[]);
    }
}

#[test]
fn a_remote_that_is_down_full_or_talks_nonsense_gives_one_warning() {
    let ws = team();
    let answering = |status, body: &'static [u8]| {
        serve(move |request, stream| reply(&request, stream, status, body))
    };
    let endless = serve(|_, mut stream| {
        stream.write_all(b"HTTP/1.1 200 OK\r\n\r\n")?;
        loop {
            stream.write_all(&[b'['; 1 << 16])?;
        }
    });
    for (port, said) in [
        (free_port(), "Connection refused"),
        (answering(507, b""), "507 Insufficient Storage"),
        (answering(200, b"<html>Log in</html>"), "no index of devros's"),
        (serve(|_, mut stream| stream.write_all(b"\x1b[2J\0\r\n\r\n")), "not understood"),
        (endless, "no index of devros's"),
    ] {
        ws.use_remote(&format!("http://127.0.0.1:{port}"))
            .build_as_teammate(&[])
            .builds_with_one_warning(said);
    }
    let server = Server::nginx(&ws, "", "client_max_body_size 10;");
    ws.use_remote(&format!("http://127.0.0.1:{}", server.port))
        .push(&[])
        .fails()
        .says("help: make room on it");
}

#[test]
fn a_slow_remote_is_given_up_whether_it_stalls_or_dawdles() {
    let ws = team();
    let stalling = serve(|_, mut stream| {
        stream.write_all(b"HTTP/1.1 200 OK\r\n\r\n")?;
        loop {
            std::thread::sleep(Duration::from_millis(200));
            stream.write_all(b" ")?;
        }
    });
    ws.use_remote(&format!("http://127.0.0.1:{stalling}"))
        .build_as_teammate(&[])
        .builds_with_one_warning("it is too slow");

    let requests = Arc::new(AtomicUsize::new(0));
    let counter = Arc::clone(&requests);
    let one_at_a_time = Mutex::new(());
    let dawdling = serve(move |request, stream| {
        let _turn = one_at_a_time.lock().unwrap();
        counter.fetch_add(1, Ordering::Relaxed);
        std::thread::sleep(Duration::from_secs(3));
        reply(&request, stream, 404, b"")
    });
    (0..10).for_each(|number| _ = ws.copying(&format!("more{number}"), ""));
    ws.use_remote(&format!("http://127.0.0.1:{dawdling}"))
        .build("-j1")
        .says("it is too slow")
        .says("10 built");
    assert!(requests.load(Ordering::Relaxed) < 10);
}

#[test]
fn a_large_file_is_sent_and_fetched_only_if_the_other_side_lacks_it() {
    let ws = team();
    ws.scripted("c", &[], "mkdir -p $DEVROS_INSTALL_DIR; cp small large $DEVROS_INSTALL_DIR");
    ws.use_remote("../home").bash("head -c 1M /dev/urandom >src/c/large").succeeds();
    for (small, unit) in [("1", "MiB"), ("2", "KiB")] {
        ws.write("src/c/small", small).build("");
        let pushed = ws.push(&[]).succeeds();
        let line = pushed.stderr.lines().find(|it| it.contains("Pushed c (")).unwrap();
        assert!(line.contains(unit), "{pushed}");
    }
    ws.build_as_teammate(&[]).restores(&["a", "b", "c"]);
    ws.bash("find ~/cas -size +1000k -delete").succeeds();
    ws.write("src/c/small", "1").build("").says("Restored c (from the remote store)");
    ws.bash("cmp src/c/large install/c/large").succeeds();
    ws.build_as_teammate(&[]).builds(&["c"]).never_says("warning");
}
