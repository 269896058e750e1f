# A project for editors, written by `devros export cmake`. It compiles nothing itself: each target
# asks devros to build one package and what that needs.
cmake_minimum_required(VERSION 3.16)
project(workspace NONE)

include("${CMAKE_CURRENT_LIST_DIR}/toplevel.cmake")

# The commands run in the binary folder, and so need no path that make could misread.
configure_file(build.sh devros-build.sh COPYONLY)

foreach(target IN LISTS DEVROS_TARGETS)
  include("${CMAKE_CURRENT_LIST_DIR}/packages/${target}/package.cmake")
  set(files "")
  foreach(file IN LISTS DEVROS_PACKAGE_FILES)
    if(EXISTS "${file}")
      list(APPEND files "${file}")
    endif()
  endforeach()
  # No target depends on another. One devros builds the dependencies side by side.
  add_custom_target("${target}"
    COMMAND /bin/sh devros-build.sh "${target}"
    SOURCES ${files}
    USES_TERMINAL VERBATIM)
endforeach()

add_custom_target(workspace.all ALL COMMAND /bin/sh devros-build.sh USES_TERMINAL VERBATIM)
