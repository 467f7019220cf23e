"""OpenDSS models. The engine gets only statements that we rebuild, and never a file."""
