<?xml version="1.0"?>
<package format="3">
  <name>greeting</name>
  <version>1.0.0</version>
  <description>A library with something to say</description>
  <maintainer email="demo@example.com">The devros demo</maintainer>
  <license>Unspecified</license>

  <export>
    <build_type>ament_python</build_type>
  </export>
</package>
