"""The metrologist's documents. Each module's `document` sets one out, in a `Locale`."""
