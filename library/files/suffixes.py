"""Which names a scan opens. A name in neither list is audio if its first bytes say so."""

_AUDIO = """
    mp3 mp2 mp1 mpa mpga flac ogg oga opus spx m4a m4b m4r aac adts alac wav wave w64 rf64 bwf
    aif aiff aifc wma asf ape wv tta tak mpc shn mka weba caf au snd voc ac3 eac3 dts thd mlp amr
    dsf dff ra oma mp4 m4v mov mkv webm avi wmv flv ogv mpg mpeg 3gp vob m2ts
"""
# Pictures, documents, programs, the library's own files, and downloads still being written.
_OTHER = """
    jpg jpeg png gif bmp webp tif tiff svg heic ico pdf txt md nfo log lrc srt html htm xml json
    toml ini cfg yaml csv tsv lab jams cho doc docx rtf url db sqlite m3u m3u8 pls xspf sfv md5 ffp
    accurip torrent zip rar 7z gz tar iso exe dll so py pyc js npz mid midi asd reapeaks
    db-wal db-shm db-journal claims copying
    part partial crdownload download tmp temp !qb bak
"""
AUDIO_SUFFIXES = frozenset(f".{suffix}" for suffix in _AUDIO.split())
OTHER_SUFFIXES = frozenset(f".{suffix}" for suffix in _OTHER.split())
