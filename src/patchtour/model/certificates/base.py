"""What all certificates share: each field is an int, a flat int64 array or another certificate."""

from dataclasses import dataclass, fields
from typing import Any, ClassVar

import numpy as np

from patchtour.model.errors import InputError

KINDS: dict[str, type["Certificate"]] = {}
_DEEPEST = 4


@dataclass(frozen=True, eq=False, repr=False)
class Certificate:
    kind: ClassVar[str]

    def __init_subclass__(cls) -> None:
        if "kind" in vars(cls):
            KINDS[cls.kind] = cls

    def __eq__(self, other: object) -> bool:
        return type(self) is type(other) and all(
            own == theirs if isinstance(own, Certificate) else np.array_equal(own, theirs)
            for own, theirs in zip(self._values(), other._values(), strict=True)
        )

    def __hash__(self) -> int:
        return hash(self.kind)

    def __repr__(self) -> str:
        return f"<{self.kind} certificate of {self._size():,} numbers>"

    def _values(self) -> list[Any]:
        return [getattr(self, field.name) for field in fields(self)]

    def _size(self) -> int:
        return sum(
            value._size() if isinstance(value, Certificate) else np.size(value) for value in self._values()
        )

    def to_json(self) -> dict[str, Any]:
        values = {
            field.name: value.to_json() if isinstance(value, Certificate) else np.asarray(value).tolist()
            for field, value in zip(fields(self), self._values(), strict=True)
        }
        return {"kind": self.kind, **values}

    @staticmethod
    def from_json(data: Any, depth: int = 0) -> "Certificate":
        """The certificate that `to_json` wrote. Only its form is tested here; the checker tests its sense."""
        name = data.get("kind") if isinstance(data, dict) else None
        if not isinstance(name, str) or name not in KINDS:
            raise InputError(f"The certificate's kind must be one of {', '.join(KINDS)}.")
        values: dict[str, Any] = {}
        for field in fields(KINDS[name]):
            value = data.get(field.name)
            if field.type is Certificate:
                if depth > _DEEPEST:
                    raise InputError("The certificate's parts are nested too deeply.")
                values[field.name] = Certificate.from_json(value, depth + 1)
                continue
            cells = [value] if field.type is int else value
            if not isinstance(cells, list) or not set(map(type, cells)) <= {int}:
                wanted = "a whole number" if field.type is int else "a list of whole numbers"
                raise InputError(f'The certificate\'s "{field.name}" must be {wanted}.')
            if cells and not -(2**63) < min(cells) <= max(cells) < 2**63:
                raise InputError(f'The certificate\'s "{field.name}" holds a number beyond 64 bits.')
            values[field.name] = value if field.type is int else np.array(cells, dtype=np.int64)
        return KINDS[name](**values)


@dataclass(frozen=True, eq=False, repr=False)
class MatrixCertificate(Certificate):
    """A certificate about the weights of `AtspInstance(problem, exponent)`."""

    exponent: int
