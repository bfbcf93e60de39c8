import random

import pytest

from hookline.analysis.result import Span
from hookline.player.playback.cues import Cue
from hookline.player.playback.state import GAIN_MODES, MODES, REPEATS
from tests.songs import made_up_analysis

SHORT = made_up_analysis(tempo=2400.0)  # 5 s
PLAIN = (
    "pause resume toggle_pause stop next_track previous_track next_chorus previous_chorus "
    "next_section previous_section toggle_loop stay end_previews upcoming shuffle_albums"
)


@pytest.mark.parametrize("seed", range(2))
def test_any_run_of_controls_leaves_a_sound_state(rig, seed):
    chance, player = random.Random(seed), rig.player
    tracks = [
        *(rig.add(5, a, album_id=1) for a in (SHORT, None)),
        rig.add(0.02, SHORT),
        rig.add(1, SHORT),
    ]
    tracks[-1].path.unlink()

    def some():
        return chance.choices([*tracks, 99], k=chance.randrange(4))

    def cut(*arguments):
        return Cue(arguments[-2], 1, 1.5, fade=0.2, fade_out=0.2)

    options = {"mode": MODES, "repeat": REPEATS, "speed": (1, 1, 0.5, 1.5), "crossfade": (0, 1)}
    options |= dict.fromkeys(("shuffle", "jump_on_bar", "count_in", "even_loudness"), (True, False))
    options |= {"stop_after": (True, False), "transpose_sound": (True, False), "gain": GAIN_MODES}
    controls = [getattr(player, name) for name in PLAIN.split()] + [
        *[lambda n=n, v=v: player.set_options(**{n: chance.choice(v)}) for n, v in options.items()],
        lambda: player.seek(chance.uniform(-1, 6)),
        lambda: player.play_from(chance.uniform(0, 5)),
        lambda: player.set_loop(Span(chance.uniform(0, 5), chance.uniform(0, 6))),
        lambda: player.transpose(chance.randrange(4), chance.randrange(-12, 13)),
        lambda: player.play(some()),
        lambda: player.enqueue(some()),
        lambda: player.play_next(some()),
        lambda: player.play_index(chance.randrange(4)),
        lambda: player.move(chance.randrange(4), chance.randrange(4)),
        lambda: player.remove([chance.randrange(4)]),
        lambda: player.play_previews(some(), cut),
        lambda: player.replace_previews(some(), cut, None),
        lambda: player.audition(chance.choice(tracks), cut),
        lambda: player.restore(player.save()),
        lambda: rig.analyse(tracks[1], chance.choice([SHORT, None])),
    ]
    for _ in range(200):
        chance.choice(controls)()
        rig.advance(chance.choice([0, 0, 0.01, 0.3]))
        state = rig.state
        assert state.output_error is None
        assert 0 <= state.position <= state.duration
        assert state.track or state.status in ("stopped", "paused")
        if state.track and state.source == "queue":
            assert state.queue[state.index].id == state.track.id
        if state.source == "previews":
            assert 0 <= state.preview_index < len(state.previews)
