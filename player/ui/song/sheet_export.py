"""Saves the song on show, as it is written there, as a page to print or as ChordPro."""

from functools import partial
from pathlib import Path

from hookline.analysis.formats.chordpro import chordpro
from hookline.common.errors import UsageError
from hookline.common.safe_write import write_file
from hookline.player.exports.formats import track_song, with_found_lyrics
from hookline.player.exports.sheet_page import sheet_page
from hookline.player.previews.export import file_name
from hookline.player.ui.song.shown_song import ShownSong
from hookline.player.ui.view import View
from hookline.player.ui.widgets.field import typed_path

_PAGES, _CHORDPRO = (".html", ".htm"), (".cho", ".chordpro", ".chopro", ".crd", ".pro")


def ask_to_export(view: View, shown: ShownSong) -> None:
    track, analysis = shown.analysed()
    song = track_song(track, analysis, view.hookline.notations.of(track))
    instrument = shown.instrument

    def save(path: Path, overwrite: bool) -> str:
        whole = with_found_lyrics(song) if view.options.lyrics else song
        is_page = path.suffix.lower() in _PAGES
        content = sheet_page(whole, instrument) if is_page else chordpro(whole)
        write_file(path, content, overwrite=overwrite)
        return f"Saved {path}" + "; open it in a browser to print it" * is_page

    def check(text: str) -> None:
        path = typed_path(text)
        if path.suffix.lower() not in (*_PAGES, *_CHORDPRO):
            raise UsageError("End the name with .html for a lead sheet, or .cho for ChordPro")
        view.save(path, partial(save, path))

    name = file_name(track.title) or "song"
    choices = [
        ("Lead sheet\ta page to print", _PAGES[0]),
        ("ChordPro\tfor songbooks", _CHORDPRO[0]),
    ]
    view.pick("Save as", choices, lambda end: view.ask_path("Save to", check, f"~/{name}{end}"))
