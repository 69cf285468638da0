"""The metrologist's work: GOST R 8.972's section 13 and its annexes, proving, and psychrometry."""
