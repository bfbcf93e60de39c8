import base64
import io
import re

import numpy as np
import pytest
from PIL import Image

from hookline.player.drawing import graphics


def decoded_sixel(codes):
    width, height, body = re.fullmatch(r'\x1bP0;1q"1;1;(\d+);(\d+)(.*)\x1b\\', codes).groups()
    palette = {n: rgb for n, *rgb in re.findall(r"#(\d+);2;(\d+);(\d+);(\d+)", body)}
    body = re.sub(r"!(\d+)(.)", lambda run: run[2] * int(run[1]), re.sub(r"#\d+;[\d;]+", "", body))
    percents = np.full((int(height), int(width), 3), -1)
    for band, passes in enumerate(body.split("-")):
        for colour, dots in re.findall(r"#(\d+)([?-~]*)", passes):
            for x, dot in enumerate(dots):
                for bit in (bit for bit in range(6) if ord(dot) - 63 >> bit & 1):
                    percents[6 * band + bit, x] = palette[colour]
    return percents, len(palette)


def test_a_sixel_picture_has_every_pixel_in_its_place():
    pixels = np.random.default_rng(0).integers(2, size=(18, 5, 3)).repeat(5, axis=1)
    picture = Image.fromarray((255 * pixels).astype(np.uint8))
    assert (decoded_sixel(graphics.sixel(picture, 256))[0] == 100 * pixels).all()


def test_a_sixel_picture_keeps_to_the_terminals_colours():
    noise = Image.frombytes("RGB", (12, 12), np.random.default_rng(0).bytes(432))
    percents, colours = decoded_sixel(graphics.sixel(noise, 16))
    assert colours == 16 and percents.min() >= 0


def test_a_kitty_picture_goes_in_chunks_and_asks_for_no_answer():
    noise = Image.frombytes("RGB", (48, 48), np.random.default_rng(0).bytes(6912))
    heads, data = zip(
        *re.findall(r"\x1b_G(.*?);(.*?)\x1b\\", graphics.kitty(noise, 7)), strict=True
    )
    assert heads == ("a=T,f=100,C=1,i=7,q=2,m=1", "q=2,m=1", "q=2,m=0")
    assert Image.open(io.BytesIO(base64.b64decode("".join(data)))).tobytes() == noise.tobytes()


@pytest.mark.parametrize(
    ("variables", "cell", "asked", "protocol"),
    [
        ({"TERM": "foot"}, (8, 17), ["\x1b[c"], None),
        ({"TERM": "xterm-kitty"}, (8, 17), [], "kitty"),
        ({"TERM": "xterm-kitty", "ZELLIJ": "0"}, (8, 17), [], None),
        ({"TERM": "tmux-256color"}, (8, 17), [], None),
        ({"TERM": "linux"}, (0, 0), [], None),
    ],
)
def test_only_a_terminal_that_could_show_a_picture_is_asked(
    monkeypatch, variables, cell, asked, protocol
):
    monkeypatch.setattr(graphics.os, "environ", variables)
    monkeypatch.setattr(graphics, "cell_pixels", lambda: cell)
    terminal = graphics.TerminalGraphics((written := []).append)
    terminal.ask()
    assert (written, terminal.protocol) == (asked, protocol)


def test_only_the_attribute_4_means_sixel():
    terminal = graphics.TerminalGraphics(lambda codes: None)
    for attributes in ([], [4], [64, 1, 14, 42]):
        terminal.hear(attributes, "c")
    assert terminal.protocol is None
    terminal.hear([62, 4, 22], "c")
    terminal.hear([1, 3, 0], "S")  # a refusal
    assert (terminal.protocol, terminal.colours) == ("sixel", 256)
