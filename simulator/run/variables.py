"""These tables give the scale, description and dimensions of each variable that a run records."""

from simulator.cell.terms import declared_terms

Descriptions = dict[str, tuple[str, str]]

FIELDS: Descriptions = {
    "eta": ("depth", "height of the interface above its mean"),
    "potential": ("potential", "electric potential in the metal"),
    "u_metal": ("speed", "velocity of the metal along x"),
    "v_metal": ("speed", "velocity of the metal along y"),
    "u_bath": ("speed", "velocity of the bath along x"),
    "v_bath": ("speed", "velocity of the bath along y"),
    "eta_top": ("depth", "height of the upper interface above its mean"),
    "potential_top": ("potential", "electric potential in the top metal"),
    "u_top_metal": ("speed", "velocity of the top metal along x"),
    "v_top_metal": ("speed", "velocity of the top metal along y"),
}
FIXED: Descriptions = {
    "bz": ("field", "vertical magnetic field"),
    "floor": ("depth", "height of the floor above the undisturbed interface"),
    "lid": ("depth", "height of the lid above the undisturbed interface"),
    "wet_fraction": ("number", "share of each grid cell that the liquids fill"),
    "eta_steady": ("depth", "height of the interface in the steady state"),
}
SERIES: Descriptions = {
    "eta_min": ("depth", "lowest point of the interface"),
    "eta_max": ("depth", "highest point of the interface"),
    "eta_rms": ("depth", "root mean square height of the interface"),
    "eta_top_min": ("depth", "lowest point of the upper interface"),
    "eta_top_max": ("depth", "highest point of the upper interface"),
    "eta_top_rms": ("depth", "root mean square height of the upper interface"),
    "wave_max": ("depth", "greatest distance of the interface from its steady shape"),
    "wave_rms": ("depth", "root mean square distance of the interface from its steady shape"),
    "volume": ("volume", "volume of the metal"),
    "volume_top": ("volume", "volume of the top metal"),
    "kinetic_metal": ("energy", "kinetic energy of the metal"),
    "kinetic_bath": ("energy", "kinetic energy of the bath"),
    "kinetic_top_metal": ("energy", "kinetic energy of the top metal"),
    "potential_energy": ("energy", "potential energy of the interface"),
    "lorentz_power": ("power", "power of the Lorentz force"),
    **{name: each for term in declared_terms() for name, each in term.series.items()},
    "shear": ("number", "greatest squared slip between the layers, over its limit"),
    "froude_squared": ("number", "greatest squared Froude number of the two layers"),
    "voltage": ("voltage", "voltage across the bath"),
    "current": ("current", "current through the cell"),
    "min_anode_distance": ("depth", "least anode-cathode distance"),
    "mode_amplitude": ("depth", "coefficient of cos(m pi x/Lx) cos(n pi y/Ly) in eta"),
    "mode_amplitude_top": ("depth", "coefficient of cos(m pi x/Lx) cos(n pi y/Ly) in eta_top"),
    "probe_eta": ("depth", "height of the interface at each probe"),
    "probe_eta_top": ("depth", "height of the upper interface at each probe"),
    "wall_eta": ("depth", "height of the interface around the wall"),
    "wall_eta_top": ("depth", "height of the upper interface around the wall"),
    "anode_current": ("current", "current through each anode"),
    "anode_distance": ("depth", "mean anode-cathode distance of each anode"),
}
DIMENSIONS = {
    "mode_amplitude": ("mode_n", "mode_m"),
    "probe_eta": ("probe",),
    "wall_eta": ("wall",),
    "anode_current": ("anode_row", "anode_column"),
    "anode_distance": ("anode_row", "anode_column"),
}
"""These series have dimensions beside time, which are the same for the upper interface."""
MAP_SCALES = {"floor": "depth", "lid": "depth", "take": "number"}
WALL_POINTS = 64
