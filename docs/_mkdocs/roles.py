"""A Griffe extension: it links reST roles, leaves out empty entries and puts main names first."""

import re

import griffe

ROLE = re.compile(r":(?:class|meth|func|attr|data|mod|exc):`(~?)([\w.]+)`")
MAIN_NAMES = {"Controller", "Solver", "Platform", "Plant", "calibrate", "solve"}


class Roles(griffe.Extension):
    def on_object(self, *, obj, **_):
        if obj.docstring:
            text = ROLE.sub(lambda match: link(obj, *match.groups()), obj.docstring.value)
            obj.docstring.value = re.sub(r"::$", ":", text, flags=re.M)

    def on_alias(self, *, alias, **_):
        if alias.name in MAIN_NAMES:
            alias.alias_lineno = 0  # A page lists its names in the order of their imports' lines.

    def on_class(self, *, cls, **_):
        is_dataclass = any("dataclass" in each.callable_path for each in cls.decorators)
        for member in list(cls.members.values()):
            # The signature of a dataclass already lists its fields.
            is_field = is_dataclass and "instance-attribute" in member.labels
            is_hook = member.is_special and member.name != "__init__"
            if is_hook or (is_field and not member.docstring):
                cls.del_member(member.name)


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
