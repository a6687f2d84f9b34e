"""Package data: presets, lessons, the icon and templates."""
