"""Clause-by-clause checks. Each standard is one package here."""
