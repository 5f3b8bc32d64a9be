"""Lay `.golog` files out, keeping their comments and line breaks.

It sets indentation and spaces. With --check it changes nothing, and exits with 1 if it would.
"""

import argparse
import os
import shutil
import sys
import tempfile
from pathlib import Path

from golog_executive.editors.formatting import formatted
from golog_executive.errors import GologError
from golog_executive.language.files import read_source
from golog_executive.language.source import Source
from golog_executive.text_files import normalise


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "paths", nargs="+", type=Path, metavar="PATH", help="a file, a folder, or - for a pipe"
    )
    parser.add_argument("--check", action="store_true", help="only name the files that differ")


def run(arguments: argparse.Namespace) -> int:
    status = 0
    for path in [file for given in arguments.paths for file in _files_in(given)]:
        try:
            format_one = _format_pipe if str(path) == "-" else _format_file
            differs = format_one(path, arguments.check)
        except GologError as error:
            print(error, file=sys.stderr)
            status = 2
        else:
            status = max(status, int(differs and arguments.check))
    return status


def _files_in(path: Path) -> list[Path]:
    if not path.is_dir():
        return [path]
    found = sorted(path.rglob("*.golog"))
    return [f for f in found if not any(part[0] == "." for part in f.relative_to(path).parts)]


def _format_pipe(_: Path, check: bool) -> bool:
    try:
        text = normalise(sys.stdin.buffer.read().decode())
    except UnicodeDecodeError:
        raise GologError("the standard input is not UTF-8") from None
    result = formatted(Source("", text))
    if not check:
        sys.stdout.buffer.write(result.encode())
    return result != text


def _format_file(path: Path, check: bool) -> bool:
    if path.suffix.lower() == ".pl":
        raise GologError(f"{path}: only `.golog` files can be formatted")
    source = read_source(path)
    if (result := formatted(source)) == source.text:
        return False
    if not check:
        _replace(path.resolve(), result)
    print(f"{path}: {'would be ' * check}formatted")
    return True


def _replace(path: Path, text: str) -> None:
    """In one step, so that a full disk costs no file. Windows line ends stay."""
    try:
        newline = "\r\n" if b"\r\n" in path.read_bytes().replace(b"\0", b"") else "\n"
        if not os.access(path, os.W_OK):
            raise GologError(f"{path}: the file is read-only")
        with tempfile.TemporaryDirectory(dir=path.parent, prefix=".") as folder:
            new = Path(folder, path.name)
            new.write_text(text, encoding="utf-8", newline=newline)
            shutil.copymode(path, new)
            new.replace(path)
    except OSError as error:
        raise GologError(f"{path}: cannot write the file: {error.strerror}") from None
