"""Units, tables and times as people write them, and the words that every face shares."""
