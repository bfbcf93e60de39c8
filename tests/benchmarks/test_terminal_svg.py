from xml.etree import ElementTree

from rich.segment import Segment
from rich.style import Style

from benchmarks.terminal_svg import terminal_svg


def test_words_stay_text_in_their_cells_and_blocks_become_one_shape():
    line = [Segment("<a&b> ", Style(bold=True)), Segment("███", Style(color="#ff0000"))]
    picture = ElementTree.fromstring(terminal_svg([[Segment("")], line], "#ffffff", "#000000"))
    (word,) = picture.iterfind(".//{*}text")
    assert (word.text, word.get("x"), word.get("textLength")) == ("<a&b>", "0", "45")
    assert [shape.attrib for shape in picture.iterfind(".//{*}path")] == [
        {"fill": "#ff0000", "shape-rendering": "crispEdges", "d": "M54 19h27v19h-27z"}
    ]
