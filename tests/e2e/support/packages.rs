//! Small real packages under a workspace's `src/`.

use super::Workspace;

impl Workspace {
    /// A format 3 manifest with `tags` as its dependencies.
    pub fn manifest(&self, name: &str, build_type: &str, tags: &str) -> &Self {
        let xml = format!(
            r#"<?xml version="1.0"?>
<package format="3">
  <name>{name}</name>
  <version>1.0.0</version>
  <description>A test package</description>
  <maintainer email="maintainer@example.com">Maintainer</maintainer>
  <license>Apache-2.0</license>
  {tags}
  <export><build_type>{build_type}</build_type></export>
</package>
"#
        );
        self.write(format!("src/{name}/package.xml"), xml)
    }

    /// An ament_cmake package that compiles nothing, with `body` before `ament_package()`.
    pub fn ament_cmake(&self, name: &str, depends: &[&str], body: &str) -> &Self {
        let lists = format!(
            "cmake_minimum_required(VERSION 3.16)\nproject({name} NONE)\n\
             find_package(ament_cmake_core REQUIRED)\n{body}\nament_package()\n"
        );
        self.manifest(name, "ament_cmake", &depend_tags(depends))
            .write(format!("src/{name}/CMakeLists.txt"), lists)
    }

    /// An ament_python package whose executable `node` prints `hello from NAME`.
    pub fn ament_python(&self, name: &str, depends: &[&str]) -> &Self {
        let setup = format!(
            r#"from glob import glob
from setuptools import find_packages, setup

setup(
    name="{name}",
    version="1.0.0",
    packages=find_packages(exclude=["test"]),
    data_files=[
        ("share/ament_index/resource_index/packages", ["resource/{name}"]),
        ("share/{name}", ["package.xml"]),
        ("share/{name}/launch", glob("launch/*")),
    ],
    entry_points={{"console_scripts": ["node = {name}.node:main"]}},
)
"#
        );
        let scripts = format!(
            "[develop]\nscript_dir=$base/lib/{name}\n[install]\ninstall_scripts=$base/lib/{name}\n"
        );
        let node = format!("def main():\n    print('hello from {name}')\n");
        self.manifest(name, "ament_python", &depend_tags(depends))
            .write(format!("src/{name}/setup.py"), setup)
            .write(format!("src/{name}/setup.cfg"), scripts)
            .write(format!("src/{name}/resource/{name}"), "")
            .write(format!("src/{name}/{name}/__init__.py"), "")
            .write(format!("src/{name}/{name}/node.py"), node)
    }
}

pub(super) fn depend_tags(depends: &[&str]) -> String {
    depends.iter().map(|name| format!("<depend>{name}</depend>")).collect()
}
