"""Certificates: plain integers that let the checker rebuild a lower bound. docs/certificates.md defines them.

Nodes are those of the problem's `AtspInstance`. Importing a kind's module enters it in `KINDS`.
"""

from patchtour.model.certificates import furnace, lines, matrix, scheduling, scheme
from patchtour.model.certificates.base import KINDS, Certificate, MatrixCertificate

__all__ = ["KINDS", "Certificate", "MatrixCertificate", "furnace", "lines", "matrix", "scheduling", "scheme"]
