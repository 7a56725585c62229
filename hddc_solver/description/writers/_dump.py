"""Write a platform file."""

import json
from dataclasses import asdict

from .._platform import Platform


def dump_platform(platform: Platform) -> str:
    """Convert a platform to the text of a platform file.

    Args:
        platform: the platform to write.

    Returns:
        YAML that states every value, and loads as an equal Platform. Save it as UTF-8.
    """
    lines = _lines(
        {key: getattr(platform, key) for key in ("name", "mass", "yaw_inertia", "interface")}
    )
    if any(platform.center_of_mass):
        lines.append(f"center_of_mass: [{', '.join(map(_spelt, platform.center_of_mass))}]")
    if platform.limits:
        lines += ["limits:", *(f"  {line}" for line in _lines(dict(platform.limits)))]
    if commands := platform.board_commands:
        lines += ["board_commands:", *(f"  {key}: {each:#x}" for key, each in commands.items())]
    lines.append("drives:")
    for drive in platform.drives:
        first, *rest = _lines(asdict(drive))
        lines += [f"  - {first}", *(f"    {line}" for line in rest)]
    return "\n".join(lines) + "\n"


def _lines(values: dict[str, object]) -> list[str]:
    return [f"{key}: {_spelt(value)}" for key, value in values.items() if value is not None]


def _spelt(value: object) -> str:
    """Names are always quoted, and 1e-05 gets the point that YAML 1.1 wants in a number."""
    if isinstance(value, tuple):
        left, right = value
        return _spelt(left) if left == right else f"[{_spelt(left)}, {_spelt(right)}]"
    text = json.dumps(value, ensure_ascii=False)
    return text.replace("e", ".0e") if isinstance(value, float) and "." not in text else text
