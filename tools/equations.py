"""A hook for mkdocs. GitHub draws a `math` block itself; the site gets it as MathML, and needs no script."""

import re

from latex2mathml.converter import convert
from mkdocs.exceptions import PluginError

_BLOCK = re.compile(r"^```math\n(.*?)\n```$", re.DOTALL | re.MULTILINE)
_FUNCTION = re.compile(r"<mi>(ln|sin|cos|tanh)</mi>")  # the converter sets no space about these
_THIN = '<mspace width="0.17em"/>'


def on_page_markdown(markdown: str, **_: object) -> str:
    return _BLOCK.sub(lambda block: f'<div class="equation">{_mathml(block[1])}</div>', markdown)


def _mathml(latex: str) -> str:
    mathml = convert(latex, display="block")
    if unknown := re.search(r"\\[A-Za-z]+", mathml):  # the converter passes these through as text
        raise PluginError(f"unknown command {unknown[0]} in the equation {latex}")
    return _FUNCTION.sub(rf"{_THIN}\g<0>{_THIN}", mathml)
