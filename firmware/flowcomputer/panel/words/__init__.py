"""The panel's words: a module for each table and language. `panel.text` gives their form."""
