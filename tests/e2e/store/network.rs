//! A remote across a real network: passing failures, redirects, proxies, and whose credentials go where.

use std::collections::HashSet;
use std::io::{self, Write};
use std::net::TcpStream;
use std::sync::{Arc, Condvar, Mutex};
use std::time::Duration;

use super::remotes::{BOTH, SECRET, team};
use super::servers::{Server, free_port};
use super::stand_in::{Blobs, Request, as_bazel_remote, reply, serve};

type Seen = Arc<Mutex<Vec<String>>>;

/// A store, whose `fault` may answer in its place. That is given the proper body, and gives the
/// stream back if it has not answered.
fn store(
    fault: impl Fn(&Request, TcpStream, &[u8]) -> io::Result<Option<TcpStream>> + Send + Sync + 'static,
) -> String {
    let blobs = Blobs::default();
    let port = serve(move |request, stream| {
        let answer = || as_bazel_remote(&request, &mut blobs.lock().unwrap()).unwrap();
        let body = if request.method == "GET" { answer().1 } else { Vec::new() };
        let Some(stream) = fault(&request, stream, &body)? else { return Ok(()) };
        let (status, body) = answer();
        reply(&request, stream, status, &body)
    });
    format!("http://127.0.0.1:{port}")
}

fn redirect(mut stream: TcpStream, to: &str) -> io::Result<Option<TcpStream>> {
    write!(
        stream,
        "HTTP/1.1 302 X\r\nConnection: close\r\nContent-Length: 0\r\nLocation: {to}\r\n\r\n"
    )?;
    Ok(None)
}

/// A store that notes this header of each request.
fn noting(header: &'static str) -> (String, Seen) {
    let seen = Seen::default();
    let shared = Arc::clone(&seen);
    let url = store(move |request, stream, _| {
        shared.lock().unwrap().extend(request.headers.get(header).cloned());
        Ok(Some(stream))
    });
    (url, seen)
}

#[test]
fn a_request_that_fails_once_is_made_again() {
    for fault in ["503", "429", "dropped", "cut short"] {
        let seen = Mutex::new(HashSet::new());
        let url = store(move |request, mut stream, body| {
            let is_first =
                seen.lock().unwrap().insert((request.method.clone(), request.target.clone()));
            match fault {
                "cut short" if !body.is_empty() && !request.headers.contains_key("range") => {
                    write!(stream, "HTTP/1.1 200 OK\r\nContent-Length: {}\r\n\r\n", body.len())?;
                    stream.write_all(&body[..body.len() / 2])?;
                }
                "dropped" if is_first => {}
                "503" | "429" if is_first => reply(request, stream, fault.parse().unwrap(), b"")?,
                _ => return Ok(Some(stream)),
            }
            Ok(None)
        });
        team().use_remote(&url).shares(&[]);
    }
}

#[test]
fn a_server_that_asks_for_a_long_pause_is_quoted() {
    let url = store(|_, mut stream, _| {
        write!(stream, "HTTP/1.1 429 No\r\nRetry-After: 25\r\nContent-Length: 9\r\n\r\nslow down")?;
        Ok(None)
    });
    team().use_remote(&url).build_as_teammate(&[]).says("429 Too Many Requests: slow down");
}

#[test]
fn a_far_server_is_not_given_up() {
    let url = store(|_, stream, _| {
        std::thread::sleep(Duration::from_millis(300));
        Ok(Some(stream))
    });
    let ws = team();
    (0..22).for_each(|number| _ = ws.copying(&format!("more{number}"), ""));
    ws.use_remote(&url).build("-j1").never_says("warning").says("22 built");
}

#[test]
fn a_chain_of_packages_is_looked_up_at_once_and_nothing_is_asked_for_twice() {
    const LENGTH: usize = 12;
    let asked: Arc<(Mutex<Option<Vec<String>>>, Condvar)> = Arc::default();
    let shared = Arc::clone(&asked);
    // Once it is listening, it answers nothing until every index has been asked for.
    let url = store(move |request, stream, _| {
        let (all, changed) = &*shared;
        let mut all = all.lock().unwrap();
        all.iter_mut().for_each(|it| it.push(request.target.clone()));
        changed.notify_all();
        drop(changed.wait_while(all, |it| it.as_ref().is_some_and(|it| it.len() < LENGTH + 2)));
        Ok(Some(stream))
    });
    let (ws, mut below) = (team(), "a".to_owned());
    for name in (0..LENGTH).map(|it| format!("link{it}")) {
        ws.scripted(
            &name,
            &[&below],
            "mkdir -p $DEVROS_INSTALL_DIR && touch $DEVROS_INSTALL_DIR/made",
        );
        below = name;
    }
    ws.build("");
    ws.use_remote(&url).push(&[]).succeeds();
    *asked.0.lock().unwrap() = Some(Vec::new());
    ws.build_as_teammate(&[]).never_says("warning").says("14 restored");
    let all = asked.0.lock().unwrap().take().unwrap();
    assert_eq!(HashSet::<_>::from_iter(&all).len(), all.len(), "{all:#?}");
}

