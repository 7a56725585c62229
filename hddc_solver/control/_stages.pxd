cimport cython

from .commands._commands cimport Commands
from .commands._ramp cimport Ramp
from .commands._states cimport States
from .estimation._delay cimport DelayEstimator
from .estimation._grip cimport Grip
from .estimation._gyro cimport GyroFusion
from .estimation._odometry cimport Odometry
from .estimation._readings cimport Readings
from .estimation._standstill cimport Standstill
from .estimation._travel cimport Travel
from .estimation._twist cimport TwistEstimator
from .health._frozen cimport FrozenEncoders
from .health._runaway cimport Runaway
from .health._stall cimport Stall
from .health._traction cimport Traction
from .laws._allocation cimport Allocation
from .laws._assist cimport Assist
from .laws._brake cimport BrakeLaw
from .laws._castors cimport Castors
from .laws._fade cimport Fade
from .laws._feedback cimport Feedback
from .laws._gains cimport Gains
from .laws._holding cimport Holding
from .laws._law cimport Law
from .laws._limiter cimport Limiter
from .laws._servos cimport WheelServos
from .laws._wrench cimport WrenchLaw


@cython.final
cdef class Stages:
    cdef readonly Commands commands
    cdef readonly States states
    cdef readonly Ramp ramp
    cdef readonly DelayEstimator delay
    cdef readonly Grip grip
    cdef readonly GyroFusion gyro
    cdef readonly Odometry odometry
    cdef readonly Readings readings
    cdef readonly Standstill standstill
    cdef readonly Travel travel
    cdef readonly TwistEstimator estimate
    cdef readonly FrozenEncoders frozen
    cdef readonly Runaway runaway
    cdef readonly Stall stall
    cdef readonly Traction traction
    cdef readonly Allocation allocation
    cdef readonly Assist assist
    cdef readonly BrakeLaw brake_law
    cdef readonly Castors castors
    cdef readonly Fade fade
    cdef readonly Feedback feedback
    cdef readonly Gains gains
    cdef readonly Holding holding
    cdef readonly Law zeros
    cdef readonly Limiter limiter
    cdef readonly WheelServos servos
    cdef readonly WrenchLaw wrench_law
    cdef readonly object dropouts, monitor, twist_law
