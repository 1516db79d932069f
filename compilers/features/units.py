"""Units as powers of dB, Hz and ms, with truth values as a unit of their own."""

from typing import NamedTuple


class Unit(NamedTuple):
    """A physical unit, as the power of each base unit, or else the unit of truth values."""

    decibels: int = 0
    hertz: int = 0
    milliseconds: int = 0
    truth: bool = False

    @property
    def powers(self) -> tuple[int, int, int]:
        """The exponents of dB, Hz and ms."""
        return self.decibels, self.hertz, self.milliseconds

    def times(self, other: "Unit", power: int = 1) -> "Unit":
        """The unit of a product or, with `power` -1, of a quotient."""
        return Unit(
            self.decibels + power * other.decibels,
            self.hertz + power * other.hertz,
            self.milliseconds + power * other.milliseconds,
        )

    def __str__(self) -> str:
        """`dB/ms`, `Hz^2`, `truth`, or nothing for a plain number."""
        if self.truth:
            return "truth"
        powers = list(zip(("dB", "Hz", "ms"), self.powers, strict=True))
        above = "*".join(_raised(name, power) for name, power in powers if power > 0)
        below = [_raised(name, -power) for name, power in powers if power < 0]
        return "/".join([above or "1", *below]) if below else above

    @property
    def phrase(self) -> str:
        """The unit as an error message says it."""
        if self.truth:
            return "a truth value"
        return f"a value in {self}" if str(self) else "a plain number"


def _raised(name: str, power: int) -> str:
    return name if power == 1 else f"{name}^{power}"


PLAIN = Unit()
DB = Unit(decibels=1)
HZ = Unit(hertz=1)
MS = Unit(milliseconds=1)
TRUTH = Unit(truth=True)
WRITTEN = {"": PLAIN, "%": PLAIN, "dB": DB, "Hz": HZ, "ms": MS}
