"""Translate a kelo_tulip configuration into the entries of a platform file.

Its forks add keys of their own, so an unknown key is noted and passed over, unless it is so
near a known one that it must be a typo.
"""

from .._platform import DRIVE_NUMBERS, MAX_DRIVES, MODELS
from .._values import Quantity, check_flag, check_text, dotted, shown, suggestion
from ._build import located
from ._entry import Entry
from ._kelo_tulip_keys import (
    EVERY_WHEEL_KEYS,
    LIMIT_KEYS,
    MODEL_FLAGS,
    MODEL_KEYS,
    OWN_KEYS,
    SETTINGS,
    WHEEL_KEYS,
    Block,
    is_wheel,
    refuse_typos,
)

_CURRENT = Quantity(0.01, 1000.0, "amperes")
_LIMITED_BY_SHARE = ("KD108", "KD165")  # their firmware takes a share of full torque, not amperes
_POWER_MODULE = "power_management_unit"
_POWER_ON = "0x20"  # what that module sends in every cycle; it powers Eddie's arms
_COUNT = Quantity(1, MAX_DRIVES, whole=True)
_BUS_NUMBER = Quantity(0, DRIVE_NUMBERS["ethercat_number"].high, whole=True)  # 0 in simulations
_THEIR_DEFAULTS = {"vlin_acc_max": "0.5 m/s^2", "va_acc_max": "0.8 rad/s^2"}


def default_accelerations(settings: Entry) -> list[str]:
    """A note, if the file leaves an acceleration to kelo_tulip's default, which is not ours."""
    missing = {key: value for key, value in _THEIR_DEFAULTS.items() if key not in settings.block()}
    if not missing:
        return []
    return [
        f"{settings.file}: has no {' or '.join(missing)}. kelo_tulip then uses "
        f"{' and '.join(missing.values())}, but here the controller's defaults apply. "
        "Add the values to accelerate as under kelo_tulip."
    ]


def translate(settings: Entry) -> tuple[Entry, list[str]]:
    """The same base in our form, and notes on what was assumed or left out."""
    reader = _Reader(settings)
    block = {
        "drives": settings.holding([reader.drive(*wheel) for wheel in reader.wheels().items()]),
        "limits": settings.holding(_renamed(reader.top, LIMIT_KEYS)),
        "board_commands": settings.holding(reader.board_commands()),
        **reader.interface(),
    }
    if foreign := reader.foreign_settings():
        reader.notes.append(f"{settings.file}: not used: {', '.join(foreign)}.")
    return settings.holding(block), list(dict.fromkeys(reader.notes))


