"""Sphinx settings for the manual."""

import sys
from pathlib import Path

from etaskit import __version__

sys.path.insert(0, str(Path(__file__).parent))

project, author, release = "etaskit", "The etaskit developers", __version__
copyright = author
extensions = [
    "myst_parser",
    "sphinx.ext.autodoc",
    "sphinx.ext.napoleon",
    "sphinx.ext.mathjax",
    "sphinx-mathjax-offline",
    "_examples",
]
myst_enable_extensions = ["dollarmath"]
myst_heading_anchors = 3
html_theme = "furo"
html_static_path, html_css_files = ["_static"], ["outputs.css"]
default_role = "code"
autodoc_typehints = "none"
autodoc_default_options = {
    "members": True,
    "inherited-members": "Exception,UserWarning,BaseException",
}
napoleon_custom_sections = [("Attributes", "params_style")]
