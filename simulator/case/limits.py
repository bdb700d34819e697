"""These limits bound what a case may ask for. docs/case-files.md states each one."""

CASE_BYTES = 1_000_000
MAP_BYTES = 64_000_000
MAP_POINTS = 250_000
CELLS_A_SIDE = 16_384
CELLS = 4096 * 4096
FRAMES = 1_000_000
SERIES_ROWS = 10_000_000
LIST_ITEMS = {
    "probes": 1000,
    "modes": 1000,
    "changes": 1000,
    "currents": 10_000,
    "fields": 20,
    "times": 10_000,
    "values": 10_000,
}
ANODES_A_SIDE = 100
ASPECT_RATIO = 1000

# Within these, no product or quotient of a case's values overflows.
LARGEST = 1e12
SMALLEST = 1e-12
