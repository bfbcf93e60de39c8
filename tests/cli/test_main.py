import os
import shutil
import subprocess
import sys

import pytest

from hookline.cli import registry
from hookline.cli.context import Home
from hookline.cli.main import main
from hookline.common.errors import UsageError

HOOKLINE = [sys.executable, "-m", "hookline.cli"]


def parse(command, *words):
    return registry.parser_for(command).parse_args(words)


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


def test_opening_the_library_does_not_load_pandas():
    loaded = loaded_by("analyze")
    assert "sqlite_utils" in loaded
    assert not loaded & {"pandas", "scipy", "textual"}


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
source "$1"; shift
COMP_WORDS=("$@"); COMP_CWORD=$(($# - 1))
$(complete -p hookline | sed 's/.*-F \\([^ ]*\\).*/\\1/'); echo "${COMPREPLY[@]}"
if [[ ! $COMPREPLY && $(complete -p hookline) = *"-o default"* ]]; then compgen -f "${@: -1}"; fi
"""


@pytest.mark.parametrize("shell", ["bash", "fish", "zsh"])
def test_the_shell_accepts_its_completion_script_and_completes(shell, tmp_path, capsys):
    if not shutil.which(shell):
        pytest.skip(f"{shell} is not installed")
    assert main(["completion", shell]) == 0
    script = tmp_path / "script"
    script.write_text(capsys.readouterr().out)
    (tmp_path / "my music").mkdir()
    subprocess.run([shell, "-n", script], check=True)
    for typed, completed in (
        ("hookline ana", "analyze"),
        ("hookline analyze --sections fi", "fitness"),
        ("hookline ctl next-s", "next-section"),
        ("hookline scan my", "my music"),
        ("hookline my", "my music"),
    ):
        calls = {
            "bash": ["bash", "-c", BASH, "bash", script, *typed.split()],
            "fish": ["fish", "--no-config", "-c", f"source {script}; complete -C '{typed}'"],
        }
        if shell in calls:
            assert completed in subprocess.check_output(calls[shell], cwd=tmp_path, text=True)
