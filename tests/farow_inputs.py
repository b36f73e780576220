"""The FAROW examples, with lines changed."""

import re
from pathlib import Path

EXAMPLES = Path(__file__).resolve().parents[1] / "examples"


def example(number, *lines, curve=False):
    """The text of an example. Each of `lines` replaces the first line that starts with the same word."""
    text = (EXAMPLES / f"farow_example{number}.in").read_text()
    if not curve:
        text = re.sub(r"(?m)^(MIN|MAX|STEP) .*$", "", text)
    for line in lines:
        word = re.match(r"\w+", line)[0]
        text, count = re.subn(rf"(?m)^{word}\b.*$", line, text, count=1)
        assert count, word
    return text


def correlated(text, *lines):
    return text.replace("*START_CORRELATION\n", "\n".join(["*START_CORRELATION", *lines, ""]))
