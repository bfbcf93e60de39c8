"""Which names a scan opens. A name in none of the lists is audio if its first bytes say so."""

import re
from pathlib import Path

_AUDIO = """
    mp3 mp2 mp1 mpa mpga flac ogg oga opus spx m4a m4b m4r aac adts alac wav wave w64 rf64 bwf
    aif aiff aifc wma asf ape wv tta tak mpc shn mka weba caf au snd voc ac3 eac3 dts thd mlp amr
    dsf dff ra oma mp4 m4v mov mkv webm avi wmv flv ogv mpg mpeg 3gp vob m2ts
    3g2 3ga 3gpp f4a f4b ogx ec3 awb aa3 at3 vqf xwma qcp osq rm rmvb m2a m1a dtshd
"""
# Pictures, documents, programs, the library's own files, and downloads still being written.
_OTHER = """
    jpg jpeg png gif bmp webp tif tiff svg heic ico pdf txt md nfo log lrc srt html htm xml json
    toml ini cfg yaml csv tsv lab jams cho doc docx rtf url db sqlite m3u m3u8 pls xspf sfv md5 ffp
    accurip torrent zip rar 7z gz tar iso exe dll so py pyc js npz asd reapeaks
    db-wal db-shm db-journal claim claims copying
    part partial crdownload download tmp temp !qb bak
"""
# Music that FFmpeg, as PyAV brings it, can't decode.
_UNPLAYABLE = {
    "a tracker module": "mod xm s3m it mptm mo3 669 mtm stm ult far okt med mdl dbm umx ahx",
    "MIDI": "mid midi kar rmi",
    "a game console's music": "sid nsf nsfe spc vgm vgz gbs gym hes kss ay sap psf minipsf",
    "copy-protected audio": "m4p aa aax aaxc",
    "OptimFROG": "ofr ofs",
}
_UNPLAYABLE_KINDS = {f".{s}": kind for kind, all_ in _UNPLAYABLE.items() for s in all_.split()}
AUDIO_SUFFIXES = frozenset(f".{suffix}" for suffix in _AUDIO.split())
OTHER_SUFFIXES = frozenset(f".{suffix}" for suffix in _OTHER.split())
# The first bytes of audio and video files.
_AUDIO_MAGIC = re.compile(
    rb"ID3[\2-\4]|fLaC|OggS|(RIFF|RIFX|RF64)....(WAVE|AVI )|riff\x2e\x91|FORM....(AIF|8SVX)|wvpk"
    rb"|\0\0..ftyp(?!hei|hev|m[is]f1|avi[fs]|crx )"  # MP4 of any brand but those of pictures
    rb"|MAC [^ -~]|TTA1|MPCK|MP\+\x07|tBaK"
    rb"|caff\0|\.snd\0|DSD \x1c|FRM8|#!AMR|NIST_1A\n|Creative Voice|\.RMF|FLV\x01"
    rb"|\x30\x26\xb2\x75|\x1a\x45\xdf\xa3"  # WMA and Matroska
    rb"|\xff[\xe2\xe3\xf1-\xf5\xf9-\xfd]|\x0b\x77|\x7f\xfe\x80\x01"  # frames of MPEG, AC-3 and DTS
    rb"|\0\0\x01\xba|G[\0-\x1f@][\0-\x1f].{185}G|....G@[\0-\x1f].{189}G",  # MPEG's containers
    re.DOTALL,
)
_HEAD = 200  # bytes that the pattern needs
# An MP4 sample description of FairPlay's or Audible's; the shops put it at the file's start.
_PROTECTED = re.compile(rb"stsd.{12}(drms|aavd|enca)", re.DOTALL)
_MP4_HEAD = 1 << 16


def may_be_audio(path: Path) -> bool:
    if path.suffix.lower() in AUDIO_SUFFIXES:
        return True
    with path.open("rb") as file:
        return _AUDIO_MAGIC.match(file.read(_HEAD)) is not None


def unplayable_kind(path: Path) -> str | None:
    """Name the kind, such as "a tracker module". Some files, like go.mod, only share a suffix."""
    if not (kind := _UNPLAYABLE_KINDS.get(path.suffix.lower())):
        return None
    with path.open("rb") as file:
        head = file.read(_HEAD)
        if _AUDIO_MAGIC.match(head):
            return kind if _PROTECTED.search(head + file.read(_MP4_HEAD)) else None
    return kind if b"\0" in head or head.startswith(b"SAP") else None
