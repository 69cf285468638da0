import micropython

import seal

# Ctrl-C is on again here, but is raised only at a jump: there is none before the `try`.
try:
    micropython.kbd_intr(-1)
    if not seal.service_asked():
        import loader

        loader.run()
except BaseException:
    seal.restart()

# Only an open seal comes this far. The REPL follows.
seal.watch()
