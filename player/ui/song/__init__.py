"""The Song view: the chord chart, practice and corrections."""
