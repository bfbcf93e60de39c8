"""Which songs are built alike: by form, proportions and harmony."""

from collections import Counter
from typing import NamedTuple

import numpy as np

from hookline.library.query.catalog import Catalog, Numbers
from hookline.library.query.conditions import TALK_OR_MIX, Contains, outlines
from hookline.library.query.digests import Records, read_records
from hookline.library.query.mixes import copies
from hookline.library.query.results import Ids
from hookline.library.query.texts import Mask, Texts
from hookline.library.store import harmony
from hookline.library.store.folding import BOUNDARY

CLIP = 60.0  # seconds; a shorter track is a jingle, skit or sample, with no form to count
NEAREST = 50  # songs that `like:` keeps
_LONGEST_FORM = 16  # letters that are compared
_DETAIL = "P"  # a pre-chorus is part of how a song is built; intros and solos are only proportions


class Build(NamedTuple):
    """This is how one song is built, as the library stores it."""

    record: Records  # it has one row
    form: str
    chords: str


def like(catalog: Catalog, chosen: Ids) -> Ids:
    """Return the songs in order of likeness to the first of the chosen. Raises ValueError."""
    if not len(chosen):
        raise ValueError("no track of the library matches; for another file, use stats --song")
    sql = "SELECT form, chords FROM track_structure WHERE id = ?"
    texts = catalog.db.execute(sql, [int(chosen[0])]).fetchone()
    if not (texts and texts[0]):
        raise ValueError("that track " + ("has no sections" if texts else "is not analysed yet"))
    own = catalog.ids == chosen[0]
    among = ~np.isnan(catalog.numbers("kind")) & ~catalog.has_status("missing")
    among[copies(catalog, int(chosen[0]))] = False
    # A song is like no clip, talk or mix, but each of those may be like its own kind.
    for unlike_songs in (
        catalog.numbers("duration") < CLIP,
        TALK_OR_MIX.test(catalog, own | among),
    ):
        among &= ~unlike_songs | unlike_songs[own]
    return most_alike(catalog, among, Build(read_records(catalog, chosen[:1]), *texts))


def most_alike(catalog: Catalog, among: Mask, song: Build) -> Ids:
    """Order these analysed tracks by the sum of three differences, each from 0 to 1."""
    records = read_records(catalog, catalog.ids[among])
    difference = _form_difference(catalog, among, song.form)
    difference += _proportion_difference(records, song.record)
    difference += _harmony_difference(catalog, among, records, song)
    return catalog.ids[among][np.argsort(difference, kind="stable")]


def label_shares(records: Records) -> Numbers:
    """Return each label's share of the music. The last label, silence, is none of it."""
    seconds = records["seconds"][..., :-1]
    shares: Numbers = seconds / seconds.sum(axis=-1, keepdims=True).clip(1e-9)
    return shares


def _form_difference(catalog: Catalog, among: Mask, form: str) -> Numbers:
    """Return the edit distance between the forms, as a share of the longer."""

    def compared(forms: Texts) -> list[bytes]:
        return outlines(forms, _DETAIL).data.split(BOUNDARY.encode())[1:-1]

    own = compared(Texts(f"{BOUNDARY}{form}{BOUNDARY}".encode()))[0][:_LONGEST_FORM]
    forms = catalog.fill(np.zeros(len(catalog), f"S{_LONGEST_FORM}"), "form", compared, among)
    letters = forms[among].view(np.uint8).reshape(-1, _LONGEST_FORM).T.copy()
    # Levenshtein's table, a row at a time, for all the songs at once.
    row = [np.full(letters.shape[1], n, np.uint8) for n in range(_LONGEST_FORM + 1)]
    for letter in own:
        above, row = row, [row[0] + 1]
        for n, theirs in enumerate(letters):
            row.append(
                np.minimum(above[n] + (theirs != letter), np.minimum(above[n + 1], row[n]) + 1)
            )
    sizes = np.count_nonzero(letters, axis=0)
    edits = np.array(row)[sizes, np.arange(len(sizes))]
    return edits / np.maximum(sizes, len(own) or 1)


def _proportion_difference(records: Records, own: Records) -> Numbers:
    """Half is how the time is shared among the labels, and half is where they fall."""
    shared = np.abs(label_shares(records) - label_shares(own)).sum(axis=1) / 2
    difference: Numbers = (shared + (records["playing"] != own["playing"]).mean(axis=1)) / 2
    return difference


def _harmony_difference(catalog: Catalog, among: Mask, records: Records, song: Build) -> Numbers:
    """Half is the chords that only one of the two uses, and half the song's main progression."""
    theirs, own = records["chords"], song.record["chords"]
    either = np.bitwise_count(theirs | own).sum(axis=1)
    difference: Numbers = np.bitwise_count(theirs ^ own).sum(axis=1) / either.clip(1)
    for run, _ in Counter(harmony.runs(song.chords)).most_common(1):
        difference += ~Contains("chords", run).test(catalog, among)[among]
    return difference / 2
