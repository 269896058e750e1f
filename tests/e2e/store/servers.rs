//! Real servers on 127.0.0.1, each in the folder `server` beside a workspace.

use std::net::{TcpListener, TcpStream};
use std::process::{Child, Command, Stdio};

use crate::support::{Workspace, tools, wait_for};

pub struct Server {
    pub process: Child,
    pub port: u16,
}

pub fn free_port() -> u16 {
    TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap().port()
}

impl Server {
    pub fn start(command: &mut Command, port: u16) -> Self {
        let mut process = command.stdout(Stdio::null()).spawn().unwrap();
        wait_for(|| {
            assert!(process.try_wait().unwrap().is_none(), "{command:?} has ended");
            TcpStream::connect(("127.0.0.1", port)).is_ok()
        });
        Self { process, port }
    }

    /// With DAV. `listen` follows its address, and `more` goes into its `server` block.
    pub fn nginx(ws: &Workspace, listen: &str, more: &str) -> Self {
        let (port, folder) = (free_port(), ws.home.with_file_name("server"));
        let at = folder.display();
        let temporary = ["client_body", "fastcgi", "proxy", "scgi", "uwsgi"]
            .map(|it| format!("{it}_temp_path {at}/tmp;"));
        let settings = format!(
            "daemon off; master_process off; pid {at}/pid; error_log {at}/errors; events {{}}
             http {{ access_log {at}/access; {}
                 server {{ listen 127.0.0.1:{port} {listen}; root {at}/files; {more}
                     dav_methods PUT; create_full_put_path on; }} }}",
            temporary.concat()
        );
        ws.write(folder.join("nginx.conf"), settings);
        Self::start(
            ws.command("/usr/sbin/nginx")
                .args(["-e", "stderr", "-c"])
                .arg(folder.join("nginx.conf")),
            port,
        )
    }

    /// With the bucket `robots`, for the user `tester`.
    pub fn minio(ws: &Workspace, password: &str) -> Self {
        let (port, folder) = (free_port(), ws.home.with_file_name("server"));
        std::fs::create_dir_all(folder.join("robots")).unwrap();
        let mut command = ws.command(tools::bin("minio").join("minio"));
        command.args(["server", "--quiet", "--address", &format!("127.0.0.1:{port}")]);
        command.args(["--console-address", &format!("127.0.0.1:{}", free_port())]).arg(&folder);
        command.env("MINIO_ROOT_USER", "tester").env("MINIO_ROOT_PASSWORD", password);
        let server =
            Self::start(command.env("MINIO_UPDATE", "off").env("MINIO_BROWSER", "off"), port);
        let is_ready = format!(
            "python3 -c 'import urllib.request as r; r.urlopen(\"http://127.0.0.1:{port}/minio/health/cluster\")'"
        );
        wait_for(|| ws.bash(&is_ready).code == Some(0));
        server
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        self.process.kill().unwrap();
        self.process.wait().unwrap();
    }
}
