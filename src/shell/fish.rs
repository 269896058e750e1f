//! fish's syntax.

pub(super) const RESERVED: &[&str] = &[
    "PWD",
    "SHLVL",
    "_",
    "argv",
    "fish_pid",
    "history",
    "hostname",
    "pipestatus",
    "status",
    "umask",
    "version",
];

/// Control characters are escaped outside the quotes, so that a statement stays on one line.
pub(super) fn push_quoted(out: &mut Vec<u8>, text: &[u8]) {
    out.push(b'\'');
    for &byte in text {
        match byte {
            b'\'' | b'\\' => out.extend([b'\\', byte]),
            _ if byte.is_ascii_control() => out.extend(format!("'\\x{byte:02x}'").bytes()),
            _ => out.push(byte),
        }
    }
    out.push(b'\'');
}