#[test]
fn the_large_files_of_an_entry_come_side_by_side_also_if_it_is_not_the_newest() {
    const FILES: usize = 5;
    let asked: Arc<(Mutex<usize>, Condvar)> = Arc::default();
    // It sends no large file until all have been asked for.
    let url = store(move |_, stream, body| {
        if body.len() > 100_000 {
            let mut count = asked.0.lock().unwrap();
            *count += 1;
            asked.1.notify_all();
            drop(asked.1.wait_while(count, |it| *it < FILES));
        }
        Ok(Some(stream))
    });
    let ws = team();
    ws.scripted("c", &[], "mkdir -p $DEVROS_INSTALL_DIR; cp data* $DEVROS_INSTALL_DIR");
    ws.bash(&format!("for n in $(seq {FILES}); do head -c 200K /dev/urandom >src/c/data$n; done"))
        .succeeds();
    ws.build("");
    ws.use_remote(&url).push(&[]).succeeds();
    ws.bash("mkdir aside && mv src/c/data* aside && touch src/c/data").succeeds();
    ws.build("");
    ws.push(&[]).succeeds();
    ws.bash("rm src/c/data && mv aside/* src/c").succeeds();
    ws.build_as_teammate(&[]).never_says("warning").restores(&["a", "b", "c"]);
}

#[test]
fn a_push_says_pushed_only_of_what_the_server_has() {
    let ws = team();
    let signing_in = store(|request, stream, _| match &*request.method {
        "PUT" => redirect(stream, &format!("/login?next={SECRET}")),
        _ => Ok(Some(stream)),
    });
    let forgetting = |part: &'static str| {
        store(move |request, stream, _| match &*request.method {
            "PUT" if request.target.contains(part) => {
                reply(request, stream, 200, b"").map(|()| None)
            }
            _ => Ok(Some(stream)),
        })
    };
    for (url, said) in [
        (signing_in, "302 Found: it redirects to /login"),
        (forgetting("/cas/"), "accepts an upload and then does not have it"),
        (forgetting("/ac/"), "accepts an upload and then does not have it"),
    ] {
        ws.use_remote(&url).push(&[]).fails().says(said).never_says("Pushed");
    }
}

#[test]
fn a_download_follows_a_redirect_and_leaves_the_credentials_behind() {
    let (ws, (mirror, seen)) = (team(), noting("authorization"));
    ws.use_remote(&mirror).push(&[]).succeeds();
    let url =
        store(move |request, stream, _| redirect(stream, &format!("{mirror}{}", request.target)));
    let variables = [("DEVROS_STORE_TOKEN", SECRET), ("DEVROS_STORE_TRUSTED_URL", &url)];
    ws.use_remote(&url).build_as_teammate(&variables).restores(&BOTH);
    assert!(seen.lock().unwrap().is_empty());
}

#[test]
fn credentials_in_variables_go_only_to_a_url_that_the_user_has_approved_or_named() {
    let (ws, (url, seen)) = (team(), noting("authorization"));
    let token = ("DEVROS_STORE_TOKEN", SECRET);
    let is_sent = |variables: &[_]| {
        let built = ws.build_as_teammate(variables);
        let is_sent = !std::mem::take(&mut *seen.lock().unwrap()).is_empty();
        assert_eq!(built.stderr.contains("run `devros allow`"), !is_sent, "{built}");
        is_sent
    };
    ws.use_remote(&format!("{url}/team")).remove("../home/.local/state/devros/trust");
    assert!(!is_sent(&[token]) && !is_sent(&[token]), "a build approves nothing");
    assert!(is_sent(&[token, ("DEVROS_STORE_TRUSTED_URL", &url)]));
    assert!(!is_sent(&[token, ("DEVROS_STORE_TRUSTED_URL", &url[..url.len() - 1])]));

    ws.devros("allow").succeeds().says(&format!("Approved {url}/team"));
    assert!(is_sent(&[token]));
    ws.use_remote(&format!("{url}/other"));
    assert!(!is_sent(&[token]));
    ws.use_remote(&format!("{url}/team")).devros("deny").succeeds();
    assert!(!is_sent(&[token]));
    ws.write("../home/.config/devros/config.toml", format!("store.remote.url = '{url}/team'"));
    assert!(is_sent(&[token]));
}

