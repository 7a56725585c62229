"""Translate a kelo_tulip configuration into the entries of a platform file.

Its forks add keys of their own, so an unknown key is noted and passed over, unless it is so
near a known one that it must be a slip.
"""

import difflib
import re
from collections.abc import Collection

from ._build import located
from ._entry import Entry
from ._platform import DRIVE_NUMBERS, MAX_DRIVES, MODELS
from ._values import Quantity, check_flag, check_text, dotted, shown, suggestion

Block = dict[str, Entry]

_LIMITS = {
    "vlin_max": "max_linear_velocity",
    "va_max": "max_angular_velocity",
    "vlin_acc_max": "max_linear_acceleration",
    "va_acc_max": "max_angular_acceleration",
    "vlin_dec_max": "max_linear_deceleration",
    "va_dec_max": "max_angular_deceleration",
    "platform_max_lin_vel": "max_linear_velocity",
    "platform_max_ang_vel": "max_angular_velocity",
}
_WHEEL = {
    "identifier": "name",
    "x": "x",
    "y": "y",
    "a": "pivot_offset",
    "ethercat_number": "ethercat_number",
    "diameter": "wheel_diameter",
    "wheel_distance": "track_width",
}
_MODEL = {
    "diameter": "wheel_diameter",
    "wheeldistance": "track_width",
    "casteroffset": "castor_offset",
}
_EVERY_WHEEL = {"wheel_diameter": "wheel_diameter", "wheel_distance": "track_width"}
_MODEL_FLAGS = ("active", "can_pivot", "canPivot")
_OWN = ("num_wheels", "num_masters", "wheels", "wheel_models", "current_drive", *_LIMITS)
_CURRENT = Quantity(0.01, 1000.0, "amperes")
_LIMITED_BY_SHARE = ("KD108", "KD165")  # their firmware takes a share of full torque, not amperes
_POWER_MODULE = "power_management_unit"
_POWER_ON = "0x20"  # what that module sends in every cycle; it powers Eddie's arms
_COUNT = Quantity(1, MAX_DRIVES, whole=True)


def is_kelo_tulip_key(key: str) -> bool:
    """Whether ``key`` marks a block as kelo_tulip's."""
    return key in _OWN or _is_wheel(key)


def translate(settings: Entry) -> tuple[Entry, list[str]]:
    """The same base in our form, and notes on what was assumed or left out."""
    reader = _Reader(settings)
    block = {
        "drives": settings.holding([reader.drive(*wheel) for wheel in reader.wheels().items()]),
        "limits": settings.holding(_renamed(reader.top, _LIMITS)),
        "board_commands": settings.holding(reader.board_commands()),
        **reader.interface(),
    }
    if reader.unused:
        reader.notes.append(f"{settings.file}: not used: {', '.join(sorted(reader.unused))}.")
    return settings.holding(block), list(dict.fromkeys(reader.notes))


