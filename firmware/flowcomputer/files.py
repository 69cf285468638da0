"""Small operations on the filesystem. littlefs makes a close and a rename atomic."""

import os


def read(path: str) -> "bytes | None":
    try:
        with open(path, "rb") as file:
            return file.read()
    except OSError:
        return None


def exists(path: str) -> bool:
    try:
        os.stat(path)
    except OSError:
        return False
    return True


def remove(path: str) -> None:
    if exists(path):
        os.remove(path)


def make_folder(path: str) -> None:
    if not exists(path):
        os.mkdir(path)
