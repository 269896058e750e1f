//! Servers that the tests play themselves: one held to bazel-remote's rules, bad ones, and a proxy.

use std::collections::HashMap;
use std::io::{self, BufRead, BufReader, Read, Write};
use std::net::{TcpListener, TcpStream};
use std::sync::{Arc, Mutex};

use serde_json::{Value, json};
use sha2::{Digest, Sha256};

pub struct Request {
    pub method: String,
    pub target: String,
    pub headers: HashMap<String, String>,
    pub body: Vec<u8>,
}

/// Calls `answer` for each connection's first request, until the tests end. Returns the port.
pub fn serve(answer: impl Fn(Request, TcpStream) -> io::Result<()> + Send + Sync + 'static) -> u16 {
    let (listener, answer) = (TcpListener::bind("127.0.0.1:0").unwrap(), Arc::new(answer));
    let port = listener.local_addr().unwrap().port();
    std::thread::spawn(move || {
        for stream in listener.incoming().flatten() {
            let answer = Arc::clone(&answer);
            std::thread::spawn(move || answer(read(&stream)?, stream));
        }
    });
    port
}

fn read(stream: &TcpStream) -> io::Result<Request> {
    let mut reader = BufReader::new(stream);
    let lines = reader.by_ref().lines().map_while(Result::ok).take_while(|it| !it.is_empty());
    let lines = Vec::from_iter(lines);
    let (first, rest) = lines.split_first().ok_or(io::ErrorKind::UnexpectedEof)?;
    let headers = rest.iter().filter_map(|it| it.split_once(": "));
    let headers =
        HashMap::from_iter(headers.map(|(name, value)| (name.to_lowercase(), value.to_owned())));
    let mut body = vec![0; headers.get("content-length").map_or(0, |it| it.parse().unwrap())];
    reader.read_exact(&mut body)?;
    let [method, target] = [0, 1].map(|at| first.split(' ').nth(at).unwrap().to_owned());
    Ok(Request { method, target, headers, body })
}

pub fn reply(request: &Request, mut stream: TcpStream, status: u16, body: &[u8]) -> io::Result<()> {
    write!(
        stream,
        "HTTP/1.1 {status} X\r\nConnection: close\r\nContent-Length: {}\r\n\r\n",
        body.len()
    )?;
    stream.write_all(if request.method == "HEAD" { &[] } else { body })
}

/// By kind and key.
pub type Blobs = Arc<Mutex<HashMap<(String, String), Vec<u8>>>>;

/// It takes only digests for keys, checks each blob's, wants a length, takes nothing under `ac` but
/// an `ActionResult` that is said to be JSON, writes that anew, and hides one whose blobs are gone.
pub fn bazel_remote(blobs: Blobs) -> u16 {
    serve(move |request, stream| {
        let (status, body) =
            as_bazel_remote(&request, &mut blobs.lock().unwrap()).unwrap_or((400, Vec::new()));
        reply(&request, stream, status, &body)
    })
}

pub fn as_bazel_remote(
    request: &Request,
    blobs: &mut HashMap<(String, String), Vec<u8>>,
) -> Option<(u16, Vec<u8>)> {
    let [key, kind, ..] = Vec::from_iter(request.target.rsplit('/'))[..] else { return None };
    let is_digest =
        key.len() == 64 && key.bytes().all(|it| matches!(it, b'0'..=b'9' | b'a'..=b'f'));
    let is_json = |header| request.headers.get(header).is_some_and(|it| it == "application/json");
    let name = is_digest.then(|| (kind.to_owned(), key.to_owned()))?;
    let named = |result: &[u8]| -> Option<Vec<(String, usize)>> {
        let result: serde_json::Map<_, _> = serde_json::from_slice(result).ok()?;
        result.keys().all(|it| it == "outputFiles" || it == "executionMetadata").then_some(())?;
        let digest = |file: &Value| {
            let (path, digest) = (file["path"].as_str()?, &file["digest"]);
            (!path.is_empty() && !path.starts_with('/')).then_some(())?;
            Some((digest["hash"].as_str()?.to_owned(), digest["sizeBytes"].as_str()?.parse().ok()?))
        };
        result.get("outputFiles")?.as_array()?.iter().map(digest).collect()
    };
    match (&*request.method, kind) {
        ("PUT", _) if !request.headers.contains_key("content-length") => return None,
        ("PUT", "cas") if hex::encode(Sha256::digest(&request.body)) == key => {
            blobs.insert(name, request.body.clone());
        }
        ("PUT", "ac") if is_json("content-type") && named(&request.body).is_some() => {
            let mut result: Value = serde_json::from_slice(&request.body).ok()?;
            result["executionMetadata"] = json!({ "worker": "127.0.0.1" });
            blobs.insert(name, format!("{result:#}").into_bytes());
        }
        ("GET" | "HEAD", "ac" | "cas") if kind == "cas" || is_json("accept") => {
            let is_there = |(hash, size): (String, usize)| {
                blobs.get(&("cas".into(), hash)).is_some_and(|it| it.len() == size)
            };
            let found = blobs
                .get(&name)
                .filter(|it| kind == "cas" || named(it).unwrap().into_iter().all(is_there));
            return Some(found.map_or((404, Vec::new()), |it| (200, it.clone())));
        }
        _ => return None,
    }
    Some((200, Vec::new()))
}

/// Tunnels each connection to the port `to`, whatever it asks for, and notes what that was.
pub fn proxy(to: u16, asked: Arc<Mutex<Vec<String>>>) -> u16 {
    serve(move |request, mut near| {
        asked.lock().unwrap().push(format!("{} {}", request.method, request.target));
        let mut far = TcpStream::connect(("127.0.0.1", to))?;
        near.write_all(b"HTTP/1.1 200 OK\r\n\r\n")?;
        let mut back = (far.try_clone()?, near.try_clone()?);
        std::thread::spawn(move || {
            io::copy(&mut back.0, &mut back.1)?;
            back.1.shutdown(std::net::Shutdown::Both)
        });
        io::copy(&mut near, &mut far).map(drop)
    })
}
