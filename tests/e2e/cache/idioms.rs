//! The ways in which CMake projects use files without telling the build tool.

use std::os::unix::fs::PermissionsExt;

use crate::support::{Run, Workspace, tools};

/// A piece of the package `idioms`. What it installs under its name holds a number, which it gets
/// from an input. In its text, `@` stands for its name.
pub struct Idiom {
    pub name: &'static str,
    lists: &'static str,
    set: fn(&Input),
}

/// Writes the files that give one idiom its number. They get old timestamps.
struct Input<'a> {
    ws: &'a Workspace,
    name: &'a str,
    number: u8,
}

impl Input<'_> {
    /// `path` starts in the package, and `%` stands for the number.
    fn write(&self, path: &str, text: &str) -> &Self {
        let (path, text) = (format!("src/idioms/{}", self.fill(path)), self.fill(text));
        if std::fs::read_to_string(self.ws.path(&path)).ok().as_ref() != Some(&text) {
            self.ws.write(&path, text).backdate(&path);
        }
        self
    }

    fn run(&self, script: &str) -> &Self {
        self.ws.bash(&format!("set -e; cd src/idioms; {}", self.fill(script))).succeeds();
        self
    }

    /// The idiom's program, which prints `N`.
    fn program(&self, lead: &str) -> &Self {
        self.write(
            "@.c",
            &format!(
                "#include <stdio.h>\n{lead}\nint main(void) {{ printf(\"\\x25\" \"d\", N); }}\n"
            ),
        )
    }

    fn archive(&self) -> &Self {
        self.run("tar --mtime=2001-01-01 -cf @.tar -C ../../../home @")
    }

    fn fill(&self, text: &str) -> String {
        text.replace('@', self.name).replace('%', &self.number.to_string())
    }
}

const OPENING: &str = "cmake_policy(VERSION 3.20)\nif(POLICY CMP0135)\ncmake_policy(SET CMP0135 OLD)\nendif()
if(POLICY CMP0168)\ncmake_policy(SET CMP0168 NEW)\nendif()
include(CheckIncludeFile)\ncheck_include_file(stdio.h HAS_IT)\ninclude(FetchContent)\ninclude(ExternalProject)\nset(S ${CMAKE_SOURCE_DIR})\nset(B ${CMAKE_BINARY_DIR})
macro(program name)\nadd_executable(${name} ${name}.c)\ninstall(TARGETS ${name} DESTINATION share/idioms)\nendmacro()
macro(keep name)\ninstall(FILES ${B}/${name}.out DESTINATION share/idioms RENAME ${name})\nendmacro()
macro(make name)\nadd_custom_target(${name} ALL DEPENDS ${name}.out)\nkeep(${name})\nendmacro()
";

