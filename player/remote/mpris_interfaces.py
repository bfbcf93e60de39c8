"""A Player as the two interfaces of MPRIS 2.2. The specification fixes the names."""

import math
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

from dbus_fast import DBusError, ErrorType, PropertyAccess, Variant
from dbus_fast.annotations import (
    DBusBool,
    DBusDict,
    DBusDouble,
    DBusInt64,
    DBusObjectPath,
    DBusSignature,
    DBusStr,
)
from dbus_fast.service import ServiceInterface, dbus_method, dbus_property, dbus_signal

from hookline.common.errors import HooklineError
from hookline.common.paths import file_url_path
from hookline.common.text import printable
from hookline.library.store.track import MAX_RATING
from hookline.player.playback.player import Player
from hookline.player.playback.state import FASTEST, SLOWEST, State

MICROSECONDS = 1_000_000
NO_TRACK = "/org/mpris/MediaPlayer2/TrackList/NoTrack"
LOOP_STATUS = {"off": "None", "one": "Track", "all": "Playlist"}
MIME_TYPES = ("aiff", "flac", "mp4", "mpeg", "ogg", "opus", "wav", "x-ms-wma", "x-mpegurl")
# What PropertiesChanged must announce. Position is left out by the specification.
CHANGING = (
    "PlaybackStatus", "LoopStatus", "Rate", "Shuffle", "Metadata", "Volume",
    "CanGoNext", "CanGoPrevious", "CanPlay", "CanPause", "CanSeek",
)  # fmt: skip

Strings = Annotated[list[str], DBusSignature("as")]
read_only: Any = dbus_property(PropertyAccess.READ)


def track_id(state: State) -> str:
    return f"/hookline/track/{abs(state.track.id)}" if state.track else NO_TRACK


def metadata(state: State) -> dict[str, Variant]:
    """D-Bus drops a connection that sends broken text, so all of it is made printable."""
    entries = {"mpris:trackid": Variant("o", track_id(state))}
    if not (track := state.track):
        return entries
    tempo = state.analysis.tempo if state.analysis else None
    texts = {"title": track.title, "album": track.album, "url": track.path.absolute().as_uri()}
    lists = {"artist": track.artist, "albumArtist": track.album_artist, "genre": track.genre}
    numbers = {"trackNumber": track.number, "discNumber": track.disc, "audioBPM": tempo}
    entries["mpris:length"] = Variant("x", round(state.duration * MICROSECONDS))
    entries |= {f"xesam:{k}": Variant("s", printable(v)) for k, v in texts.items() if v}
    entries |= {
        f"xesam:{k}": Variant("as", printable(v).split("; ")) for k, v in lists.items() if v
    }
    entries |= {f"xesam:{k}": Variant("i", round(v)) for k, v in numbers.items() if v and v < 2**31}
    if state.rating is not None:
        entries["xesam:userRating"] = Variant("d", state.rating / MAX_RATING)
    return entries


def _constant(name: str, kind: object, value: object) -> Any:
    """Make a property that never changes. dbus-fast takes its type from the getter's annotation."""

    def getter(_interface: ServiceInterface) -> object:
        return value

    getter.__name__, getter.__annotations__ = name, {"return": kind}
    return read_only(getter)


class MprisRoot(ServiceInterface):
    CanQuit = _constant("CanQuit", DBusBool, True)
    CanRaise = _constant("CanRaise", DBusBool, False)
    HasTrackList = _constant("HasTrackList", DBusBool, False)
    Identity = _constant("Identity", DBusStr, "Hookline")
    SupportedUriSchemes = _constant("SupportedUriSchemes", Strings, ["file"])
    SupportedMimeTypes = _constant(
        "SupportedMimeTypes", Strings, [f"audio/{n}" for n in MIME_TYPES]
    )

    def __init__(self, on_quit: Callable[[], object]) -> None:
        super().__init__("org.mpris.MediaPlayer2")
        self._on_quit = on_quit

    @dbus_method()
    def Raise(self) -> None:
        """A program in a terminal has no window of its own."""

    @dbus_method()
    def Quit(self) -> None:
        self._on_quit()