#[test]
fn plain_http_goes_through_its_own_proxy_without_a_tunnel() {
    let (ws, far) = (team(), format!("http://127.0.0.1:{}/robot", free_port()));
    let wanted = far.clone();
    let proxy = store(move |request, stream, _| {
        let is_known =
            request.headers.get("proxy-authorization").is_some_and(|it| it == "Basic bWU6cHc=");
        match is_known && request.target.starts_with(&wanted) {
            true => Ok(Some(stream)),
            false => reply(request, stream, 407, b"").map(|()| None),
        }
    });
    let proxy = proxy.replace("://", "://me:pw@");
    ws.use_remote(&far).shares(&[("http_proxy", &proxy)]);
    for unused in [
        [("https_proxy", &*proxy), ("HTTP_PROXY", &proxy)],
        [("http_proxy", &proxy), ("no_proxy", "localhost, 127.0.0.0/8")],
    ] {
        ws.build_as_teammate(&unused).builds_with_one_warning("Connection refused");
    }
}

#[test]
fn s3_takes_its_keys_and_its_server_from_the_users_aws_profile() {
    let ws = team();
    let server = Server::minio(&ws, SECRET);
    let keys =
        format!(r#"{{"Version": 1, "AccessKeyId": "tester", "SecretAccessKey": "{SECRET}"}}"#);
    let script = format!("#!/bin/sh\n[ $AWS_EC2_METADATA_DISABLED = true ] && echo '{keys}'\n");
    let endpoint = format!("endpoint_url = http://127.0.0.1:{}", server.port);
    let tools = ws.home.join("tools");
    let config = format!(
        "[default]\n{endpoint}\n[profile run]\n{endpoint}\ncredential_process = '{}/aws' now\n\
         [profile sso]\n{endpoint}\nsso_session = work\n\
         [profile out]\n{endpoint}\ncredential_process = sh -c 'echo Token has expired >&2; false'\n",
        tools.display()
    );
    let credentials =
        format!("[default]\naws_access_key_id=tester\naws_secret_access_key={SECRET}");
    ws.write("../home/.aws/config", config).write("../home/.aws/credentials", credentials);
    ws.write_program("../home/tools/aws", &script).use_remote("s3://robots/cache").shares(&[]);

    ws.build_as_teammate(&[("AWS_PROFILE", "run")]).restores(&BOTH);
    ws.push(&[("AWS_PROFILE", "sso"), ("PATH", tools.to_str().unwrap())]).succeeds();
    ws.build_as_teammate(&[("AWS_PROFILE", "out")]).builds_with_one_warning("Token has expired");
    ws.use_remote("s3://robts/cache")
        .build_as_teammate(&[])
        .builds_with_one_warning("NoSuchBucket");
}

#[test]
fn s3s_denial_is_a_miss_only_for_somebody_who_can_read_what_is_there() {
    let (ws, objects) = (team(), Mutex::new(std::collections::HashMap::new()));
    // As for keys that may get and put, but not list.
    let port = serve(move |request, stream| {
        let (name, query) = request.target.split_once('?').unwrap();
        let mut objects = objects.lock().unwrap();
        if request.method == "PUT" {
            objects.insert(name.to_owned(), request.body.clone());
        }
        let denial = b"<Error><Code>AccessDenied</Code><Message>Not for you</Message></Error>";
        match objects.get(name).filter(|_| query.contains("member")) {
            Some(body) => reply(&request, stream, 200, body),
            None => reply(&request, stream, 403, denial),
        }
    });
    let endpoint = format!("http://127.0.0.1:{port}");
    let user = |name| {
        [
            ("AWS_ENDPOINT_URL", &*endpoint),
            ("AWS_ACCESS_KEY_ID", name),
            ("AWS_SECRET_ACCESS_KEY", SECRET),
        ]
    };
    ws.use_remote("s3://robots").shares(&user("member"));
    ws.build_as_teammate(&user("stranger")).builds_with_one_warning("AccessDenied: Not for you");
    ws.copying("c", "new").build_as_teammate(&user("member")).builds(&["c"]).never_says("warning");
}
