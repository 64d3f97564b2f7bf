"""A user of one store, embedded or a cluster's, for tests of contexts."""

import contextlib
import json
import subprocess
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from tests.harness.cluster import PATIENCE_SECONDS


class Sitting:
    """A REPL that stays open, and is given one statement at a time."""

    def __init__(self, process: "subprocess.Popen[str]") -> None:
        self.process = process

    def send(self, statement: str) -> None:
        assert self.process.stdin
        self.process.stdin.write(statement + "\n")
        self.process.stdin.flush()

    def ask(self, statement: str) -> str:
        """The statement must have a value, which the REPL shows only once it has saved."""
        assert self.process.stdout
        self.send(statement)
        return self.process.stdout.readline().rstrip("\n")

    def leave(self, status: int = 0) -> str:
        """Ends its input, and gives what it wrote to standard error."""
        errors = self.process.communicate(timeout=PATIENCE_SECONDS)[1]
        assert self.process.returncode == status, errors
        return errors


class User:
    """Runs commands in `folder`, each with the flags that choose the store."""

    def __init__(self, flexm: str, folder: Path, *flags: object) -> None:
        self.flexm = flexm
        self.folder = folder
        self.flags = flags

    def adding(self, *flags: object) -> "User":
        return User(self.flexm, self.folder, *self.flags, *flags)

    def command(self, *arguments: object) -> list[str]:
        return [self.flexm, *map(str, arguments), *map(str, self.flags)]

    def run(
        self, *arguments: object, typed: str = "", status: int = 0
    ) -> "subprocess.CompletedProcess[str]":
        done = subprocess.run(
            self.command(*arguments),
            input=typed,
            capture_output=True,
            text=True,
            cwd=self.folder,
            timeout=PATIENCE_SECONDS,
        )
        assert done.returncode == status, f"exit status {done.returncode}\n{done.stderr}"
        return done

    def refused(self, status: int, *arguments: object, typed: str = "") -> str:
        """Gives the complaint of a command that must fail and print no result."""
        done = self.run(*arguments, typed=typed, status=status)
        assert done.stdout == ""
        return done.stderr

    def tell(self, name: str, typed: str, flag: str = "--context") -> list[str]:
        """Gives the lines that a REPL shows. It must have nothing to complain of."""
        done = self.run("repl", flag, name, typed=typed)
        assert done.stderr == ""
        return done.stdout.splitlines()

    def look(self, name: str, typed: str) -> list[str]:
        return self.tell(name, typed, "--from")

    def history(self, name: str) -> Any:
        """Its versions, newest first."""
        return json.loads(self.run("context", "history", name, "--format=json").stdout)

    def contexts(self) -> list[str]:
        listed = json.loads(self.run("context", "list", "--format=json").stdout)
        return [f"{context['owner']}/{context['name']}" for context in listed]

    def write(self, name: str, text: str) -> str:
        (self.folder / name).write_text(text)
        return name

    @contextlib.contextmanager
    def sitting(self, name: str) -> Iterator[Sitting]:
        pipe = subprocess.PIPE
        with subprocess.Popen(
            self.command("repl", "--context", name),
            stdin=pipe,
            stdout=pipe,
            stderr=pipe,
            text=True,
            cwd=self.folder,
        ) as process:
            try:
                yield Sitting(process)
            finally:
                process.kill()


def files_in(folder: Path) -> dict[Path, bytes]:
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}
