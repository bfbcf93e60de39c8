import random

from hookline.library.query.texts import Texts
from hookline.library.store.folding import BOUNDARY


def test_texts_are_searched_as_python_would_whatever_their_lengths_and_what_was_sought_before():
    rng = random.Random(0)

    def text(longest):
        return "".join(rng.choices("abé", k=rng.randint(0, longest)))

    for count in range(40):
        strings = [text(rng.choice((3, 70))) for _ in range(count)]
        texts = Texts(BOUNDARY.join(["", *strings, ""]).encode())
        for _ in range(30):
            needle = rng.choice(("", BOUNDARY)) + text(6) + rng.choice(("", BOUNDARY))
            expected = [needle in BOUNDARY + string + BOUNDARY for string in strings]
            assert texts.containing(needle).tolist() == expected, (strings, needle)
