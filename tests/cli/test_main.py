import os
import shlex
import shutil
import subprocess
import sys

import pytest

from hookline.cli import registry
from hookline.cli.context import Home
from hookline.cli.main import main
from hookline.common.errors import UsageError
from tests.waiting import PATIENCE

HOOKLINE = [sys.executable, "-m", "hookline.cli"]


def parse(command, *words):
    return registry.parser_for(command).read(list(words))


@pytest.mark.parametrize("name", registry.SUMMARIES)
def test_every_command_has_help(name, capsys):
    with pytest.raises(SystemExit) as ending:
        main([name, "--help"])
    assert ending.value.code == 0
    assert capsys.readouterr().out.startswith(f"usage: hookline {name}")


def test_words_with_a_dash_are_query_words_in_their_order():
    args = parse("analyze", "-has:bridge", "a", "--force", "-jazz", "-j2", "b", "--", "--c")
    assert (args.query, args.force, args.jobs) == (
        ["-has:bridge", "a", "-jazz", "b", "--c"],
        True,
        2,
    )


@pytest.mark.parametrize("value", ["-10", "-1:30", "-5%", "-2,5"])
def test_a_negative_amount_is_not_taken_for_an_option(value):
    assert parse("ctl", "seek", value, "--json").query == [value]


def test_a_word_with_a_dash_may_be_a_name_or_an_options_value():
    args = parse("stats", "-old", "--versus", "-genre:folk", "-o", "-a.csv")
    assert (args.query, args.versus, str(args.out)) == (["-old"], "-genre:folk", "-a.csv")
    args = parse("playlist", "save", "-x", "a", "--fixed", "-happy")
    assert (args.name, args.query, args.fixed) == ("-x", ["a", "-happy"], True)
    assert [path.name for path in parse("play", "--", "-a", "--").paths] == ["-a", "--"]
    with pytest.raises(UsageError, match="'-2' is not a whole number"):
        parse("analyze", "--jobs", "-2")


def test_paths_may_stand_on_both_sides_of_an_option():
    args = parse("play", "a", "--output", "null", "b")
    assert [path.name for path in args.paths] == ["a", "b"]


@pytest.mark.parametrize("words", ["--frobnicate", "--for", "--jobs 0", "--beats best", "-j"])
def test_a_wrong_call_points_at_the_help(words):
    with pytest.raises(UsageError, match="see `hookline analyze --help`"):
        parse("analyze", *words.split())


def loaded_by(*words):
    program = (
        f"import sys, hookline.cli.main as cli; cli.main({words}); print(); print(*sys.modules)"
    )
    said = subprocess.check_output([sys.executable, "-c", program], text=True)
    return set(said.splitlines()[-1].split())


@pytest.mark.parametrize("words", [["--help"], ["ctl", "chorus"]])
def test_quick_commands_load_nothing_heavy(words):
    loaded = loaded_by(*words)
    assert "argparse" in loaded
    assert not loaded & {"numpy", "av", "rich", "textual", "sqlite3", "asyncio", "psutil"}


def test_opening_the_library_loads_nothing_heavy():
    loaded = loaded_by("analyze")
    assert "sqlite3" in loaded
    assert not loaded & {"sqlite_utils", "pandas", "scipy", "textual"}


@pytest.mark.skipif(sys.platform != "linux", reason="counts threads as Linux has them")
def test_blas_starts_no_threads(monkeypatch):
    monkeypatch.setenv("OPENBLAS_NUM_THREADS", "4")
    monkeypatch.setenv("OMP_NUM_THREADS", "4")
    program = (
        "from hookline.cli.main import main; main(['list']);"
        "import numpy, psutil; print(psutil.Process().num_threads())"
    )
    assert subprocess.check_output([sys.executable, "-c", program]).split()[-1] == b"1"


def test_a_closed_pipe_is_left_without_a_word():
    reader, writer = os.pipe()
    os.close(reader)
    result = subprocess.run([*HOOKLINE, "--help"], stdout=writer, stderr=subprocess.PIPE)
    os.close(writer)
    assert (result.returncode, result.stderr) == (141, b"")


@pytest.mark.skipif(sys.platform != "linux", reason="needs /dev/full")
def test_a_full_disk_under_the_output_gets_one_line():
    with open("/dev/full", "w") as full:  # noqa: PTH123
        result = subprocess.run([*HOOKLINE, "--help"], stdout=full, stderr=subprocess.PIPE)
    assert (result.returncode, result.stderr) == (1, b"hookline: No space left on device\n")


@pytest.mark.skipif(sys.platform != "linux", reason="the folders are Linux's")
def test_without_hookline_home_the_usual_folders_serve(monkeypatch, tmp_path):
    monkeypatch.delenv("HOOKLINE_HOME")
    monkeypatch.setenv("XDG_CONFIG_HOME", str(tmp_path / "config"))
    monkeypatch.setenv("XDG_DATA_HOME", str(tmp_path / "data"))
    home = Home.locate()
    assert home.settings == tmp_path / "config/hookline/settings.toml"
    assert home.database == tmp_path / "data/hookline/library.db"


BASH = """
source "$1"; COMP_LINE=$2; COMP_POINT=${#2}; COMP_TYPE=9
$(complete -p hookline | sed 's/.*-F \\([^ ]*\\).*/\\1/') hookline; echo "${COMPREPLY[@]}"
"""
# Completion runs only in zsh's line editor, so the keys are typed into a shell of its own.
ZSH = """
zmodload zsh/zpty; zpty shell zsh -fi
zpty -w shell "autoload compinit; compinit -uD; bindkey -e; source $1"
zpty -w shell "$2"$'\\t\\C-aecho '; zpty -w shell exit; zpty -r shell
"""


@pytest.mark.parametrize("shell", ["bash", "fish", "zsh"])
def test_the_shell_completes_commands_options_and_paths(shell, tmp_path, capsys, monkeypatch):
    if not shutil.which(shell):
        pytest.skip(f"{shell} is not installed")
    assert main(["completion", shell]) == 0
    script, program = tmp_path / "script", tmp_path / "bin" / "hookline"
    script.write_text(capsys.readouterr().out)
    program.parent.mkdir()
    program.write_text(f'#!/bin/sh\nexec {shlex.join(HOOKLINE)} "$@"\n')
    program.chmod(0o755)
    monkeypatch.setenv("PATH", str(program.parent), prepend=os.pathsep)
    (tmp_path / "my music").mkdir()
    for typed, completed in (
        ("hookline ana", "analyze"),
        ("hookline analyze -has:bridge --sections fi", "fitness"),
        ("hookline ctl next-s", "next-section"),
        ("hookline playlist save new --fi", "--fixed"),
        ("hookline scan my", "my music"),
        ("hookline my", "my music"),
    ):
        call = {
            "bash": ["bash", "-c", BASH, "bash", script, typed],
            "fish": ["fish", "--no-config", "-c", f"source {script}; complete -C '{typed}'"],
            "zsh": ["zsh", "-fc", ZSH, "zsh", script, typed],
        }[shell]
        said = subprocess.check_output(call, cwd=tmp_path, text=True, timeout=PATIENCE)
        assert completed in said.replace("\\ ", " ")
