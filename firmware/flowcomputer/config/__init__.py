"""The parameters: their declaration, storage, changes and access control."""
