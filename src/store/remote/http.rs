//! A server that takes GET, HEAD and PUT.

use std::io::{self, Read};
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering};

use ureq::http::{Method, Request, StatusCode, header};
use url::Url;

use super::backend::{Backend, Body};
use super::failure::{Failure, MOST_RETRIES, Refusal, with_retries};
use super::wire::Wire;
use crate::store::blob::Blob;
use crate::system::{Environment, locked};

type Response = ureq::http::Response<ureq::Body>;

const MOST_REDIRECTS: usize = 10;
/// In bytes, of the body of a refusal.
const MOST_READ: u64 = 1 << 16;
/// A blob that every push leaves on a server that hides what it lacks. Whoever can read this one is
/// refused another only because it is not there.
const BEACON: &[u8] = b"devros beacon 1\n";

/// What differs between kinds of server.
pub trait Dialect: Send + Sync {
    /// Whether it may refuse to give what is merely not there.
    const HIDES_ABSENCE: bool = false;

    fn url(&self, method: &Method, name: &str) -> io::Result<Url>;

    fn authorization(&self) -> Option<&str> {
        None
    }

    /// What no message may show.
    fn secrets(&self) -> Vec<String>;
}

pub struct Plain {
    pub base: String,
    pub authorization: Option<String>,
    pub secrets: Vec<String>,
}

impl Dialect for Plain {
    fn url(&self, _: &Method, name: &str) -> io::Result<Url> {
        let url = format!("{}/{name}", self.base.trim_end_matches('/'));
        url.parse().map_err(|error| io::Error::other(format!("its URL is malformed: {error}")))
    }

    fn authorization(&self) -> Option<&str> {
        self.authorization.as_deref()
    }

    fn secrets(&self) -> Vec<String> {
        self.secrets.clone()
    }
}

#[derive(Clone, Copy)]
enum Ask<'a> {
    /// From this byte on.
    Get(u64),
    Head,
    Put(Body<'a>),
}

pub struct Http<D> {
    wire: Wire,
    dialect: D,
    has_read_beacon: AtomicBool,
    /// Until a request is answered properly.
    last_refusal: Mutex<Option<String>>,
}

impl<D: Dialect> Http<D> {
    pub fn new(dialect: D, environment: &Environment) -> Self {
        let (has_read_beacon, last_refusal) = Default::default();
        Self { wire: Wire::new(environment), dialect, has_read_beacon, last_refusal }
    }

    /// `None` if there is nothing to get.
    fn send(&self, ask: Ask, name: &str) -> io::Result<Option<Response>> {
        with_retries(|| {
            let refusal = match self.follow(ask, name)? {
                Ok(response) => return Ok(Some(response)),
                Err(refusal) => refusal,
            };
            if !matches!(ask, Ask::Put(_)) && (refusal.is_absence() || self.hides(&refusal)?) {
                return Ok(None);
            }
            let failure = refusal.into_failure(&self.dialect.secrets());
            *locked(&self.last_refusal) = Some(failure.error.to_string());
            Err(failure)
        })
        .inspect(|_| *locked(&self.last_refusal) = None)
    }

    /// S3 says `AccessDenied` of a missing object to whoever may not list the bucket, and the same
    /// to whoever may read nothing at all. Its answer to HEAD has no body.
    fn hides(&self, refusal: &Refusal) -> Result<bool, Failure> {
        let is_denial = refusal.status == StatusCode::FORBIDDEN
            && refusal.code().is_none_or(|it| it == "AccessDenied");
        if !D::HIDES_ABSENCE || !is_denial {
            return Ok(false);
        }
        if !self.has_read_beacon.load(Ordering::Relaxed) {
            match self.follow(Ask::Get(0), &beacon())? {
                Ok(_) => self.has_read_beacon.store(true, Ordering::Relaxed),
                Err(other) if other.is_absence() => return Ok(false),
                Err(other) => return Err(other.into_failure(&self.dialect.secrets())),
            }
        }
        Ok(true)
    }

