"""The actions that work in every view."""

from collections.abc import Callable
from functools import partial

from hookline.common.errors import UsageError
from hookline.library.library import Library
from hookline.library.query.search import search
from hookline.library.query.tokens import QueryError
from hookline.library.store.track import Track, Verdict
from hookline.player import chorus_corrections
from hookline.player.playback.player import Player
from hookline.player.playback.state import MODES, REPEATS, State
from hookline.player.previews.autoplay import mixes_query
from hookline.player.previews.progress import toggle_mark
from hookline.player.ui.menu import Menu, Palette, offered
from hookline.player.ui.panel.captions import MODE_NAMES
from hookline.player.ui.rating import ask_rating
from hookline.player.ui.shell import Shell
from hookline.player.ui.view import View

SEEK_STEP, LONG_SEEK_STEP = 5.0, 30.0  # seconds
VOLUME_STEP = 5
_PLAYS = {
    "whole": "from start to end",
    "no-intros": "straight to the song itself",
    "choruses": "every chorus, one after another",
    "short": "each distinct section once",
}


class GlobalActions:
    view: View  # the one in sight, which the app sets before each action

    def __init__(self, shell: Shell, quit: Callable[[], None], suspend: Callable[[], None]) -> None:
        self._shell, self._player, player = shell, shell.player, shell.player
        self._before_muting = 100
        # These actions are each one call.
        self.action_quit = quit
        self.action_suspend = suspend
        self.action_next_chorus = partial(self._jump, player.next_chorus)
        self.action_previous_chorus = partial(self._jump, player.previous_chorus)
        self.action_next_section = partial(self._jump, player.next_section)
        self.action_previous_section = partial(self._jump, player.previous_section)
        self.action_loop = player.toggle_loop
        self.action_chorus_here = partial(self._correct, chorus_corrections.chorus_here)
        self.action_not_chorus = partial(self._correct, chorus_corrections.not_chorus)
        self.action_pause = player.toggle_pause
        self.action_stop = player.stop
        self.action_forward = partial(player.seek_by, SEEK_STEP)
        self.action_back = partial(player.seek_by, -SEEK_STEP)
        self.action_far_forward = partial(player.seek_by, LONG_SEEK_STEP)
        self.action_far_back = partial(player.seek_by, -LONG_SEEK_STEP)
        self.action_next_track = player.next_track
        self.action_previous_track = player.previous_track
        self.action_volume_up = partial(player.change_volume, VOLUME_STEP)
        self.action_volume_down = partial(player.change_volume, -VOLUME_STEP)
        self.action_end_previews = player.end_previews
        self.action_keep = partial(self._toggle_mark, "keep")
        self.action_reject = partial(self._toggle_mark, "reject")

    def action_listening_mode(self) -> None:
        """It is a list, since stepping through the modes would jump at each one on the way."""
        choices = [(f"{MODE_NAMES[mode].capitalize()}\t{_PLAYS[mode]}", mode) for mode in MODES]
        present = MODES.index(self._player.state.options.mode)
        self.view.pick(
            "Listening mode", choices, lambda mode: self._player.set_options(mode=mode), present
        )

    def action_jump_on_bar(self) -> None:
        waits = not self._player.state.options.jump_on_bar
        self._player.set_options(jump_on_bar=waits)
        self._shell.tell("Jumps wait for the next bar" if waits else "Jumps happen at once")

    def action_mute(self) -> None:
        volume = self._player.state.options.volume
        self._player.set_options(volume=0 if volume else self._before_muting)
        self._before_muting = volume or self._before_muting

    def action_shuffle(self) -> None:
        self._player.set_options(shuffle=not self._player.state.options.shuffle)

    def action_album_shuffle(self) -> None:
        on = not self._player.state.options.album_shuffle
        self._shell.in_background(partial(self._player.shuffle_albums, on))

    def action_stop_after(self) -> None:
        self._player.set_options(stop_after=not self._player.state.options.stop_after)

    def action_rate_playing(self) -> None:
        ask_rating(self._shell, [self._playing().id])

    def action_repeat(self) -> None:
        present = REPEATS.index(self._player.state.options.repeat)
        self._player.set_options(repeat=REPEATS[(present + 1) % len(REPEATS)])

    def action_stay(self) -> None:
        if self._player.state.source == "queue":
            raise UsageError("No preview is playing")
        self._player.stay()
        self._shell.tell("Staying for the whole song")

    def action_from_the_top(self) -> None:
        self._playing()
        self._player.play_whole()

    def action_beatmatch(self) -> None:
        matched = not self._player.state.options.beatmatch
        self._player.set_options(beatmatch=matched)
        self._shell.tell(
            "Previews overlap at one tempo, where their beats allow"
            if matched
            else "Previews join with a short crossfade"
        )

    def action_mixes(self) -> None:
        track, analysis = self._playing(), self._player.state.analysis
        if not (analysis and analysis.tempo):
            lack = "has no tempo" if analysis else "is not analysed yet"
            raise UsageError(f"{track.title} {lack}, so nothing can be matched to it")
        self.view.show_tracks(mixes_query(track.id), f"Mixes after {track.title}")

    def action_like(self) -> None:
        track = self.view.track_at_cursor() or self._playing()
        query, title = f"like:trackid:{track.id}", f"Built like {track.title}"
        try:
            if not len(search(self._shell.library, query)):
                raise UsageError(f"No other song is analysed, so none is like {track.title}")
        except QueryError as fault:
            raise UsageError(fault.reason.replace("that track", track.title)) from fault
        self.view.show_tracks(query, title)

    def action_search(self) -> None:
        self._shell.open_view("library", lambda view: view.start_search())

    def action_menu(self) -> None:
        self._shell.push_screen(Menu(self.view, offered(self.view)))

    def action_palette(self) -> None:
        self._shell.push_screen(Palette(self.view))

    def action_help(self) -> None:
        from hookline.player.ui.help import help_page

        self._shell.push_screen(help_page(self._shell))

    def action_notices(self) -> None:
        from hookline.player.ui.help import notices_page

        self._shell.push_screen(notices_page(self._shell))

    def action_theme(self) -> None:
        if self._shell.no_color:
            raise UsageError("NO_COLOR is set, so there are no colours to change")
        self._shell.theme = "light" if self._shell.current_theme.dark else "dark"

    def action_chord_lane(self) -> None:
        self._shell.chord_lane = shown = not self._shell.chord_lane
        self._shell.tell(f"The chord lane is {'shown' if shown else 'hidden'}")

    def _correct(self, correct: Callable[[Library, Player, State], str]) -> None:
        way_back = f"; {self.view.way('song.undo')} in the Song view undoes it"
        store = partial(correct, self._shell.library, self._player, self._player.state)
        self._shell.write("the correction", store, lambda done: self._shell.tell(done + way_back))

    def _playing(self) -> Track:
        if not (track := self._player.state.track):
            raise UsageError("Nothing is playing")
        return track

    def _toggle_mark(self, verdict: Verdict) -> None:
        track, playlist = self._playing(), self._shell.options.keep_playlist
        said = {
            "keep": f"Kept {track.title} in the playlist {playlist}",
            "reject": f"Rejected {track.title}",
            "": f"{track.title} is no longer marked",
        }
        toggle = partial(toggle_mark, self._shell.library, track.id, verdict, playlist)
        self._shell.write("the mark", toggle, lambda mark: self._shell.tell(said[mark]))

    def _jump(self, jump: Callable[[], object]) -> None:
        """The player would promise to jump once an analysis comes that never will."""
        state, problem = self._player.state, self._shell.analyser.progress.problem
        if problem and state.track and not state.analysis:
            raise UsageError(f"Not analysed: {problem}")
        jump()
