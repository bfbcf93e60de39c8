"""What a user can choose about previews. Light to import, for the command's help."""

ORDERS = {
    "listed": "As listed",
    "shuffled": "Shuffled",
    "tempo": "By tempo, slowest first",
    "smooth": "Smooth changes of key and tempo",
}
CLIP_FORMATS = ("mp3", "flac", "opus", "m4a", "wav")
