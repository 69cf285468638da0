"""The simulator. MicroPython imports this package too, as `sim`, so this file imports nothing."""
