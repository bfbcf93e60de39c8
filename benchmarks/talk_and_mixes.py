"""Prints the tables of assets/models/speech.md and assets/models/mixes.md."""

import argparse
import os
import re
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

import numpy as np
from scipy import signal

from hookline.analysis.engine import file_features, sample_features
from hookline.analysis.stages import Floats
from hookline.analysis.windows import windows
from hookline.audio.decoding import RATE, decode, probe
from hookline.audio.encoding import write_audio
from hookline.library.library import Library
from hookline.library.store.track import Entry

# They are in Debian's fillets-ng-data-cs and -nl, pocketsphinx-testdata and codec2-examples.
SPEECH = (
    "games/fillets-ng/sound/[a-c]*/cs/*.ogg", "games/fillets-ng/sound/[m-z]*/cs/*.ogg",
    "games/fillets-ng/sound/[a-c]*/nl/*.ogg", "games/fillets-ng/sound/[m-z]*/nl/*.ogg",
    "pocketsphinx/test/data/librivox/*.wav", "codec2/wav/ve9qrp.wav",
)  # fmt: skip
MINUTE = 60 * RATE
FADE, GAP, NEAR = 6, 2, 10  # seconds
Mix = tuple[Floats, list[float]]  # and the seconds at which its songs meet


def mono(path: Path) -> Floats:
    samples = np.concatenate(list(decode(path))).mean(1)
    return samples / np.float32(10 * samples.std())


def minute_of(paths: Sequence[Path]) -> Floats:
    parts: list[Floats] = []
    for path in paths:
        if sum(map(len, parts)) < MINUTE:
            parts += [mono(path), np.zeros(RATE // 3, np.float32)]
    return np.concatenate(parts)[:MINUTE]


def talk_table(share: Path, songs: Sequence[Path], scratch: Path) -> Iterator[str]:
    rng = np.random.default_rng(0)
    talks = [minute_of(sorted(share.glob(pattern))) for pattern in SPEECH]
    beds = [np.resize(mono(path)[20 * RATE :], MINUTE) for path in songs[: len(talks)]]
    tail = rng.normal(size=RATE * 7 // 10) * np.exp(-np.linspace(0, 7, RATE * 7 // 10))
    room = np.concatenate([[1], 0.6 * tail / np.linalg.norm(tail)])
    ways: dict[str, Callable[[Floats, Floats], np.ndarray]] = {
        "as recorded": lambda talk, _: talk,
        "in a room, with noise 20 dB down": lambda talk, _: (
            signal.oaconvolve(talk, room, "full")[: len(talk)] + rng.normal(0, 0.01, len(talk))
        ),
        "over a song 20 dB down": lambda talk, bed: talk + 0.1 * bed,
        "over a song 14 dB down": lambda talk, bed: talk + 0.2 * bed,
        "over a song 3 dB down, like rap": lambda talk, bed: talk + 0.7 * bed,
    }
    yield "| recorded speech, as MP3 | labelled `speech` |\n| --- | --- |"
    for row, (name, way) in enumerate(ways.items()):
        shares = []
        for number, (talk, bed) in enumerate(zip(talks, beds, strict=True)):
            heard = 0.5 * way(talk, bed[: len(talk)]).astype(np.float32)
            write_audio(path := scratch / f"{row}-{number}.mp3", [np.column_stack([heard] * 2)])
            found = windows(file_features(path))
            shares.append(sum(w.length for w in found if w.talk) / sum(w.length for w in found))
        yield f"| {name} | {np.mean(shares):.0%} |"


def joined(paths: Sequence[Path], fade: int, gap: int) -> Mix:
    mix, meetings = mono(paths[0]), []
    ramp = np.sqrt(np.linspace(0, 1, fade * RATE, dtype=np.float32))
    for song in map(mono, paths[1:]):
        kept, ending = np.split(mix, [len(mix) - len(ramp)])
        meetings.append(len(kept) / RATE + gap + fade / 2)
        song[: len(ramp)] = song[: len(ramp)] * ramp + ending * ramp[::-1]
        mix = np.concatenate([kept, np.zeros(gap * RATE, np.float32), song])
    return mix, meetings


def beatmatched(paths: Sequence[Path], scratch: Path) -> Mix:
    """Return 110 s of each song, as `hookline previews` joins them."""

    def hookline(*words: object) -> None:
        command = [sys.executable, "-m", "hookline.cli", *map(str, words)]
        environment = os.environ | {"HOOKLINE_HOME": str(scratch)}
        subprocess.run(command, env=environment, check=True, capture_output=True)

    with Library.open(scratch / "library.db") as library:
        library.scanner.refresh(paths)
        entries = [Entry(library.tracks.at(path)[0], 10, 120) for path in paths]
        library.playlists.save("set", entries, "previews", replace=True)
    mix = scratch / "mix.wav"
    hookline("previews", "playlist:set", "--order", "tempo", "--beatmatch", "--force", "-o", mix)
    marks = re.findall(r"INDEX 01 (\d+):(\d+)", mix.with_suffix(".cue").read_text())
    return mono(mix), [60.0 * int(minutes) + int(seconds) for minutes, seconds in marks[1:]]


def mix_table(songs: Sequence[Path], scratch: Path) -> Iterator[str]:
    rng = np.random.default_rng(0)
    ways: dict[str, Callable[[Sequence[Path]], Mix]] = {
        f"crossfaded for {FADE} s": lambda paths: joined(paths, FADE, 0),
        f"with gaps of {GAP} s": lambda paths: joined(paths, 0, GAP),
        "beat-matched, 110 s of each": lambda paths: beatmatched(paths, scratch),
    }
    yield f"| songs | minutes | a mix | starts within {NEAR} s | other starts |\n{'| --- ' * 5}|"
    for name, way in ways.items():
        for count in (3, 8):
            samples, meetings = way([songs[i] for i in rng.permutation(len(songs))[:count]])
            found = [w.start for w in windows(sample_features(samples, RATE)) if w.opens_song]
            hits = sum(any(abs(start - time) <= NEAR for start in found) for time in meetings)
            cells = round(len(samples) / MINUTE), "yes" if found else "no", f"{hits} of {count - 1}"
            yield f"| {count}, {name} | {' | '.join(map(str, cells))} | {len(found) - hits} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("songs", type=Path, help="a folder of MP3 and Ogg songs")
    parser.add_argument("--share", type=Path, default=Path("/usr/share"), help="holds the speech")
    args = parser.parse_args()
    found = sorted(
        path for path in args.songs.resolve().iterdir() if path.suffix in (".mp3", ".ogg")
    )
    songs = [path for path in found if probe(path).duration > 125]
    with tempfile.TemporaryDirectory() as folder:
        for table in (talk_table(args.share, songs, Path(folder)), mix_table(songs, Path(folder))):
            for line in table:
                print(line, flush=True)
            print()


if __name__ == "__main__":
    main()
