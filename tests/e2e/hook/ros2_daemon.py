"""Stands in for the ros2 daemon: the same arguments, port and call to stop.

It returns once it listens, and prints the id of the process that goes on serving.
"""

import argparse
import os
import time
from xmlrpc.server import SimpleXMLRPCRequestHandler, SimpleXMLRPCServer


class Handler(SimpleXMLRPCRequestHandler):
    rpc_paths = ("/ros2cli/",)


def main() -> None:
    parser = argparse.ArgumentParser()
    parser.add_argument("--name")
    parser.add_argument("--ros-domain-id", type=int)
    parser.add_argument("--rmw-implementation")
    parser.add_argument("--hang", action="store_true")
    arguments = parser.parse_args()
    address = ("127.0.0.1", 11511 + arguments.ros_domain_id)
    server = SimpleXMLRPCServer(address, Handler, logRequests=False, allow_none=True)
    child = os.fork()
    if child:
        print(child)
        return
    if arguments.hang:
        time.sleep(600)
    asked: list[bool] = []
    server.register_function(lambda: asked.append(True), "system.shutdown")
    while not asked:
        server.handle_request()
    open(os.path.expanduser("~/asked-to-stop"), "w").close()


main()
