"""The live editor."""
