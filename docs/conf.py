"""Sphinx settings for the manual."""

from etaskit import __version__

project, author, release = "etaskit", "The etaskit developers", __version__
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
html_theme = "furo"
default_role = "code"
autodoc_typehints = "none"
autodoc_default_options = {
    "members": True,
    "inherited-members": "Exception,UserWarning,BaseException",
}
napoleon_custom_sections = [("Attributes", "params_style")]
