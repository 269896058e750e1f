"""The generated workspace: three ament_cmake libraries to each ament_python package."""

from pathlib import Path

MANIFEST = """<?xml version="1.0"?>
<package format="3">
  <name>{name}</name>
  <version>1.0.0</version>
  <description>A generated package</description>
  <maintainer email="maintainer@example.com">Maintainer</maintainer>
  <license>Apache-2.0</license>
  {depends}
  <export><build_type>{build_type}</build_type></export>
</package>
"""

LISTS = """cmake_minimum_required(VERSION 3.16)
project({name} C)
find_package(ament_cmake REQUIRED)
{finds}
add_library({name} SHARED src/{name}.c)
target_include_directories({name} PUBLIC
  $<BUILD_INTERFACE:${{CMAKE_CURRENT_SOURCE_DIR}}/include> $<INSTALL_INTERFACE:include>)
target_link_libraries({name} PRIVATE {targets})
install(DIRECTORY include/ DESTINATION include)
install(TARGETS {name} EXPORT {name} LIBRARY DESTINATION lib)
ament_export_targets({name} HAS_LIBRARY_TARGET)
ament_export_dependencies({needs})
ament_package()
"""

SETUP = """from setuptools import setup

setup(
    name="{name}",
    version="1.0.0",
    packages=["{name}"],
    data_files=[
        ("share/ament_index/resource_index/packages", ["resource/{name}"]),
        ("share/{name}", ["package.xml"]),
    ],
    entry_points={{"console_scripts": ["node = {name}:main"]}},
)
"""


def name_of(place: int) -> str:
    return f"pkg_{place:04}"


def library_at_or_before(place: int) -> int:
    return place - 1 if place % 4 == 3 else place


def manifest(name: str, build_type: str, needs: list[str]) -> str:
    depends = "".join(f"<depend>{need}</depend>" for need in needs)
    return MANIFEST.format(name=name, build_type=build_type, depends=depends)


def write(folder: Path, files: dict[str, str]) -> None:
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)


def library(name: str, needs: list[str]) -> dict[str, str]:
    includes = "".join(f"#include <{header}.h>\n" for header in [name, *needs])
    calls = "".join(f" + {need}()" for need in needs)
    return {
        "package.xml": manifest(name, "ament_cmake", needs),
        "CMakeLists.txt": LISTS.format(
            name=name,
            needs=" ".join(needs),
            finds="\n".join(f"find_package({need} REQUIRED)" for need in needs),
            targets=" ".join(f"{need}::{need}" for need in needs),
        ),
        f"include/{name}.h": f"int {name}(void);\n",
        f"src/{name}.c": f"{includes}int {name}(void) {{ return 1{calls}; }}\n",
    }


def node(name: str, needs: list[str]) -> dict[str, str]:
    scripts = f"$base/lib/{name}"
    return {
        "package.xml": manifest(name, "ament_python", needs),
        "setup.py": SETUP.format(name=name),
        "setup.cfg": f"[develop]\nscript_dir={scripts}\n[install]\ninstall_scripts={scripts}\n",
        f"resource/{name}": "",
        f"{name}/__init__.py": f"def main():\n    print('{name}')\n",
    }


def workspace(root: Path, size: int) -> None:
    """Each package needs the libraries at a half and at a third of its own place."""
    for place in range(size):
        needed = {library_at_or_before(place // divisor) for divisor in (2, 3)} - {place}
        kind = node if place % 4 == 3 else library
        files = kind(name_of(place), [name_of(need) for need in sorted(needed)])
        write(root / "src" / name_of(place), files)


def leaf_source(size: int) -> Path:
    """The C file of the last library, which nothing needs."""
    name = name_of(library_at_or_before(size - 1))
    return Path("src", name, "src", f"{name}.c")
