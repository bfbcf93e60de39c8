import numpy as np
import pytest

from hookline.common.errors import AudioError
from hookline.player.playback.mix.mixer import mix
from hookline.player.playback.programme.cues import Cue
from tests import audio
from tests.player.playback.rig import frames


def render(cues, *on_error):
    return (block.samples for block in mix(cues, *on_error))


def test_a_rendered_list_lasts_as_long_as_its_cues_and_blocks_say_where_they_are_from(rig):
    a, b = rig.add(3), rig.add(3)
    blocks = list(mix([Cue(a, 0.5, 2), Cue(b, 1, 2.5, fade=0.5), Cue(a, 0, 1, fade=0.5)]))
    lengths = [sum(len(k.samples) for k in blocks if k.index == index) for index in range(3)]
    assert lengths == [frames(1.5), frames(1.5), frames(1)]
    first = next(block for block in blocks if block.index == 1)
    assert first.position == 1
    assert np.array_equal(first.samples, audio.read(b.path, 1)[: len(first.samples)])


def test_a_fade_longer_than_the_cue_before_loses_none_of_the_next(rig):
    a, b = rig.add(3), rig.add(3)
    samples = np.concatenate(list(render([Cue(a, 2.5), Cue(b, 2, fade=2)])))
    assert len(samples) == frames(3)


def test_a_file_that_cannot_be_played_is_an_error_unless_someone_listens(rig):
    gone, good = rig.add(1), rig.add(1)
    gone.path.unlink()
    with pytest.raises(AudioError, match="does not exist"):
        list(render([Cue(gone), Cue(good)]))
    failed = []
    blocks = render([Cue(gone), Cue(good)], lambda index, _: failed.append(index))
    assert np.array_equal(np.concatenate(list(blocks)), audio.read(good.path))
    assert failed == [0]
