"""Where `chorus_corrections` finds this until its import is changed."""

from hookline.player.playback.programme.navigation import passage_at

__all__ = ["passage_at"]
