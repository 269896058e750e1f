//! Instrumenting a package that sets `CMAKE_C_FLAGS` or its kin outright, and so drops
//! the flags that came in `CFLAGS`.

pub const FILE: &str = "instruments.cmake";

/// Lines for `cmake -C` that have each `project()` run the [`script`], from the file beside them.
pub const REQUEST: &str = r#"if(NOT CMAKE_PROJECT_INCLUDE STREQUAL "${CMAKE_CURRENT_LIST_DIR}/instruments.cmake")
  set(DEVROS_PROJECT_INCLUDE "${CMAKE_PROJECT_INCLUDE}" CACHE INTERNAL "")
  set(CMAKE_PROJECT_INCLUDE "${CMAKE_CURRENT_LIST_DIR}/instruments.cmake" CACHE STRING "" FORCE)
endif()
"#;

/// Firmware has no library for them.
pub fn script(flags: &str) -> String {
    let list = flags.replace(' ', ";");
    format!(
        r#"foreach(devros_script IN LISTS DEVROS_PROJECT_INCLUDE)
  include("${{devros_script}}")
endforeach()
if(NOT CMAKE_CROSSCOMPILING AND CMAKE_CURRENT_SOURCE_DIR STREQUAL CMAKE_SOURCE_DIR)
  add_compile_options("$<$<COMPILE_LANGUAGE:C>:{list}>" "$<$<COMPILE_LANGUAGE:CXX>:{list}>")
  add_link_options({flags})
endif()
"#
    )
}
