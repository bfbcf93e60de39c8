"""Runs a module as `python -m` does, and ends it before it can use any address but 127.0.0.1.

A Dask process that is given no host listens everywhere, and looks for a route to the internet.
"""

import os
import runpy
import sys

STRAYED = 99


def watch(event, arguments):
    if event in ("socket.bind", "socket.connect", "socket.sendto"):
        address = arguments[1]
    elif event in ("socket.getaddrinfo", "socket.gethostbyname", "socket.gethostbyaddr"):
        address = arguments
    else:
        return
    if isinstance(address, tuple) and address[0] != "127.0.0.1":
        print(f"{event} with {address}", file=sys.stderr, flush=True)
        os._exit(STRAYED)


if __name__ == "__main__":
    sys.addaudithook(watch)
    runpy.run_module(sys.argv.pop(1), run_name="__main__", alter_sys=True)
