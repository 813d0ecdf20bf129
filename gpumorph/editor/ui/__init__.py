"""The editor's window and panels: a thin layer of glfw and Dear ImGui over the model."""
