"""`make install`, `make uninstall` and the package, on the program that is under test."""

import os
import re
import shutil
import subprocess
from pathlib import Path

import pytest

from tests.harness import ROOT


def output_of(*command, **options):
    return subprocess.check_output(command, text=True, **options)


@pytest.fixture
def make(flexm, tmp_path):
    """Runs make with a build folder of its own, in which the program counts as built."""
    build = tmp_path / "build"
    build.mkdir()
    (build / "flexm").symlink_to(flexm)
    environment = {name: os.environ[name] for name in os.environ if not name.startswith("MAKE")}
    settings = [f"BUILD={build}", f"--old-file={build}/flexm"]
    return lambda *words: output_of("make", *settings, *words, cwd=ROOT, env=environment)


def files_under(folder):
    return {str(path.relative_to(folder)) for path in folder.rglob("*") if path.is_file()}


def run_hospital(program, folder):
    folder.mkdir()
    output_of(program, "examples", "hospital", cwd=folder)
    arguments = ["run", "hospital/hospital.flex", "--reps=3", "--set=days=3", "--format=csv"]
    return output_of(program, *arguments, cwd=folder)


def test_what_is_installed_runs_the_hospital_and_uninstalls_cleanly(flexm, make, tmp_path):
    stage = tmp_path / "a stage"
    prefix = stage / "opt" / "flex"
    make("install", f"DESTDIR={stage}", "PREFIX=/opt/flex")
    assert files_under(prefix) >= {
        "bin/flexm",
        "share/man/man1/flexm.1",
        "share/bash-completion/completions/flexm",
        "share/zsh/site-functions/_flexm",
        "share/doc/flexm/docs/cluster.md",
        "lib/sysusers.d/flexm.conf",
    }
    unit = (prefix / "lib/systemd/system/flexm@.service").read_text()
    assert "ExecStart=/opt/flex/bin/flexm node" in unit
    results = run_hospital(prefix / "bin/flexm", tmp_path / "away")
    assert "stay.mean" in results
    assert results == run_hospital(flexm, tmp_path / "built")

    (prefix / "bin" / "another").touch()
    make("uninstall", f"DESTDIR={stage}", "PREFIX=/opt/flex")
    assert files_under(stage) == {"opt/flex/bin/another"}


@pytest.mark.skipif(not shutil.which("dpkg-shlibdeps"), reason="this is not Debian or Ubuntu")
def test_the_package_depends_on_every_library_that_the_program_needs(flexm, make, tmp_path):
    make("install", f"DESTDIR={tmp_path}/tree", "PREFIX=/usr")
    output_of(ROOT / "node/packaging/debian/build.sh", tmp_path / "tree", tmp_path)
    (package,) = tmp_path.glob("flexm_*.deb")
    version = output_of(flexm, "--version").split()[1]
    assert output_of("dpkg-deb", "--field", package, "Version").strip() == version

    depends = set(re.findall(r"[\w.+-]+", output_of("dpkg-deb", "--field", package, "Depends")))
    needed = re.findall(r"NEEDED +(\S+)", output_of("objdump", "-p", flexm))
    assert any("rocksdb" in library for library in needed)
    for library in needed:
        owners = re.findall(r"^[^:]+", output_of("dpkg-query", "--search", f"*/{library}"), re.M)
        assert depends & set(owners), library
    for entry in output_of("dpkg-deb", "--contents", package).splitlines():
        assert re.match(r"[-d]rw.r-.r-. root/root", entry), entry


def help_pages(flexm, *words):
    """Every command's --help, found by following the menus."""
    page = output_of(flexm, *words, "--help")
    if "COMMAND [ARGUMENTS]" not in page:
        yield words, page
        return
    for name in re.findall(r"^  (\S+)", page.partition("\nExample")[0], re.M):
        yield from help_pages(flexm, *words, name)


def test_the_man_page_holds_all_that_every_command_s_help_does(flexm):
    roff = output_of(flexm, "manual")
    output_of("mandoc", "-Tlint", "-Wwarning", input=roff)
    shown = re.sub(".\b", "", output_of("mandoc", "-Tascii", "-Owidth=1000", input=roff))
    manual = " ".join(shown.split())
    pages = dict(help_pages(flexm))
    assert {("run",), ("store", "backup")} <= set(pages)
    for page in pages.values():
        assert " ".join(re.sub(r"^Usage: |\nExamples?:", "", page).split()) in manual


def test_the_version_names_every_version_and_format(flexm):
    header = Path(ROOT, "common/version.h").read_text()
    shown = output_of(flexm, "--version")
    numbers = re.findall(r"(\w+)_(?:VERSION|FORMAT) = (\d+)", header)
    assert len(numbers) >= 2
    for name, number in numbers:
        assert f"{name.lower().replace('_', ' ')} {number}" in shown
