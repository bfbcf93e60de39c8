import pytest

from hookline.cli.commands import doctor
from hookline.cli.main import main


@pytest.fixture
def examine(monkeypatch, capsys):
    """No sound device is opened: `outputs` says which would work."""

    def examine(*outputs):
        rows = [(name, name in outputs, "as the test says") for name in ("vlc", "miniaudio")]
        monkeypatch.setattr("hookline.player.playback.device.check_outputs", lambda: rows)
        status = main(["doctor"])
        lines = capsys.readouterr().out.splitlines()
        faults = {line.split()[1]: line for line in lines if line.startswith("FAULT")}
        return status, faults, "\n".join(lines)

    return examine


def test_a_sound_installation_passes_without_libvlc_and_the_home_stays_empty(examine, home):
    status, faults, report = examine("miniaudio")
    assert (status, faults) == (0, {})
    assert "plays through miniaudio" in report
    assert "a worker decodes and analyses" in report
    assert not list(home.iterdir())


def test_each_fault_is_named_once_and_the_checks_go_on(examine, home, monkeypatch):
    monkeypatch.setattr(doctor, "_trial_analysis", lambda methods: "madmom is not installed")
    (home / "settings.toml").write_text("\n[playback]\noutput = 7")
    (home / "library.db").write_text("not a database" * 100)
    status, faults, _ = examine()
    assert (status, list(faults)) == (1, ["settings", "database", "sound", "analysis"])
    assert "line 3" in faults["settings"]
    assert "damaged" in faults["database"]
