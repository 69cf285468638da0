# Runs at every reset, mpremote's soft ones too, which skip main.py.
import seal

seal.watch()