pub const IDIOMS: [Idiom; 20] = [
    Idiom {
        name: "undeclared",
        lists: "add_custom_command(OUTPUT @.out COMMAND sh ${S}/@.sh > @.out)\nmake(@)",
        set: |it| _ = it.write("@.sh", "cat ~/@.txt | head -1").write("../../../home/@.txt", "%"),
    },
    Idiom {
        name: "cleared",
        lists: "add_custom_command(OUTPUT @.out COMMAND env -i /bin/cat ${S}/@.txt > @.out)\nmake(@)",
        set: |it| _ = it.write("@.txt", "%"),
    },
    Idiom {
        name: "isolated",
        lists: "add_custom_command(OUTPUT @.out COMMAND python3 -IS ${S}/@.py ${S}/@.txt > @.out)\nmake(@)",
        set: |it| _ = it.write("@.py", "import os, sys\nos.system('cat ' + sys.argv[1])").write("@.txt", "%"),
    },
    Idiom {
        name: "chained",
        lists: "add_custom_command(OUTPUT @.mid COMMAND cp ${S}/@.txt @.mid)\nadd_custom_target(@_first DEPENDS @.mid)
add_custom_command(OUTPUT @.out COMMAND cp @.mid @.out)\nmake(@)\nadd_dependencies(@ @_first)",
        set: |it| _ = it.write("@.txt", "%"),
    },
    Idiom {
        name: "tagged",
        lists: "add_custom_target(@ ALL COMMAND git -C $ENV{HOME}/@ describe --tags > @.out)\nkeep(@)",
        set: |it| {
            it.run("git init -q ~/@; cd ~/@; git -c user.name=a -c user.email=a commit -qm. --allow-empty; git tag -f %");
        },
    },
    Idiom {
        name: "filled",
        lists: "add_custom_command(OUTPUT @.done COMMAND mkdir -p @ COMMAND cp -r ${S}/@/. @ COMMAND touch @.done)
add_custom_target(@_all ALL DEPENDS @.done)\ninstall(DIRECTORY ${B}/@ DESTINATION share/idioms)",
        set: |it| _ = it.run("rm -rf @").write("@/%/file", "%"),
    },
    Idiom {
        name: "afterwards",
        lists: "add_library(@ @.c)\nadd_custom_command(TARGET @ POST_BUILD COMMAND cp ${S}/@.txt @.out)\nkeep(@)",
        set: |it| _ = it.write("@.c", "int @;").write("@.txt", "%"),
    },
    Idiom {
        name: "embedded",
        lists: "program(@)\ntarget_compile_options(@ PRIVATE -Wa,-I${S})",
        set: |it| {
            it.program("__asm__(\".data\\nblob: .incbin \\\"@.bin\\\"\\n.byte 0\\n.text\");\nextern char blob[];\nint atoi(const char *);\n#define N atoi(blob)");
            it.write("@.bin", "%");
        },
    },
    Idiom {
        name: "probed",
        lists: "program(@)",
        set: |it| {
            it.program("#if __has_include(\"@/41\")\n#define N 41\n#elif __has_include(\"@/42\")\n#define N 42\n#else\n#define N 43\n#endif");
            it.run("mkdir -p @; rm -f @/*; touch @/%");
        },
    },
    Idiom {
        name: "unpacked",
        lists: "execute_process(COMMAND tar xf ${S}/@.tar -C ${B}/CMakeFiles)\nprogram(@)\ntarget_include_directories(@ PRIVATE ${B}/CMakeFiles/@)",
        set: |it| _ = it.program("#include <n.h>").write("../../../home/@/n.h", "#define N %").archive(),
    },
    Idiom {
        name: "fetched",
        lists: "FetchContent_Declare(@ URL ${S}/@.tar SOURCE_DIR ${B}/third/@)\nFetchContent_MakeAvailable(@)\nprogram(@)\ntarget_link_libraries(@ @_n)",
        set: |it| {
            it.program("int n(void);\n#define N n()").write("../../../home/@/n.c", "int n(void) { return %; }");
            it.write("../../../home/@/CMakeLists.txt", "add_library(@_n n.c)").archive();
        },
    },
    Idiom {
        name: "patched",
        lists: "ExternalProject_Add(@_inner URL ${S}/@.tar PATCH_COMMAND sh ${S}/@.sh CONFIGURE_COMMAND \"\"
BUILD_IN_SOURCE ON BUILD_COMMAND make INSTALL_COMMAND cp made ${B}/@.out)\nkeep(@)",
        set: |it| {
            it.write("../../../home/@/Makefile", "made: text\n\tcp text made\n").write("../../../home/@/text", "blank");
            it.archive().write("@.sh", "sed -i s/blank/%/ text");
        },
    },
    Idiom {
        name: "optional",
        lists: "set(N 43)\nforeach(n 41 42)\nfind_package(@${n} QUIET)\nif(@${n}_FOUND)\nset(N ${n})\nendif()\nendforeach()\nfile(WRITE ${B}/@.out ${N})\nkeep(@)",
        set: |it| _ = it.run("rm -rf ~/prefix/share/@*").write("../../../home/prefix/share/@%/@%Config.cmake", ""),
    },
    Idiom {
        name: "library",
        lists: "find_library(@_file NAMES @41 @42 @43)\nget_filename_component(N ${@_file} NAME)\nfile(WRITE ${B}/@.out ${N})\nkeep(@)",
        set: |it| _ = it.run("rm -f ~/prefix/lib/lib@*").write("../../../home/prefix/lib/lib@%.a", ""),
    },
    Idiom {
        name: "globbed",
        lists: "file(GLOB N RELATIVE $ENV{HOME} $ENV{HOME}/prefix/share/*.@)\nfile(WRITE ${B}/@.out ${N})\nkeep(@)",
        set: |it| _ = it.run("rm -f ~/prefix/share/*.@").write("../../../home/prefix/share/%.@", ""),
    },
    Idiom {
        name: "described",
        lists: "execute_process(COMMAND env PKG_CONFIG_PATH=$ENV{HOME} pkg-config --modversion @ OUTPUT_FILE ${B}/@.out)\nkeep(@)",
        set: |it| _ = it.write("../../../home/@.pc", "Name: a\nDescription: a\nVersion: %\n"),
    },
    Idiom {
        name: "measured",
        lists: "file(SIZE $ENV{HOME}/@.bin N)\nfile(WRITE ${B}/@.out ${N})\nkeep(@)",
        set: |it| _ = it.run("truncate -s % ~/@.bin"),
    },
    Idiom {
        name: "scripted",
        lists: "install(SCRIPT $ENV{HOME}/@.cmake)",
        set: |it| _ = it.write("../../../home/@.cmake", "file(WRITE ${CMAKE_INSTALL_PREFIX}/share/idioms/@ %)"),
    },
    Idiom {
        name: "linked",
        lists: "install(DIRECTORY @ DESTINATION share/idioms)",
        set: |it| _ = it.run("mkdir -p @; touch @/41 @/42 @/43; ln -sfn % @/link"),
    },
    Idiom {
        name: "moded",
        lists: "install(DIRECTORY @ DESTINATION share/idioms USE_SOURCE_PERMISSIONS)",
        set: |it| _ = it.write("@/file", "").run("chmod 6% @/file"),
    },
];

