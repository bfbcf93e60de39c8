"""The table of what features.py times. "{name}" stands for one of its inputs."""

from typing import Any, Literal, NamedTuple

from hookline.player.exports.formats import FORMATS

ENTER, CLEAR = "'\r'", "'\x15'"  # keys: the second empties a prompt


class Feature(NamedTuple):
    interface: Literal["command", "ctl", "API", "screen"]
    what: str
    call: str  # the words of a command, a line of Python, or actions and keys in turn
    shows: str = ""  # text by which the screen says that it is done
    library: str = "varied"
    from_nothing: bool = False  # it starts with an empty library
    status: int = 0  # its exit status
    # These are its floors at the larger size, beside linear growth.
    lists: float = 0  # times the CPU time of `list`
    seconds: float = 0
    megabytes: float = 0

    @property
    def name(self) -> str:
        return f"{self.interface}: {self.what}"


def _command(call: str, note: str = "", **more: Any) -> Feature:
    """Name it by its words before the first file."""
    words = call.partition("{")[0].strip().removesuffix(" -o")
    return Feature("command", f"`{words}`" + f", {note}" * bool(note), call, **more)


def _tidy(call: str, lists: float, **more: Any) -> Feature:
    return _command(call, "tidy library", library="tidy", lists=lists, **more)


def _screen(what: str, call: str, shows: str = "", **more: Any) -> Feature:
    return Feature("screen", what, call, shows, **more)


FEATURES = (
    _tidy("list --csv", 1.5),
    _tidy("list --json", 3),
    _tidy("export --format sqlite -o {out}/a.db", 3),
    _tidy("export --format rekordbox", 4, megabytes=150),
    _tidy("playlist import {tidy}/all.m3u8 --name Copy", 1.1),
    _tidy("restore {tidy}/backup.json", 1.9, from_nothing=True),
    _command("scan {varied}/music", "new", from_nothing=True),
    _command("scan {varied}/music", "forgotten before", library="forgotten"),
    _command("scan", "unchanged"),
    *map(_command, ("list", "list --paths", "list --csv", "list --json", "list lyrics:love")),
    _command("list like:{varied}/one.wav"),
    _command("export --format sqlite -o {out}/a.db"),
    _command("export --format rekordbox"),
    *(_command(f"export playlist:Some --format {name} -o {{out}}/songs") for name in FORMATS),
    _command("import {varied}/chords.lab {varied}/one.wav"),
    _command("playlist save All --fixed"),
    _command("playlist add Long playlist:Long"),
    _command("playlist remove Long rating>=2"),
    _command("playlist show Long"),
    _command("playlist export Long {out}/a.m3u8", "M3U8"),
    _command("playlist export Long {out}/a.xspf", "XSPF"),
    _command("playlist export Hooks {out}/a.m3u8", "previews"),
    _command("playlist export Some {out}/phone/", "copies"),
    _command("playlist import {varied}/long.m3u8", "M3U8"),
    _command("playlist import {varied}/long.xspf", "XSPF"),
    _command("playlist import {varied}/moved.m3u", "from another machine"),
    _command("playlist import {varied}/stick.m3u", "names and artists alone", status=1),
    _command("backup"),
    _command("restore {varied}/backup.json", "into an empty library", from_nothing=True),
    _command("restore {varied}/backup.json", "into its own"),
    _command("forget {varied}/music"),
    *map(_command, ("stats", "stats --by artist", "stats genre:rock --versus genre:jazz")),
    _command("stats -o {out}/a.html", "HTML"),
    _command("stats --song {varied}/one.wav"),
    _command("previews playlist:Hooks -o {out}/a.m3u8"),
    _command("previews playlist:Some --order smooth -o {out}/a.m3u8"),
    _command("previews playlist:Some --part lift -o {out}/a.m3u8"),
    _command("previews playlist:Hooks --total 10:00 -o {out}/a.m3u8"),
    _command("previews playlist:Clips -o {out}/a.mp3", "one MP3", library="real"),
    _command("previews playlist:Clips --beatmatch -o {out}/a.flac", library="real"),
    _command("previews playlist:Clips --format flac -o {out}/clips/", library="real"),
    _command("inspect {song_mp3}", library=""),
    _command("analyze", library="unheard"),
    Feature("API", "`analyse`", "analyse(song)"),
    Feature(
        "API", "`analyse_samples`, above its input", "analyse_samples(samples, rate)", megabytes=200
    ),
    Feature(
        "API",
        "`Features` and `self_similarity`, above their input",
        "f = Features.from_samples(samples, rate); f.self_similarity(f.analyse())",
        megabytes=200,
    ),
    *(
        Feature("ctl", f"`{call}`", call)
        for call in ("status", "queue", "add playlist:Long", "add -", "play playlist:Long", "next")
    ),
    *(Feature("ctl", f"`{call}`", call) for call in ("chorus", "shuffle albums", "shuffle off")),
    Feature("ctl", "`rate 4`", "rate 4"),
    _screen("search the lyrics", "search lyrics:lo v", "Lyrics"),
    _screen("reverse the order", "library.reverse"),
    _screen("songs like this one", "like", "Built like"),
    _screen("queue all", "mark_all library.enqueue", "to the queue"),
    _screen("add all to a playlist", f"mark_all library.add_to_playlist New {ENTER}", "Made the"),
    _screen("rate all", "mark_all library.rate 3", "Rated"),
    _screen("export the list", f"library.export_playlist {CLEAR} {{out}}/a.m3u8 {ENTER}", "Wrote"),
    _screen(
        "import a playlist", f"library.import_playlist {{varied}}/long.m3u8 {ENTER}", "Imported"
    ),
    _screen("open a chord chart", "library.chart", "Intro"),
    _screen("correct a section", "library.chart song.merge"),
    _screen("open the queue", "show_queue"),
    _screen("move a row of the queue", "show_queue first queue.move_down"),
    _screen("remove a row of the queue", "show_queue last queue.remove"),
    _screen("save the queue", f"show_queue queue.save Saved {ENTER}", "Made the"),
    _screen("open the previews", "show_previews", "previews"),
    _screen("move a row of the previews", "show_previews first previews.move_down", seconds=0.05),
    _screen("order the previews smoothly", f"show_previews previews.order smooth {ENTER}"),
    _screen(
        "export the previews as a playlist",
        f"show_previews previews.export {CLEAR} {{out}}/b.m3u8 {ENTER}",
        "b.m3u8",
    ),
    _screen("open the statistics", "show_statistics", "Most typical"),
    _screen(
        "export the statistics",
        f"show_statistics statistics.export {CLEAR} {{out}}/a.html {ENTER}",
        "Saved",
    ),
    _screen("play the previews", "show_previews first choose"),
)
