"""Serve an editor: errors, definitions, hover and completion, over standard input and output."""

import argparse
from importlib.util import find_spec

from golog_executive.errors import GologError


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--stdio", action="store_true", help="the default; some editors pass it")


def run(arguments: argparse.Namespace) -> int:
    if not (find_spec("pygls") and find_spec("pygls.lsp.server")):
        raise GologError('the language server needs pygls 2 or newer: pip install "pygls>=2"')
    from golog_executive.editors.server import server

    server.start_io()
    return 0
