"""EtherCAT slave controllers that answer real frames: registers, EEPROM, FMMUs and AL states.

They have no mailbox, so the master learns their process data from the EEPROM.
"""

import struct

INIT, PRE_OP, SAFE_OP, OP, ERROR = 1, 2, 4, 8, 0x10
ADDRESS, AL_CONTROL, AL_STATUS, AL_CODE = 0x10, 0x120, 0x130, 0x134
EEPROM_CONTROL, EEPROM_DATA, FMMUS, SYNC_MANAGERS = 0x502, 0x508, 0x600, 0x800
OUTPUTS, INPUTS = 0x1100, 0x1800
APRD, APWR, FPRD, FPWR, BRD, BWR, LRW = 1, 2, 4, 5, 7, 8, 12
INVALID_CHANGE, INVALID_OUTPUTS, WATCHDOG = 0x11, 0x1D, 0x1B


def _category(kind, data):
    data += bytes(len(data) % 2)
    return struct.pack("<2H", kind, len(data) // 2) + data


def _pdo(index, sync_manager, size):
    lengths = [min(28, size - done) for done in range(0, size, 28)]
    entries = b"".join(struct.pack("<H4BH", 0x6000, 1, 0, 0, 8 * each, 0) for each in lengths)
    return struct.pack("<H4BH", index, len(lengths), sync_manager, 0, 0, 0) + entries


def _eeprom(name, vendor, product, inputs, outputs):
    image = (bytes(16) + struct.pack("<3I", vendor, product, 1000 + inputs)).ljust(128, b"\0")
    image += _category(10, bytes([1, len(name)]) + name.encode("latin-1"))
    if inputs:
        managers = struct.pack("<2H4B", OUTPUTS, outputs, 0x64, 0, 1, 3)
        managers += struct.pack("<2H4B", INPUTS, inputs, 0x20, 0, 1, 4)
        image += _category(41, managers)
        image += _category(50, _pdo(0x1A00, 1, inputs)) + _category(51, _pdo(0x1600, 0, outputs))
    return image + b"\xff" * 16


class Slave:
    def __init__(self, name, vendor, product, inputs, outputs):
        self.eeprom = _eeprom(name, vendor, product, inputs, outputs)
        self.input_size, self.output_size = inputs, outputs
        self.present = True
        self.refuses_op = False
        self.highest_state = INIT
        self.change_time = self.boot_time = 0.0  # s for a change of state; s deaf after a restart
        self.restart()

    def restart(self):
        """As after a loss of power: no address, no mapping, INIT."""
        self.memory = bytearray(0x2000)
        self.memory[EEPROM_CONTROL] = 0x40  # reads give eight bytes
        self._booting, self._change = self.boot_time, None
        self.enter(INIT)

    def tick(self, dt):
        """Time passes only while it has power."""
        self._booting -= dt * self.present
        if self._change:
            left, wanted = self._change
            self._change = (left - dt, wanted) if left > dt else None
            if left <= dt:
                self.enter(wanted)

    @property
    def state(self):
        return self.memory[AL_STATUS]

    @property
    def outputs(self):
        """What the application acts on: zeros outside OP."""
        data = self.memory[OUTPUTS : OUTPUTS + self.output_size]
        return bytes(data if self.state == OP else self.output_size)

    def set_inputs(self, data, at=0):
        self.memory[INPUTS + at : INPUTS + at + len(data)] = data

    def enter(self, state, code=0):
        self.memory[AL_STATUS], self.memory[AL_CODE] = state | (ERROR if code else 0), code
        self.highest_state = max(self.highest_state, state)

    def trip_watchdog(self):
        if self.state == OP and self.output_size:
            self.enter(SAFE_OP, WATCHDOG)

    def write(self, offset, data):
        if offset == EEPROM_CONTROL:
            if len(data) > 2:
                start = 2 * int.from_bytes(data[2:4], "little")
                self.memory[EEPROM_DATA : EEPROM_DATA + 8] = self.eeprom[start : start + 8]
        elif offset == AL_CONTROL:
            self._request(data[0] & 0x0F, acknowledged=data[0] & ERROR)
        else:
            self.memory[offset : offset + len(data)] = data

    def _request(self, wanted, acknowledged):
        state = self.state & 0x0F
        if self._booting > 0 or (self.state & ERROR and not acknowledged and wanted != INIT):
            return
        length = struct.unpack_from("<H", self.memory, SYNC_MANAGERS + 2)[0]
        if wanted > 2 * state:
            self.enter(state, INVALID_CHANGE)
        elif (wanted >= SAFE_OP and length != self.output_size) or (
            wanted == OP and self.refuses_op
        ):
            self.enter(state, INVALID_OUTPUTS)
        elif self.change_time and wanted > state:
            self._change = self.change_time, wanted  # a repeated request starts it again
        else:
            self._change = None
            self.enter(wanted)

    def exchange(self, start, data):
        """Apply the FMMUs to a logical read and write, and return the working counter's gain."""
        gain = 0
        for place in (FMMUS, FMMUS + 16):
            logical, size, physical, kind, on = struct.unpack_from("<IH2xHxBB", self.memory, place)
            at = logical - start
            if not (on and 0 <= at <= len(data) - size and self.state & (SAFE_OP | OP)):
                continue
            if kind == 1:
                data[at : at + size] = self.memory[physical : physical + size]
                gain += 1
            elif not self.state & ERROR:
                self.memory[physical : physical + size] = data[at : at + size]
                gain += 2
        return gain


def is_process_data(frame):
    return frame[16] == LRW


def answer(frame, slaves):
    """The Ethernet frame as it comes back from these slaves."""
    frame = bytearray(frame)
    frame[6] |= 2
    at, more = 16, True
    while more:
        command, _, position, offset, length = struct.unpack_from("<2B3H", frame, at)
        end, more = at + 10 + (length & 0x7FF), length & 0x8000
        data, counter = frame[at + 10 : end], 0
        for index, slave in enumerate(slaves):
            counter += _serve(slave, index, command, position, offset, data)
        frame[at + 10 : end + 2] = data + struct.pack("<H", counter)
        at = end + 2
    return frame


def _serve(slave, index, command, position, offset, data):
    if command == LRW:
        return slave.exchange(position | offset << 16, data)
    if command in (APRD, APWR) and (position + index) % 0x10000:
        return 0
    if command in (FPRD, FPWR) and position != struct.unpack_from("<H", slave.memory, ADDRESS)[0]:
        return 0
    if command in (APWR, FPWR, BWR):
        slave.write(offset, data)
    elif command in (APRD, FPRD):
        data[:] = slave.memory[offset : offset + len(data)]
    elif command == BRD:
        data[:] = bytes(a | b for a, b in zip(data, slave.memory[offset:], strict=False))
    else:
        raise NotImplementedError(f"EtherCAT command {command}")
    return 1
