"""The editor without its window: state, gestures, history and files. Start at `editor.Editor`."""
