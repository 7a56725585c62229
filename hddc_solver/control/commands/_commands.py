"""The twist and the wrench that are in force."""

from .._settings import Settings
from ._command import REST, Command


class Commands:
    """The attributes hold from :meth:`expire` on.

    Attributes:
        fresh: the command that leads: ``twist``, ``wrench``, or empty for neither.
        resting: whether every command is zero, or gone.
    """

    def __init__(self) -> None:
        self.twist, self.wrench = Command("twist"), Command("wrench")
        self.fresh, self.resting = "", True

    def configure(self, settings: Settings) -> None:
        self.twist.timeout = settings.values["cmd_vel_timeout"]
        self.wrench.timeout = settings.values["cmd_wrench_timeout"]

    def expire(self, t: float) -> None:
        twist, wrench = self.twist.fresh(t), self.wrench.fresh(t)
        self.fresh = "twist" if twist else "wrench" if wrench else ""
        self.resting = self.twist.value == self.wrench.value == REST

    def drop(self) -> None:
        self.twist.drop()
        self.wrench.drop()
        self.fresh, self.resting = "", True

    def drop_if_older(self, restart: float) -> None:
        """The clock went back to ``restart``: only commands given since then may stay."""
        self.twist.drop_if_older(restart)
        self.wrench.drop_if_older(restart)
