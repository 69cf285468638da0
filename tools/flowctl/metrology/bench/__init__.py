"""Verifies the computer itself against a calibrator. docs/bench-test.md gives the method.

`points` chooses the signals, `reference` says what they should give, `inputs`, `flows` and `parts`
make the checks, `procedure` puts them in order, and `protocol` sets out the result.
"""
