//! A shared folder.

use std::fs::Permissions;
use std::io::{self, Read, Write};
use std::os::unix::fs::PermissionsExt;
use std::path::PathBuf;

use super::backend::{Backend, Body};
use crate::system::read;

pub struct Folder(pub PathBuf);

impl Folder {
    /// A share that is not mounted must not pass for an empty one.
    fn check(&self) -> io::Result<()> {
        if self.0.is_dir() { Ok(()) } else { Err(io::Error::other("there is no such folder")) }
    }
}

impl Backend for Folder {
    fn get(&self, name: &str) -> io::Result<Option<Box<dyn Read + '_>>> {
        match read::open(&self.0.join(name)) {
            Err(error) if read::is_absent(&error) => self.check().map(|()| None),
            file => Ok(Some(Box::new(file?))),
        }
    }

    fn has(&self, name: &str, size: u64) -> io::Result<bool> {
        match fs_err::metadata(self.0.join(name)) {
            Err(error) if read::is_absent(&error) => Ok(false),
            found => Ok(found?.len() == size),
        }
    }

    fn put(&self, name: &str, body: Body) -> io::Result<()> {
        self.check()?;
        let path = self.0.join(name);
        let folder = path.parent().unwrap_or(&self.0);
        fs_err::create_dir_all(folder)?;
        let for_all = Permissions::from_mode(0o666);
        let mut file =
            tempfile::Builder::new().prefix(".devros-").permissions(for_all).tempfile_in(folder)?;
        match body {
            Body::Bytes(bytes) => file.write_all(bytes)?,
            Body::File(mut from) => _ = io::copy(&mut from, file.as_file_mut())?,
        }
        file.persist(path)?;
        Ok(())
    }
}
