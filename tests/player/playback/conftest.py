import pytest

from tests.player.playback.rig import Rig


@pytest.fixture
def make_rig(tmp_path):
    rigs = []

    def make(output=None, **options):
        rigs.append(Rig(tmp_path, output, **options))
        return rigs[-1]

    yield make
    for rig in rigs:
        rig.player.close()
        assert not [text for text in rig.said("error") if text.startswith("Playback failed")]


@pytest.fixture
def rig(make_rig):
    return make_rig()