class _Reader:
    def __init__(self, settings: Entry) -> None:
        self.settings = settings
        self.top = settings.block()
        self.models = _inner(self.top, "wheel_models")
        self.notes: list[str] = []
        self.unused: set[str] = set()
        self._pass_over(self.top, (*_OWN, *_EVERY_WHEEL, "device", "master0", "modules"))

    def interface(self) -> Block:
        masters = self.top.get("num_masters")
        if masters and _number(masters, Quantity(0, MAX_DRIVES, whole=True)) > 1:
            raise masters.error("is above 1, but all drives must be on one EtherCAT bus.")
        return _renamed(self.top | _inner(self.top, "master0"), {"device": "interface"})

    def board_commands(self) -> Block:
        """For the power modules. The driver needs no entry for the drives or a battery."""
        modules, commands = _inner(self.top, "modules"), {}
        listed = modules["list"].plain() if "list" in modules else modules
        for name, entry in modules.items():
            block = entry.block() if name != "list" else {}
            if "type" not in block or block["type"].plain() != _POWER_MODULE:
                self.unused.update(dotted(("modules", name, key)) for key in block if key != "type")
            elif name not in (listed or ()):
                self.notes.append(entry.remark("is not in modules.list, so it gets no command."))
            elif "ethercat_number" not in block:
                raise entry.error(
                    "has no ethercat_number. Give the power board's place on the bus."
                )
            else:
                self._pass_over(block, ("type", "ethercat_number"))
                number = _number(block["ethercat_number"], DRIVE_NUMBERS["ethercat_number"])
                commands[str(number)] = block["ethercat_number"].holding(_POWER_ON)
        return commands

    def wheels(self) -> Block:
        """The blocks wheel0, wheel1, ... up to num_wheels."""
        if "num_wheels" not in self.top:
            raise self.settings.error("has no num_wheels. Add it, with the number of drives.")
        count = self.top["num_wheels"]
        names = [f"wheel{i}" for i in range(int(_number(count, _COUNT)))]
        found = self._wheel_blocks()
        for name in names:
            if name not in found:
                advice = "Add it, check its indentation, or lower the number."
                raise count.error(f"is {len(names)}, but {name} is missing. {advice}")
        extra = (entry for name, entry in found.items() if name not in names)
        self.notes += [entry.remark("is beyond num_wheels, so it is left out.") for entry in extra]
        return {name: found[name] for name in names}

    def drive(self, name: str, wheel: Entry) -> Entry:
        block = wheel.block()
        self._pass_over(block, (*_WHEEL, "model", "reverse_velocity"))
        for key in ("x", "y", "a"):
            if key not in block:
                raise wheel.error(f"has no {key}. Each wheel needs x, y and a, the pivot offset.")
        model = block.get("model")
        drive = self._model(model) if model else _renamed(self.top, _EVERY_WHEEL)
        if current := self.top.get("current_drive"):
            _lower_torque(
                drive, current, _number(current, _CURRENT) * _ratings(drive)["torque_constant"]
            )
        if usual := block.get("reverse_velocity"):
            drive["swap_motors"] = usual.holding(str(not _flag(usual)))
        return wheel.holding({"name": wheel.holding(name), **drive, **_renamed(block, _WHEEL)})

    def _wheel_blocks(self) -> Block:
        """Every wheelN. The vendor's KD108 example has them indented under a wheel model."""
        models = [entry.value for entry in self.models.values() if isinstance(entry.value, dict)]
        misplaced = [self.models, *models]
        found: Block = {}
        for block in (self.top, _inner(self.top, "wheels"), *misplaced):
            for name in filter(_is_wheel, block):
                if name in found:
                    raise block[name].error(f"is also on line {found[name].line}. Keep one.")
                found[name] = block[name]
        if any(_is_wheel(key) for block in misplaced for key in block):
            note = "holds wheel blocks that are indented too far. They are read as drives."
            self.notes.append(self.top["wheel_models"].remark(note))
        return found

    def _model(self, entry: Entry) -> Block:
        name = located(entry, lambda: check_text((), entry.plain()))
        drive = {"model": entry} if name.upper() in MODELS else {}
        if not drive and name not in self.models:
            known = [key for key in self.models if key != "list" and key.isprintable()]
            advice = suggestion(name, [*MODELS, *known])
            raise entry.error(f"is {shown(name)}, which wheel_models lacks. {advice}")
        if not drive:
            self.notes.append(self.models[name].remark("is given the ratings of a KELOD105."))
        model = _inner(self.models, name)
        self._pass_over(model, (*_MODEL, *_MODEL_FLAGS, "velocitylimit", "currentlimit"))
        for key in _MODEL_FLAGS:
            if key in model and not _flag(model[key]):
                raise model[key].error("is off. List only driven wheels that pivot freely.")
        if limit := model.get("velocitylimit"):
            speed = min(_number(limit, DRIVE_NUMBERS["max_speed"]), _ratings(drive)["max_speed"])
            drive["max_speed"] = limit.holding(repr(speed))
        if limit := model.get("currentlimit"):
            value, ratings = _number(limit, _CURRENT), _ratings(drive)
            is_share = value <= 1 and name.upper() in _LIMITED_BY_SHARE
            _lower_torque(
                drive, limit, value * ratings["max_torque" if is_share else "torque_constant"]
            )
        return drive | _renamed(model, _MODEL)

    def _pass_over(self, block: Block, known: Collection[str]) -> None:
        for key, entry in block.items():
            if key in known or _is_wheel(key):
                continue
            alike = [word for word in known if abs(len(word) - len(key)) <= 2]
            if meant := difflib.get_close_matches(key.lower(), alike, n=1, cutoff=0.8):
                raise entry.error(f"is not a known key. Did you mean {meant[0]}?")
            if key in _LIMITS or key == "current_drive":
                raise entry.error("is indented too far to apply. Put it level with num_wheels.")
            self.unused.add(dotted((key,)))


def _is_wheel(key: str) -> bool:
    return re.fullmatch(r"wheel\d+", key) is not None


def _inner(block: Block, key: str) -> Block:
    return block[key].block() if key in block else {}


def _renamed(block: Block, names: dict[str, str]) -> Block:
    renamed: Block = {}
    for theirs, ours in names.items():
        if theirs in block and renamed.setdefault(ours, block[theirs]).value != block[theirs].value:
            raise block[theirs].error(f"contradicts line {renamed[ours].line}. Keep one.")
    return renamed


def _ratings(drive: Block) -> dict[str, float]:
    return MODELS[drive["model"].plain().strip().upper() if "model" in drive else "KELOD105"]


def _number(entry: Entry, quantity: Quantity) -> float:
    return located(entry, lambda: quantity.check((), entry.plain()))


def _flag(entry: Entry) -> bool:
    return located(entry, lambda: check_flag((), entry.plain()))


def _lower_torque(drive: Block, source: Entry, torque: float) -> None:
    """No current in the file raises a drive's torque beyond its rating."""
    most = drive["max_torque"].plain() if "max_torque" in drive else _ratings(drive)["max_torque"]
    drive["max_torque"] = source.holding(repr(min(torque, float(most))))
