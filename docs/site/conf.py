"""Sphinx's settings for `make site`, which builds the README and docs/ as they stand.

The source folder is the repository's root, so a relative link means here what it means on GitHub.
"""

import sys
from importlib import metadata
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parent))

project = "knndiv"
release = metadata.version("knndiv")
extensions = [
    "myst_parser",
    "sphinx.ext.autodoc",
    "sphinx.ext.napoleon",
    # The files beside this one.
    "formulas",
    "navigation",
    "reference",
    "source_pages",
]

# The pages
root_doc = "README"
include_patterns = ["README.md", "CONTRIBUTING.md", "CHANGELOG.md", "docs/**.md"]
exclude_patterns = [".*", "results", "site"]  # large folders that need not be searched for pages
smartquotes_action = "D"  # set dashes, but keep the straight quotes that a reader may copy

# Markdown as GitHub reads it. A price such as $5 starts no formula.
myst_enable_extensions = ["dollarmath", "html_image"]
myst_dmath_allow_digits = False
myst_dmath_allow_space = False
myst_dmath_double_inline = True
myst_fence_as_directive = ["math"]
myst_heading_anchors = 4
highlight_language = "none"

# The docstrings
default_role = "py:obj"  # so that a public name in backticks is a link
autodoc_member_order = "bysource"
autodoc_typehints = "description"
autodoc_typehints_description_target = "documented_params"
napoleon_use_param = False  # which would repeat the text of "x0, x1" for each
python_use_unqualified_type_names = True
toc_object_entries_show_parents = "hide"

# The site
html_theme = "furo"
html_title = "knndiv"
html_static_path = ["static"]
html_css_files = ["manual.css"]
html_math_renderer = "mathml"
html_copy_source = False
html_show_copyright = False
html_domain_indices = False
html_use_index = False
# Excerpts in the search results are fetched, which a browser forbids to a page opened from disk.
html_show_search_summary = False