impl Idiom {
    /// `number` is 41, 42 or 43.
    pub fn set(&self, ws: &Workspace, number: u8) {
        (self.set)(&Input { ws, name: self.name, number });
    }

    /// Some text that shows the number.
    fn installed(&self, ws: &Workspace) -> String {
        let path = ws.path("install/idioms/share/idioms").join(self.name);
        let mode =
            |path: &std::path::Path| path.symlink_metadata().unwrap().permissions().mode() & 0o777;
        match self.name {
            "linked" => path.join("link").read_link().unwrap().display().to_string(),
            "moded" => format!("{:o}", mode(&path.join("file"))),
            _ if path.is_dir() => format!("{:?}", ws.tree(path.to_str().unwrap()).keys()),
            _ if mode(&path) & 0o100 != 0 => ws.command(&path).run().succeeds().stdout,
            _ => ws.read(path),
        }
    }
}

/// Makes the package out of these.
pub fn write_package<'a>(ws: &Workspace, idioms: impl IntoIterator<Item = &'a Idiom>) {
    let body = idioms.into_iter().map(|it| it.lists.replace('@', it.name) + "\n");
    let prefix = "list(APPEND CMAKE_PREFIX_PATH $ENV{HOME}/prefix)\n";
    ws.cmake("idioms", &[], "C", &format!("{OPENING}{prefix}{}", String::from_iter(body)));
}

fn each_follows_its_input(toolset: &[&str], generator: &str) {
    let ws = Workspace::new();
    write_package(&ws, &IDIOMS);
    IDIOMS.iter().for_each(|idiom| idiom.set(&ws, 41));
    let command = || {
        let mut command = ws.build_command("--cmake-args -DCMAKE_BUILD_TYPE=None -Wno-deprecated");
        command.env(
            "PATH",
            if toolset.is_empty() { tools::path() } else { tools::path_with(toolset) },
        );
        command.env("CMAKE_GENERATOR", generator).env("CMAKE_PREFIX_PATH", ws.home.join("prefix"));
        command
    };
    let build = || command().args(["--explain"]).run().succeeds().never_says("partly watched");
    build();
    build().builds(&[]);
    for idiom in &IDIOMS {
        idiom.set(&ws, 42);
        let built = build().never_says("Restarting");
        let commands = ws.read("log/latest/idioms/command.log");
        for step in [" -G ", " --build ", " --install "] {
            assert!(commands.matches(step).count() <= 1, "{}: {commands}", idiom.name);
        }
        let installed = idiom.installed(&ws);
        assert!(
            installed.contains("42") && !installed.contains("41"),
            "{}: {installed}\n{built}",
            idiom.name
        );
        build().builds(&[]);
    }
    ws.assert_like_clean_build(command(), &[]);
}

#[test]
fn each_idiom_follows_its_input_under_make() {
    each_follows_its_input(&[], "Unix Makefiles");
}

#[test]
fn each_idiom_follows_its_input_under_ninja_and_the_newest_cmake() {
    each_follows_its_input(&["latest", "conda"], "Ninja");
}