class MprisPlayer(ServiceInterface):
    CanControl = _constant("CanControl", DBusBool, True)
    MinimumRate = _constant("MinimumRate", DBusDouble, SLOWEST)
    MaximumRate = _constant("MaximumRate", DBusDouble, FASTEST)

    def __init__(self, player: Player, on_open: Callable[[Path], object]) -> None:
        super().__init__("org.mpris.MediaPlayer2.Player")
        self._player = player
        self._on_open = on_open

    @dbus_method()
    def Next(self) -> None:
        if self.CanGoNext:
            self._change_track(self._player.next_track)

    @dbus_method()
    def Previous(self) -> None:
        if self.CanGoPrevious:
            self._change_track(self._player.previous_track)

    @dbus_method()
    def Pause(self) -> None:
        self._player.pause()

    @dbus_method()
    def PlayPause(self) -> None:
        if not self.CanPause:
            raise DBusError(ErrorType.NOT_SUPPORTED, "there is nothing to play")
        self._player.toggle_pause()

    @dbus_method()
    def Stop(self) -> None:
        self._player.stop()

    @dbus_method()
    def Play(self) -> None:
        self._player.resume()

    @dbus_method()
    def Seek(self, Offset: DBusInt64) -> None:
        state = self._player.state
        target = state.position + Offset / MICROSECONDS
        if self.CanSeek and target > state.duration:
            self.Next()
        elif self.CanSeek:
            self._player.seek(max(0.0, target))

    @dbus_method()
    def SetPosition(self, TrackId: DBusObjectPath, Position: DBusInt64) -> None:
        state, target = self._player.state, Position / MICROSECONDS
        if self.CanSeek and TrackId == track_id(state) and 0 <= target <= state.duration:
            self._player.seek(target)

    @dbus_method()
    def OpenUri(self, Uri: DBusStr) -> None:
        if not (path := file_url_path(Uri)):
            raise DBusError(ErrorType.NOT_SUPPORTED, "only local files can be opened")
        try:
            self._on_open(Path(path))
        except HooklineError as error:
            raise DBusError(ErrorType.FAILED, printable(error)) from error

    @dbus_signal()
    def Seeked(self) -> DBusInt64:
        return self.Position

    @read_only
    def PlaybackStatus(self) -> DBusStr:
        status = self._player.state.status
        return "Playing" if status == "waiting" else status.capitalize()

    @dbus_property()
    def LoopStatus(self) -> DBusStr:
        return LOOP_STATUS[self._player.state.options.repeat]

    @LoopStatus.setter  # type: ignore[no-redef]
    def LoopStatus(self, status: DBusStr) -> None:
        repeats = {name: repeat for repeat, name in LOOP_STATUS.items()}
        if status not in repeats:
            raise DBusError(ErrorType.INVALID_ARGS, "LoopStatus is None, Track or Playlist")
        self._player.set_options(repeat=repeats[status])

    @dbus_property()
    def Rate(self) -> DBusDouble:
        return self._player.state.options.speed

    @Rate.setter  # type: ignore[no-redef]
    def Rate(self, rate: DBusDouble) -> None:
        if rate == 0:
            self._player.pause()
        elif math.isfinite(rate):
            self._player.set_options(speed=rate)

    @dbus_property()
    def Shuffle(self) -> DBusBool:
        return self._player.state.options.shuffle

    @Shuffle.setter  # type: ignore[no-redef]
    def Shuffle(self, shuffle: DBusBool) -> None:
        self._player.set_options(shuffle=shuffle)

    @dbus_property()
    def Volume(self) -> DBusDouble:
        return self._player.state.options.volume / 100

    @Volume.setter  # type: ignore[no-redef]
    def Volume(self, volume: DBusDouble) -> None:
        if math.isfinite(volume):
            self._player.set_options(volume=100 * volume)

    @read_only
    def Metadata(self) -> DBusDict:
        return metadata(self._player.state)

    @read_only
    def Position(self) -> DBusInt64:
        state = self._player.state
        return round(max(0.0, min(state.position, state.duration)) * MICROSECONDS)

    @read_only
    def CanGoNext(self) -> DBusBool:
        state = self._player.state
        if state.source != "queue" or not state.queue:
            return state.source != "queue"
        return state.options.repeat != "off" or state.index != len(state.queue) - 1

    @read_only
    def CanGoPrevious(self) -> DBusBool:
        return self.CanPlay  # on the first track it goes back to the start

    @read_only
    def CanPlay(self) -> DBusBool:
        state = self._player.state
        return bool(state.track or state.queue or state.previews)

    @read_only
    def CanPause(self) -> DBusBool:
        return self.CanPlay

    @read_only
    def CanSeek(self) -> DBusBool:
        state = self._player.state
        return state.track is not None and state.status != "stopped"

    def _change_track(self, change: Callable[[], None]) -> None:
        """Our keys start the new track; MPRIS wants a stopped player to stay so."""
        stopped = self._player.state.status == "stopped"
        change()
        if stopped:
            self._player.stop()
