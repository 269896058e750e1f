<?xml version="1.0"?>
<package format="3">
  <name>talker</name>
  <version>1.0.0</version>
  <description>A node that says what the library gives it</description>
  <maintainer email="demo@example.com">The devros demo</maintainer>
  <license>Unspecified</license>

  <exec_depend>greeting</exec_depend>

  <export>
    <build_type>ament_python</build_type>
  </export>
</package>