    /// Follows the redirects of a GET or a HEAD. An upload goes only where the user has sent it.
    fn follow(&self, ask: Ask, name: &str) -> Result<Result<Response, Box<Refusal>>, Failure> {
        let (method, body) = match ask {
            Ask::Get(_) => (Method::GET, None),
            Ask::Head => (Method::HEAD, None),
            Ask::Put(body) => (Method::PUT, Some(body)),
        };
        let mut url = self.dialect.url(&method, name)?;
        let (origin, mut redirect) = (url.origin(), None);
        for _ in 0..=MOST_REDIRECTS {
            let mut request = request(ask, name).method(&method);
            if let Some(value) = self.dialect.authorization().filter(|_| url.origin() == origin) {
                request = request.header(header::AUTHORIZATION, value);
            }
            let response = self.wire.send(request, &url, body)?;
            let text = |name| response.headers().get(name).and_then(|it| it.to_str().ok());
            if response.status().is_success() {
                // A redirect to a page is one to a form for signing in.
                let is_page = text(header::CONTENT_TYPE).is_some_and(|it| it.contains("html"));
                return Ok(redirect.filter(|_| is_page).map_or(Ok(response), Err));
            }
            let next = text(header::LOCATION).and_then(|it| url.join(it).ok());
            let next = next.filter(|it| matches!(it.scheme(), "http" | "https"));
            let refusal = refusal(response);
            match next {
                Some(next) if refusal.status.is_redirection() && body.is_none() => url = next,
                _ => return Ok(Err(refusal)),
            }
            redirect = Some(refusal);
        }
        Err(io::Error::other(format!("it redirects more than {MOST_REDIRECTS} times")).into())
    }

    fn read_from(&self, name: &str, start: u64) -> io::Result<Option<Box<dyn Read>>> {
        let Some(response) = self.send(Ask::Get(start), name)? else { return Ok(None) };
        let known = if response.status() == StatusCode::PARTIAL_CONTENT { 0 } else { start };
        let mut body = response.into_body().into_reader();
        io::copy(&mut body.by_ref().take(known), &mut io::sink()).map_err(broken_off)?;
        Ok(Some(Box::new(body)))
    }
}

fn request(ask: Ask, name: &str) -> ureq::http::request::Builder {
    // bazel-remote takes and gives JSON only for exactly this content type.
    let is_pointer = name.starts_with("ac/");
    let format = if is_pointer { "application/json" } else { "application/octet-stream" };
    let request = Request::builder();
    match ask {
        Ask::Put(_) => request.header(header::CONTENT_TYPE, format),
        Ask::Get(start @ 1..) => {
            request.header(header::ACCEPT, format).header(header::RANGE, format!("bytes={start}-"))
        }
        Ask::Get(0) if !is_pointer => request.header(header::ACCEPT, format),
        // These answers change, so a cache on the way must not give an old one.
        _ => request.header(header::ACCEPT, format).header(header::CACHE_CONTROL, "no-cache"),
    }
}

fn refusal(response: Response) -> Box<Refusal> {
    let (head, body) = response.into_parts();
    // Read to its end, it leaves the connection fit for the next request.
    let mut bytes = Vec::new();
    let _ = body.into_reader().take(MOST_READ).read_to_end(&mut bytes);
    let body = String::from_utf8_lossy(&bytes).into_owned();
    Box::new(Refusal { status: head.status, headers: head.headers, body })
}

fn beacon() -> String {
    format!("cas/{}", Blob::of(BEACON).name())
}

/// Of another kind than the error, which would pass for damage to the entry.
fn broken_off(error: io::Error) -> io::Error {
    io::Error::other(format!("its answer breaks off: {error}"))
}

/// A body that is asked for again, from where it broke off.
struct Download<'a, D> {
    http: &'a Http<D>,
    name: String,
    body: Box<dyn Read>,
    position: u64,
    retries: usize,
}

impl<D: Dialect> Read for Download<'_, D> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            match self.body.read(buffer) {
                Ok(length) => {
                    self.position += length as u64;
                    return Ok(length);
                }
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                Err(error) if self.retries == MOST_RETRIES => return Err(broken_off(error)),
                Err(_) => {
                    self.retries += 1;
                    let rest = self.http.read_from(&self.name, self.position)?;
                    self.body = rest.ok_or(io::ErrorKind::NotFound)?;
                }
            }
        }
    }
}

impl<D: Dialect> Backend for Http<D> {
    fn get(&self, name: &str) -> io::Result<Option<Box<dyn Read + '_>>> {
        let Some(body) = self.read_from(name, 0)? else { return Ok(None) };
        Ok(Some(Box::new(Download {
            http: self,
            name: name.into(),
            body,
            position: 0,
            retries: 0,
        })))
    }

    fn has(&self, name: &str, size: u64) -> io::Result<bool> {
        let Some(response) = self.send(Ask::Head, name)? else { return Ok(false) };
        if let Some(length) = response.headers().get(header::CONTENT_LENGTH) {
            return Ok(*length == size.to_string());
        }
        let Some(body) = self.get(name)? else { return Ok(false) };
        Ok(io::copy(&mut body.take(size.saturating_add(1)), &mut io::sink())? == size)
    }

    fn put(&self, name: &str, body: Body) -> io::Result<()> {
        self.send(Ask::Put(body), name).map(drop)
    }

    fn last_refusal(&self) -> Option<String> {
        locked(&self.last_refusal).clone()
    }

    fn begin_push(&self) -> io::Result<()> {
        if D::HIDES_ABSENCE { self.put(&beacon(), Body::Bytes(BEACON)) } else { Ok(()) }
    }
}
