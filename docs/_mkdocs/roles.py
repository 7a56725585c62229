"""A Griffe extension that turns the reST roles of the docstrings into links."""

import re

import griffe

ROLE = re.compile(r":(?:class|meth|func|attr|data|mod|exc):`(~?)([\w.]+)`")


class Roles(griffe.Extension):
    def on_object(self, *, obj, **_):
        if obj.docstring:
            text = ROLE.sub(lambda match: link(obj, *match.groups()), obj.docstring.value)
            obj.docstring.value = re.sub(r"::$", ":", text, flags=re.M)


def link(scope, short, name):
    """A link to ``name``, or plain code if the reference has no entry for it."""
    first, dot, rest = name.partition(".")
    try:
        path = name if first == "hddc_solver" else scope.resolve(first) + dot + rest
        path = scope.modules_collection[path].canonical_path
    except (KeyError, griffe.GriffeError):
        path = name
    label = name.rpartition(".")[2] if short else name
    return f'<autoref identifier="{path}" optional><code>{label}</code></autoref>'
