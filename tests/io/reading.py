"""Reading text as a file, and following an error's advice as a user would."""

import ast
import io
import re

import etaskit as ek


def catalog_of(text, **options):
    return ek.read_catalog(io.BytesIO(text.encode() if isinstance(text, str) else text), **options)


def read(text, **options):
    return catalog_of(text, **options).events


def advice_in(error):
    """Each set of options that a message offers."""
    calls = re.findall(r"(?:[Pp]ass|or) (\w+=.*?) \(the first event", str(error))
    return [
        {
            each.arg: ast.literal_eval(each.value)
            for each in ast.parse(f"f({call})").body[0].value.keywords
        }
        for call in calls
    ]


def refusal(text, **options):
    """The error's message, and its advice."""
    try:
        read(text, **options)
    except ek.EtaskitError as error:
        return str(error), advice_in(error)
    raise AssertionError("it was read")
