"""Translate an airo-tulip configuration: kelo_tulip's wheel blocks, as a list."""

from .._platform import MAX_DRIVES
from ._entry import Entry
from ._kelo_tulip import translate

_BUILT_IN = (
    "is read as airo-tulip's, with nominal KELOD105 drives. That driver has a wheel diameter of "
    "0.104 m, a track of 0.0775 m and its speed limits built in; they are not taken over."
)


def is_airo_tulip(settings: Entry) -> bool:
    """Whether the wheels are a list."""
    wheels = settings.block().get("wheels")
    return wheels is not None and isinstance(wheels.value, list)


def translate_airo_tulip(settings: Entry) -> tuple[Entry, list[str]]:
    """The same base in our form, and notes on what was assumed or left out."""
    top = dict(settings.block())
    wheels = top.pop("wheels")
    listed = wheels.children()
    if not 1 <= len(listed) <= MAX_DRIVES:
        raise wheels.error(f"lists {len(listed)}, but a base has 1 to {MAX_DRIVES}.")
    top |= {f"wheel{index}": wheel for index, wheel in enumerate(listed)}
    top["num_wheels"] = wheels.holding(str(len(listed)))
    if "ethercat_device" in top:
        top["device"] = top.pop("ethercat_device")
    translated, notes = translate(settings.holding(top))
    return translated, [*notes, wheels.remark(_BUILT_IN)]
