async def play_morning(ui):
    """Open the Song view on the usual first song, whose bars last 2 s."""
    ui.player.play([track.id for track in ui.tracks])
    await ui.press("3")
    await ui.sees("Chorus 1")
