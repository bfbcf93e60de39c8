import random

import pytest

from hookline.analysis.result import Span
from hookline.player.playback.programme.cues import Cue
from hookline.player.playback.state import GAIN_MODES, MODES, REPEATS
from tests.player.playback.rig import Cutting
from tests.songs import made_up_analysis

SHORT = made_up_analysis(tempo=2400.0)  # 5 s
PLAIN = (
    "pause resume toggle_pause stop next_track previous_track next_chorus previous_chorus "
    "next_section previous_section toggle_loop stay end_previews upcoming shuffle_albums "
    "bring_back_queue play_whole"
)


@pytest.mark.parametrize("seed", range(2))
def test_any_run_of_controls_leaves_a_sound_state(rig, seed):
    rng, player = random.Random(seed), rig.player
    tracks = [
        *(rig.add(5, a, album_id=1) for a in (SHORT, None)),
        rig.add(0.02, SHORT),
        rig.add(1, SHORT),
    ]
    tracks[-1].path.unlink()

    def some():
        return rng.choices([1, 2, 3, 4, 99], k=rng.randrange(4))

    def cut(*arguments):
        return Cue(arguments[-2], 1, 1.5, fade=0.2, fade_out=0.2)

    options = {"mode": MODES, "repeat": REPEATS, "speed": (1, 1, 0.5, 1.5), "crossfade": (0, 1)}
    options |= dict.fromkeys(("shuffle", "jump_on_bar", "count_in", "even_loudness"), (True, False))
    options |= {"beatmatch": (True, False)}
    options |= {"stop_after": (True, False), "transpose_sound": (True, False), "gain": GAIN_MODES}
    controls = [getattr(player, name) for name in PLAIN.split()] + [
        *[lambda n=n, v=v: player.set_options(**{n: rng.choice(v)}) for n, v in options.items()],
        lambda: player.seek(rng.uniform(-1, 6)),
        lambda: player.play_from(rng.uniform(0, 5)),
        lambda: player.set_loop(Span(rng.uniform(0, 5), rng.uniform(0, 6))),
        lambda: player.transpose(rng.randrange(4), rng.randrange(-12, 13)),
        lambda: player.play(some()),
        lambda: player.enqueue(some()),
        lambda: player.play_next(some()),
        lambda: player.play_index(rng.randrange(4)),
        lambda: player.move([rng.randrange(4)], rng.choice((-1, 1))),
        lambda: player.remove([rng.randrange(4)]),
        lambda: player.play_previews(Cutting(some(), cut)),
        lambda: player.replace_previews(Cutting(some(), cut), None),
        lambda: player.audition(Cutting([rng.choice(tracks).id], cut)),
        lambda: player.restore(player.save()),
        lambda: rig.analyse(tracks[1], rng.choice([SHORT, None])),
    ]
    for _ in range(200):
        player.analysis_changed()  # each control must then fetch all that it needs
        rng.choice(controls)()
        rig.advance(rng.choice([0, 0, 0.01, 0.3]))
        state = rig.state
        assert state.output_error is None
        assert 0 <= state.position <= state.duration
        assert state.track or state.status in ("stopped", "paused")
        if state.track and state.source == "queue":
            assert state.queue[state.index] == state.track.id
        if state.source == "previews":
            assert 0 <= state.preview_index < len(state.previews)
