//! The demo's workspace, embedded from the real files beside this one.

macro_rules! embedded {
    ($($path:literal),* $(,)?) => {
        &[$(($path, include_str!(concat!("workspace/", $path)))),*]
    };
}

/// Each file's path and text.
pub const WORKSPACE: &[(&str, &str)] = embedded![
    "devros.toml",
    "src/greeting/greeting/__init__.py",
    "src/greeting/package.xml",
    "src/greeting/resource/greeting",
    "src/greeting/setup.py",
    "src/talker/package.xml",
    "src/talker/resource/talker",
    "src/talker/setup.py",
    "src/talker/talker/__init__.py",
];
