"""Turn LaTeX into MathML as the site is built. Browsers draw that with no script or network."""

from docutils import nodes
from math_core import LatexError, LatexToMathML
from sphinx.application import Sphinx
from sphinx.util import logging
from sphinx.writers.html5 import HTML5Translator

logger = logging.getLogger(__name__)
# Without the second option, accents such as \widetilde are refused.
converter = LatexToMathML(fancy_error=False, allow_unreliable_rendering=True)


def mathml(formula: nodes.Element, *, as_block: bool) -> str:
    """The MathML of a formula. LaTeX that cannot be read is a warning, and so fails the build."""
    # GitHub also takes $`…`$, whose backticks keep Markdown's own rules away from the formula.
    latex = formula.astext().strip().strip("`")
    try:
        return converter.convert_with_local_state(latex, displaystyle=as_block)
    except LatexError as error:
        logger.warning("Cannot draw the formula %s: %s", latex, error, location=formula)
        return ""


def write_inline(writer: HTML5Translator, formula: nodes.math) -> None:
    writer.body.append(mathml(formula, as_block=False))
    raise nodes.SkipNode


def write_block(writer: HTML5Translator, formula: nodes.math_block) -> None:
    writer.body.append(f'<div class="formula">{mathml(formula, as_block=True)}</div>\n')
    raise nodes.SkipNode


def setup(app: Sphinx) -> None:
    app.add_html_math_renderer(
        "mathml", inline_renderers=(write_inline, None), block_renderers=(write_block, None)
    )
