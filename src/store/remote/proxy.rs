//! Which proxy a URL takes, by curl's reading of the variables.

use std::net::IpAddr;

use ipnet::IpNet;
use url::{Host, Url};

use crate::system::Environment;

/// curl's, for any proxy but one that speaks TLS.
const DEFAULT_PORT: u16 = 1080;

/// Fails with what is wrong, in words that do not hold the value: it may have a password.
pub fn for_url(url: &Url, environment: &Environment) -> Result<Option<ureq::Proxy>, String> {
    let first = |names: &[&'static str]| {
        names.iter().find_map(|&name| Some((name, environment.non_empty(name)?.to_string_lossy())))
    };
    // A CGI program gets `HTTP_PROXY` from a request's header, so curl does not read that one.
    let names: &[&str] = match url.scheme() {
        "https" => &["https_proxy", "HTTPS_PROXY", "all_proxy", "ALL_PROXY"],
        _ => &["http_proxy", "all_proxy", "ALL_PROXY"],
    };
    let is_exempt = first(&["no_proxy", "NO_PROXY"]).is_some_and(|(_, list)| exempts(&list, url));
    let Some((name, value)) = first(names).filter(|_| !is_exempt) else { return Ok(None) };
    parse(value.trim())
        .map(Some)
        .ok_or_else(|| format!("{name} is not a proxy's address, such as http://HOST:PORT"))
}

fn parse(value: &str) -> Option<ureq::Proxy> {
    let (scheme, rest) = value.split_once("://").unwrap_or(("http", value));
    let authority = rest.split('/').next()?;
    let has_port = authority.rsplit(['@', ']']).next()?.contains(':');
    let address = if has_port || scheme.eq_ignore_ascii_case("https") {
        format!("{scheme}://{authority}")
    } else {
        format!("{scheme}://{authority}:{DEFAULT_PORT}")
    };
    Url::parse(&address).ok().and_then(|_| ureq::Proxy::new(&address).ok())
}

/// A name stands for itself and all under it. An address is compared as such, and never looked up.
fn exempts(list: &str, url: &Url) -> bool {
    let mut entries = list.split([',', ' ', '\t']).filter(|it| !it.is_empty());
    let address = match url.host() {
        _ if list == "*" => return true,
        Some(Host::Ipv4(address)) => IpAddr::from(address),
        Some(Host::Ipv6(address)) => IpAddr::from(address),
        Some(Host::Domain(name)) => {
            let dotted = |name: &str| format!(".{}", name.trim_matches('.').to_lowercase());
            return entries.any(|entry| dotted(name).ends_with(&dotted(entry)));
        }
        None => return false,
    };
    entries.any(|entry| {
        entry.parse() == Ok(address) || entry.parse().is_ok_and(|it: IpNet| it.contains(&address))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn chosen(url: &str, variables: &[(&str, &str)]) -> Result<Option<String>, String> {
        let proxy = for_url(&url.parse().unwrap(), &variables.iter().copied().collect())?;
        Ok(proxy.map(|it| format!("{}:{}", it.host(), it.port())))
    }

    #[test]
    fn each_scheme_has_its_own_variable() {
        for (url, variables, proxy) in [
            ("http://a", &[("https_proxy", "s:1"), ("HTTP_PROXY", "p:1")][..], None),
            ("https://a", &[("http_proxy", "p:1")], None),
            ("https://a", &[("ALL_PROXY", "all:1"), ("HTTPS_PROXY", "s:1")], Some("s:1")),
            ("https://a", &[("https_proxy", "s:1"), ("HTTPS_PROXY", "S:2")], Some("s:1")),
            ("http://a", &[("http_proxy", ""), ("all_proxy", "socks5h://all")], Some("all:1080")),
            ("http://a", &[("http_proxy", "http://me:pw@p/")], Some("p:1080")),
            ("http://a", &[("http_proxy", "http://p:80")], Some("p:80")),
        ] {
            assert_eq!(chosen(url, variables).unwrap().as_deref(), proxy, "{variables:?}");
        }
        let error = chosen("http://a", &[("http_proxy", "ftp://me:secret@p")]).unwrap_err();
        assert!(error.starts_with("http_proxy is not") && !error.contains("secret"), "{error}");
    }

    #[test]
    fn no_proxy_has_names_addresses_and_networks() {
        for (list, host, is_exempt) in [
            ("*", "a.test", true),
            ("b, A.test", "cache.a.test", true),
            (".a.test", "a.test.", true),
            ("a.test", "data.test", false),
            ("b,*", "a.test", false),
            ("10.0.0.0/8", "10.1.2.3", true),
            ("10.0.0.0/16,2.3", "10.1.2.3", false),
            ("localhost ::1", "[::1]", true),
        ] {
            let url = format!("http://{host}:8080").parse().unwrap();
            assert_eq!(exempts(list, &url), is_exempt, "{list} {host}");
        }
    }
}
