from setuptools import setup

setup(
    name="talker",
    version="1.0.0",
    packages=["talker"],
    data_files=[
        ("share/ament_index/resource_index/packages", ["resource/talker"]),
        ("share/talker", ["package.xml"]),
    ],
    entry_points={"console_scripts": ["demo_talker = talker:main"]},
)
