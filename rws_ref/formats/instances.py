"""Reading an instance, in whichever form it comes."""

import re

from rws_ref.formats.files import PathLike, about, read_bytes
from rws_ref.formats.text import decoded
from rws_ref.formats.ttp_json import draft_from_json
from rws_ref.formats.ttp_text import draft_from_text
from rws_ref.problem.instance import Instance


def parse(text: str | bytes) -> Instance:
    """The instance in a file's content: the benchmark's text format or ttplib's JSON.

    Bytes may be compressed, and in any common encoding. Anything that cannot be read with
    certainty raises `InputError`, with the line and the cause.

    >>> parse('''DIMENSION: 2
    ... NUMBER OF ITEMS: 1
    ... CAPACITY OF KNAPSACK: 10
    ... MIN SPEED: 0.1
    ... MAX SPEED: 1
    ... RENTING RATIO: 1.5
    ... EDGE_WEIGHT_TYPE: CEIL_2D
    ... NODE_COORD_SECTION
    ... 1 0 0
    ... 2 3 4
    ... ITEMS SECTION
    ... 1 20 5 2''').item_city.tolist()
    [1]
    """
    text = decoded(text)
    return (draft_from_json if re.match(r"\s*+\{", text) else draft_from_text)(text).instance()


def read_instance(path: PathLike) -> Instance:
    """The instance in a file, or on standard input for `-`. Errors name the file."""
    with about(path):
        return parse(read_bytes(path))