class _Reader:
    def __init__(self, settings: Entry) -> None:
        self.settings = settings
        self.top = settings.block()
        self.models = _inner(self.top, "wheel_models")
        self.notes: list[str] = []
        refuse_typos(self.top, (*OWN_KEYS, *EVERY_WHEEL_KEYS, "device", "master0", "modules"))

    def foreign_settings(self) -> list[str]:
        """The driver's settings that say nothing about a platform, such as the joystick's."""
        foreign = {k: e for k, e in self.top.items() if k not in SETTINGS and not e.children()}
        for entry in foreign.values():
            entry.use()  # the note on them all names it
        return sorted(dotted((key,)) for key in foreign)

    def interface(self) -> Block:
        masters = self.top.get("num_masters")
        if masters and _number(masters, Quantity(0, MAX_DRIVES, whole=True)) > 1:
            raise masters.error("is above 1, but all drives must be on one EtherCAT bus.")
        return _renamed(self.top | _inner(self.top, "master0"), {"device": "interface"})

    def board_commands(self) -> Block:
        """For the power modules. The driver needs no entry for the drives or a battery."""
        modules, commands = _inner(self.top, "modules"), {}
        listed = modules["list"].plain() if "list" in modules else modules
        for item in modules["list"].walk() if "list" in modules else ():
            if isinstance(item.value, str) and item.value in modules:
                item.use()
        for name, entry in modules.items():
            block = entry.block() if name != "list" else {}
            if "type" not in block or block["type"].plain() != _POWER_MODULE:
                continue
            if name not in (listed or ()):
                self.notes.append(entry.remark("is not in modules.list, so it gets no command."))
            elif "ethercat_number" not in block:
                raise entry.error(
                    "has no ethercat_number. Give the power board's place on the bus."
                )
            else:
                refuse_typos(block, ("type", "ethercat_number"))
                block["type"].use()
                if number := self._bus_number(block["ethercat_number"]):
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
        refuse_typos(block, (*WHEEL_KEYS, "model", "reverse_velocity"))
        for key in ("x", "y", "a"):
            if key not in block:
                raise wheel.error(f"has no {key}. Each wheel needs x, y and a, the pivot offset.")
        model = block.get("model")
        drive = self._model(model) if model else _renamed(self.top, EVERY_WHEEL_KEYS)
        if current := self.top.get("current_drive"):
            _lower_torque(
                drive, current, _number(current, _CURRENT) * _ratings(drive)["torque_constant"]
            )
        if usual := block.get("reverse_velocity"):
            drive["swap_motors"] = usual.holding(str(not _flag(usual)))
        drive |= _renamed(block, WHEEL_KEYS)
        if (
            (number := drive.get("ethercat_number"))
            and number.value
            and not self._bus_number(number)
        ):
            del drive["ethercat_number"]
        return wheel.holding({"name": wheel.holding(name), **drive})

    def _bus_number(self, entry: Entry) -> int:
        if not (number := int(_number(entry, _BUS_NUMBER))):
            note = "is 0, as in a simulation, so it is left out. A real bus counts from 1."
            self.notes.append(entry.remark(note))
        return number

    def _wheel_blocks(self) -> Block:
        """Every wheelN. The vendor's KD108 example has them indented under a wheel model."""
        models = [entry.value for entry in self.models.values() if isinstance(entry.value, dict)]
        misplaced = [self.models, *models]
        found: Block = {}
        for block in (self.top, _inner(self.top, "wheels"), *misplaced):
            for name in filter(is_wheel, block):
                if name in found:
                    raise block[name].error(f"is also on line {found[name].line}. Keep one.")
                found[name] = block[name]
        if any(is_wheel(key) for block in misplaced for key in block):
            note = "holds wheel blocks that are indented too far. They are read as drives."
            self.notes.append(self.top["wheel_models"].remark(note))
        return found

    def _model(self, entry: Entry) -> Block:
        name = located(entry, lambda: check_text((), entry.plain()))
        entry.use()
        drive = {"model": entry} if name.upper() in MODELS else {}
        if not drive and name not in self.models:
            known = [key for key in self.models if key != "list" and key.isprintable()]
            advice = suggestion(name, [*MODELS, *known])
            raise entry.error(f"is {shown(name)}, which wheel_models lacks. {advice}")
        if not drive:
            self.notes.append(self.models[name].remark("is given the ratings of a KELOD105."))
        model = _inner(self.models, name)
        refuse_typos(model, (*MODEL_KEYS, *MODEL_FLAGS, "velocitylimit", "currentlimit"))
        for key in MODEL_FLAGS:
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
        return drive | _renamed(model, MODEL_KEYS)


def _inner(block: Block, key: str) -> Block:
    return block[key].block() if key in block else {}


def _renamed(block: Block, names: dict[str, str]) -> Block:
    renamed: Block = {}
    for theirs, ours in names.items():
        if theirs in block and renamed.setdefault(ours, block[theirs]).value != block[theirs].value:
            raise block[theirs].error(f"contradicts line {renamed[ours].line}. Keep one.")
        if theirs in block and renamed[ours] is not block[theirs]:
            block[theirs].use()  # it agrees with its synonym
    return renamed


def _ratings(drive: Block) -> dict[str, float]:
    return MODELS[drive["model"].plain().strip().upper() if "model" in drive else "KELOD105"]


def _number(entry: Entry, quantity: Quantity) -> float:
    entry.use()
    return located(entry, lambda: quantity.check((), entry.plain()))


def _flag(entry: Entry) -> bool:
    entry.use()
    return located(entry, lambda: check_flag((), entry.plain()))


def _lower_torque(drive: Block, source: Entry, torque: float) -> None:
    """No current in the file raises a drive's torque beyond its rating."""
    most = drive["max_torque"].plain() if "max_torque" in drive else _ratings(drive)["max_torque"]
    drive["max_torque"] = source.holding(repr(min(torque, float(most))))
