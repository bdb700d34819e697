"""The terms that only some cells have. A cell that lacks one never imports or compiles it."""
