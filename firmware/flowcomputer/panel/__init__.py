"""Display pages and keys. Everything under `menus` is in memory only while a menu is open."""
