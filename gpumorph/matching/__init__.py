"""Automatic correspondence."""
