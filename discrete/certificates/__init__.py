"""Certificates: a plan and a proof of its bound, for a small separate program to check.

``checker.py`` is that program. Nothing else here needs to be trusted.
"""

from discrete.certificates.certificate import Certificate, certify
from discrete.certificates.checker import MOST_BYTES
from discrete.certificates.verdict import Verdict, verify

__all__ = ["MOST_BYTES", "Certificate", "Verdict", "certify", "verify"]
