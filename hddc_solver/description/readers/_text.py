"""From a file as people save it to clean text."""

import codecs
import contextlib
import re

from ...errors import PlatformError
from .._values import UNREADABLE

MAX_BYTES = 1 << 20

_MARKS = (  # UTF-32 first: its little-endian mark starts with that of UTF-16
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_BLANKS = re.compile("[\t\u00a0\u2000-\u200a\u202f\u3000]")
_INVISIBLE = re.compile("[\ufeff\u200b]")
_CONTROLS = re.compile("[\x01-\x09\x0b-\x1f\x7f-\x9f\u2028\u2029\ufffe\uffff]")
_MARKDOWN_FENCE = re.compile(r"^```\w* *$", re.MULTILINE)
_XML_START = re.compile(r"\s*<(?:[?!]|(?:robot|sdf|mujoco|launch|xacro:\w+)(?:\s|/?>(?!:)))")
_XML_ENCODING = re.compile(rb"""\s*<\?xml[^>]*encoding\s*=\s*["']([\w.-]{1,40})["']""")
_TAB_INDENT = re.compile(r"^ *\t[ \t]*[^#\s]", re.MULTILINE)


def read_text(path: str, label: str) -> str:
    """The text at ``path``, with plain spaces and line ends; errors call the file ``label``.

    Bytes of a legacy code page become U+FFFD, which is harmless in a comment and refused in a name.
    """
    with open(path, "rb") as file:
        data = file.read(MAX_BYTES + 1)
    if len(data) > MAX_BYTES:
        raise PlatformError(f"{label}: is over the limit of 1 MiB. Is it the right file?")
    text = _INVISIBLE.sub("", _decoded(data)).rstrip("\x1a\0")
    if "\0" in text:
        raise PlatformError(f"{label}: is not text. A platform is a YAML file or a URDF.")
    text = _MARKDOWN_FENCE.sub("", re.sub(r"\r\r\n|\r\n?", "\n", text))
    if not is_xml(text) and (tab := _TAB_INDENT.search(text)):
        line = text.count("\n", 0, tab.start()) + 1
        raise PlatformError(f"{label}:{line}: a tab indents this line. Indent with spaces.")
    return _CONTROLS.sub(UNREADABLE, _BLANKS.sub(" ", text))


def is_xml(text: str) -> bool:
    """Whether ``text`` starts as XML does. A YAML key such as ``<<`` or ``<robot>:`` does not."""
    return _XML_START.match(text) is not None


def _decoded(data: bytes) -> str:
    """Editors keep an XML declaration when they save as UTF-8, so it counts only if that fails."""
    text = data.decode(_encoding(data), errors="replace")
    if UNREADABLE in text and (declared := _XML_ENCODING.match(data)):
        with contextlib.suppress(LookupError, ValueError):  # the text then stays visibly garbled
            if is_xml(other := data.decode(declared[1].decode())):
                return other
    return text


def _encoding(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    if len(data) >= 2 and data[:2].count(0) == 1:  # YAML starts with ASCII, so this is UTF-16
        return "utf-16-le" if data[0] else "utf-16-be"
    return "utf-8"
