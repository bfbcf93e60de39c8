"""The real program in a terminal, with a Recorder in place of the sound card."""

import pickle
import sys
import threading
import time
from pathlib import Path
from typing import Any, NamedTuple

from benchmarks.programs import InTerminal

OUTPUTS = ("vlc", "miniaudio")


class Capture(NamedTuple):
    blocks: list[tuple[float, bytes]]
    dropouts: list[float]  # when each was noticed, by time.monotonic


class RecordedPlayer(InTerminal):
    def __init__(self, home: Path, output: str, *words: Path | str, command: str = "play") -> None:
        self._file = home / f"{output}.recording"
        program = [sys.executable, "-m", __name__, str(self._file)]
        super().__init__(home, command, "--output", output, *words, program=program)

    def quit(self) -> Capture:
        self.press("q")
        if self.wait():
            raise RuntimeError(f"the player failed: {bytes(self.written[-500:])!r}")
        return Capture(*pickle.loads(self._file.read_bytes()))


def _play(file: Path, words: list[str]) -> int:
    import miniaudio

    from benchmarks.recorder import Recorder
    from hookline.cli.main import main
    from hookline.cli.session import wiring
    from hookline.player.playback.outputs import Output
    from hookline.player.playback.outputs.miniaudio import MiniaudioOutput
    from hookline.player.playback.player import Player

    recorder, dropouts = Recorder(), list[float]()

    def open_output(name: str) -> Output:
        if name == "vlc":
            return recorder.through_vlc()
        return recorder.tapping(MiniaudioOutput([miniaudio.Backend.NULL]))

    def watch(player: Player) -> None:
        while not (state := player.state).output_error:
            dropouts.extend([time.monotonic()] * (state.dropouts - len(dropouts)))
            time.sleep(0.5)
        faults.append(state.output_error)

    def make_player(*arguments: Any) -> Player:
        player = Player(*arguments)
        threading.Thread(target=watch, args=[player], daemon=True).start()
        return player

    faults: list[str] = []
    vars(wiring).update(open_output=open_output, Player=make_player)
    sys.argv[1:] = words  # given none, `main` also sets the process up as it does for users
    status = main()
    file.write_bytes(pickle.dumps((list(recorder.blocks), dropouts)))
    print(*faults)
    return status or len(faults)


if __name__ == "__main__":
    sys.exit(_play(Path(sys.argv[1]), sys.argv[2:]))
